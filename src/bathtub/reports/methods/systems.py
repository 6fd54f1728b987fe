"""The method of a system's analysis."""

from ...decisions import StressStrengthAnalysis, SystemAnalysis
from ...decisions.systems.arrangement import Arrangement
from ...text import listing, number, percent
from .method import KIM_AND_YOON, Method, method_of


@method_of.register
def _system(system: SystemAnalysis) -> Method:
    sentences = [_structure(system._arrangement), _blocks(system._arrangement), _calculation(system)]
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
    blocks = [system._arrangement, *system._arrangement.blocks()]
    if any(block.structure == "standby" for block in blocks):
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


def _structure(arrangement: Arrangement) -> str:
    parts = "outermost parts and blocks" if any(arrangement.blocks()) else "parts"
    names = arrangement.member_names
    shares = listing(map(percent, arrangement.shares), most=20)
    return {
        "series": f"The {parts} are in series, so the system fails with the first of them.",
        "parallel": f"The {parts} are in parallel, so the system fails with the last of them.",
        "k_out_of_n": f"The system works for as long as at least {arrangement.needed} of its {len(names)} {parts} do.",
        "standby": "One part works at a time while the others wait, so the system's life is the sum of theirs.",
        "paths": "The system works for as long as every part of some path does. A part in several paths counts once.",
        "mixture": f"Each unit is of one kind, and the kinds have the shares {shares}.",
        "excess": f"The life is the time by which {names[0]} outlasts {names[-1]}, or zero if it does not.",
    }[arrangement.structure]


def _blocks(arrangement: Arrangement) -> str:
    """Return a sentence on the blocks, or nothing if there are none."""
    blocks = [f"{block.name} ({block.structure_in_words()})" for block in arrangement.blocks()]
    if not blocks:
        return ""
    return f"Each block's life comes from its own members in the same way: {listing(blocks, most=20)}."


@method_of.register
def _stress_against_strength(result: StressStrengthAnalysis) -> Method:
    strength, stress = result.names
    sentences = [
        f"A unit fails if its stress, {stress}, is at least its strength, {strength}.",
        "The chance of that is the strength's cdf, averaged over the distribution of the stress.",
        _blocks(result._arrangement),
    ]
    assumptions = [
        "The stress and the strength are independent, and in one unit.",
        "A unit meets one stress. If it meets many, the stress's distribution must be that of the largest of them.",
        "The strength does not decline with age or use.",
        "Both distributions hold far into their tails.",
    ]
    if result._has_intervals:
        sentences.append(
            f"The {percent(result.confidence_level)} interval spans the quantiles of that chance over draws from the "
            "posteriors of the fits."
        )
    else:
        assumptions.append("Both distributions are known exactly.")
    return Method(sentences, assumptions, [KIM_AND_YOON])
