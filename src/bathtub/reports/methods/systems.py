"""The method of a system's analysis."""

from ...decisions import SystemAnalysis
from ...text import number, percent
from .method import KIM_AND_YOON, Method, method_of


@method_of.register
def _system(system: SystemAnalysis) -> Method:
    sentences = [_structure(system), _calculation(system)]
    assumptions = [
        "The parts fail independently. With common causes or shared loads, redundancy is worth less than shown.",
        "No part is repaired or replaced.",
        "All the parts' lives are in one unit of time.",
    ]
    if system._plausible is None:
        assumptions.append("Each part's life is known exactly.")
    else:
        sentences.append(
            f"The {percent(system.confidence_level)} intervals are quantiles over draws from the posteriors of the "
            "parts that were fitted to lifetimes, with a correction for the bias of combining many. Parts that were "
            "fitted to the same data share each draw."
        )
        assumptions.append("The life of every other part is known exactly.")
    sentences.append(
        "A part's (Birnbaum) importance is the system's reliability if that part cannot fail, less its reliability "
        "if that part has failed from the start."
    )
    if system.structure == "standby":
        assumptions.append("The switch to the next part never fails, and a waiting part does not age.")
    return Method(sentences, assumptions, [KIM_AND_YOON])


def _calculation(system: SystemAnalysis) -> str:
    error = system.distribution.error
    if not error:
        return "Each part's life is a generalised phase-type (GPH) distribution, and these are combined exactly."
    return (
        "The figures are computed from the parts' own lives. The generalised phase-type (GPH) distribution that is "
        f"also given differs from that chance of failure by at most {number(error, 2)}."
    )


def _structure(system: SystemAnalysis) -> str:
    return {
        "series": "The parts are in series, so the system fails with the first of them.",
        "parallel": "The parts are in parallel, so the system fails with the last of them.",
        "k_out_of_n": f"The system works for as long as at least {system._needed} of its {len(system.names)} parts do.",
        "standby": "One part works at a time while the others wait, so the system's life is the sum of theirs.",
        "paths": "The system works for as long as every part of some path does. A part in several paths counts once.",
    }[system.structure]
