"""Running a study's tasks through joblib, with progress and cancellation."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import joblib

from ..context import muted, report_progress

Outcome = TypeVar("Outcome")
Progress: TypeAlias = Callable[[int, int], object] | None


def _quietly(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    with muted():
        return function(*arguments)


def run_tasks(
    function: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    progress: Progress,
    done: list[Outcome] | None = None,
) -> list[Outcome]:
    """The outcomes in the order of the tasks. If ``progress`` raises, the remaining tasks are dropped.

    The outcomes are appended to ``done`` as they come. Given that list again, a run goes on where it was stopped.
    """
    outcomes: list[Outcome] = [] if done is None else done

    def report() -> None:
        report_progress(len(outcomes), len(tasks))
        if progress is not None:
            progress(len(outcomes), len(tasks))

    report()
    running = joblib.Parallel(n_jobs, return_as="generator")(
        joblib.delayed(_quietly)(function, *task) for task in tasks[len(outcomes) :]
    )
    try:
        for outcome in running:
            outcomes.append(outcome)
            report()
    except BaseException as error:
        running.throw(error)  # joblib then stops its workers, and raises it again
        raise
    return outcomes
