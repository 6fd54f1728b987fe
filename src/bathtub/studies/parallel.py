"""Running a study's tasks through joblib, with progress and cancellation."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

from ..context import muted, report_progress

Outcome = TypeVar("Outcome")
Progress: TypeAlias = Callable[[int, int], object] | None

_BATCHES = 50  # enough to keep many workers busy, and the progress moving


def _quietly(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    with muted():
        return function(*arguments)


def run_tasks(
    function: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    progress: Progress,
    done: list[Outcome] | None = None,
    are_brief: bool = False,
) -> list[Outcome]:
    """The outcomes in the order of the tasks. If ``progress`` raises, the remaining tasks are dropped.

    The outcomes are appended to ``done`` as they come. Given that list again, a run goes on where it was stopped.
    Tasks that ``are_brief`` travel in batches, as a cluster would spend as long on sending each as on doing it.
    """
    import joblib  # it is slow to load, so not with the package

    outcomes: list[Outcome] = [] if done is None else done

    def report() -> None:
        report_progress(len(outcomes), len(tasks))
        if progress is not None:
            progress(len(outcomes), len(tasks))

    report()
    batch_size = max(len(tasks) // _BATCHES, 1) if are_brief else "auto"
    running = joblib.Parallel(n_jobs, return_as="generator", batch_size=batch_size)(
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
