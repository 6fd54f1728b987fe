"""The method of a system's analysis."""

from ...decisions import SystemAnalysis
from ...text import number
from .method import KIM_AND_YOON, Method, method_of


@method_of.register
def _system(system: SystemAnalysis) -> Method:
    error = system.distribution.error
    sentences = [
        _structure(system),
        "Each part's life is written as a generalised phase-type (GPH) distribution, and these are combined exactly.",
    ]
    assumptions = [
        "The parts fail independently. With common causes or shared loads, redundancy is worth less than shown.",
        "No part is repaired or replaced.",
        "Each part's life is known exactly. The uncertainty of a fit is not carried into the system.",
        "All the parts' lives are in one unit of time.",
    ]
    if error:
        sentences.append(f"Writing them so changes the system's chance of failure by at most {number(error, 2)}.")
        assumptions.append("The bound on the error is absolute, so it may be large beside a small chance of failure.")
    sentences.append(
        "A part's (Birnbaum) importance is the system's reliability if that part cannot fail, less its reliability "
        "if that part has failed from the start."
    )
    if system.structure == "standby":
        assumptions.append("The switch to the next part never fails, and a waiting part does not age.")
    return Method(sentences, assumptions, [KIM_AND_YOON])


def _structure(system: SystemAnalysis) -> str:
    return {
        "series": "The parts are in series, so the system fails with the first of them.",
        "parallel": "The parts are in parallel, so the system fails with the last of them.",
        "k_out_of_n": f"The system works for as long as at least {system._needed} of its {len(system.names)} parts do.",
        "standby": "One part works at a time while the others wait, so the system's life is the sum of theirs.",
        "paths": "The system works for as long as every part of some path does. A part in several paths counts once.",
    }[system.structure]
