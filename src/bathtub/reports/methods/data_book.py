"""The method of a data book."""

from ...studies import CompiledDataBook
from ...text import listing
from .method import RHIE_AND_OTHERS, Method, method_of, setting
from .rates import _ASSUMPTIONS, _HANDBOOKS, _TWO_STAGES, _hyperprior


@method_of.register
def _data_book(book: CompiledDataBook) -> Method:
    fitted = book._fitted
    families = listing(dict.fromkeys(entry.family for entry in fitted), "or")
    every = book.data.readable.values()
    sentences = [
        "Each component and failure mode is analysed by itself, by two-stage Bayes.",
        f"The rate of each of its plants is drawn from one {families} population.",
        _TWO_STAGES,
        _hyperprior(book),
    ]
    if any(evidence.is_handbook.any() for evidence in every):
        sentences.append("A handbook value counts as a lognormal reading of one more plant's rate.")
    if any((evidence.weight != 1).any() for evidence in every):
        sentences.append("Each source's likelihood is raised to the power of its weight.")
    if setting(book, "similar_to") is not None:
        sentences.append("Within each entry, the sources are weighted by the similarity of their attributes.")
    sentences.append(
        "For risk software, the median and error factor are those of the lognormal with the same 50% and 95% points. "
        "α and β are those of the gamma (shape and rate) or, on demand, of the beta with the same mean and variance."
    )
    if len(fitted) < len(book.data):
        sentences.append("An entry that cannot be read or fitted is left out whole, and has no bearing on the others.")
    return Method(sentences, [*_ASSUMPTIONS, _HANDBOOKS], [RHIE_AND_OTHERS])
