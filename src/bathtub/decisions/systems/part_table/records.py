"""Parts that are fitted to a table of failure records, in which a column names the part."""

from typing import Any

from ....context import muted
from ....data import Lifetimes, read_lifetimes
from ....data.advice import Advice
from ....distributions.systems.parts import MAX_PARTS
from ....errors import DataError, FitError
from ....fitting.families import fit_failure_modes, fit_lifetimes
from ....fitting.wording import prefixed


def fitted_parts(data: Lifetimes) -> tuple[dict[str, Any], str]:
    """Return the default fit of each group or, if there are none, of each mode; and a note that says which."""
    if data.group is not None:
        labels = list(dict.fromkeys(map(str, data.group)))
        if len(labels) > MAX_PARTS:
            raise DataError(f"The records name {len(labels)} parts, and a system can have at most {MAX_PARTS}.")
        parts = {label: _fit_of_group(data, label) for label in labels}
        return parts, "These are failure records, so each part has the default life data analysis of its own rows."
    if data.mode is not None:
        with muted():
            modes = dict(fit_failure_modes(data).modes)
        return (
            modes,
            "These are failure records, so each mode of failure is a part. In series they give the unit's life.",
        )
    raise DataError(
        Advice(
            "These are failure records, but no column says which part each row is about. Head that column 'Part'.",
            in_code="For one part, give its fit, as in {'Pump': bathtub.fit_lifetimes(records)}.",
        )
    )


def _fit_of_group(data: Lifetimes, label: str) -> Any:
    try:
        with muted():
            return fit_lifetimes(read_lifetimes(data, where={"group": label}))
    except (DataError, FitError) as error:
        raise DataError(prefixed(f"Part {label!r} has no fit.", error)) from None
