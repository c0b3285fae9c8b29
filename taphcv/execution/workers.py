"""Spreads independent tasks over processes or a cluster, and shows the progress."""

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from numbers import Integral

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)
from rich.progress import Progress as ProgressBar

from taphcv.errors import InputError
from taphcv.execution.checkpoints import Checkpoints, TaskResult
from taphcv.execution.cluster import on_cluster
from taphcv.execution.fingerprints import source_fingerprint, with_source
from taphcv.execution.pool import on_this_machine

OnProgress = Callable[[int, int], None]
"""Called with the number of tasks done and their total."""

Progress = bool | OnProgress

Label = str | Callable[[int], str]
"""What the work is called, or a function of the number of tasks done that says so."""

_LOG_LINES = 10


@dataclass(frozen=True)
class Execution:
    """How work is done. None of this changes a result."""

    jobs: int | None = None  # None: as many as the cores and the memory allow
    scheduler: str | None = None
    progress: Progress = False
    checkpoints: Checkpoints | None = None

    def __post_init__(self) -> None:
        jobs = self.jobs
        if jobs is not None and not (isinstance(jobs, Integral) and (jobs >= 1 or jobs == -1)):
            raise InputError(f"--jobs {jobs!r}: give 1 or more, or leave it out to use every core.")


@contextmanager
def _progress_bar(label: Label, total: int, done: int) -> Iterator[OnProgress]:
    def named(done: int) -> str:
        return label if isinstance(label, str) else label(done)

    console = Console(stderr=True)
    live = console.is_terminal or console.is_jupyter
    bar = ProgressBar(
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("left"),
        TimeRemainingColumn(),
        console=console,
        speed_estimate_period=300,
        disable=not live,
    )
    task = bar.add_task(named(done), total=total, completed=done)

    def update(done: int, total: int) -> None:
        bar.update(task, completed=done, description=named(done))
        if not live and done * _LOG_LINES % total < _LOG_LINES:  # a log gets a few plain lines
            left = bar.tasks[0].time_remaining
            console.print(
                f"{named(done)}: {done}/{total}" + (f", about {left:.0f} s left" if left else "")
            )

    if live:
        bar.start()
    try:
        yield update
    finally:
        if live:
            bar.stop()


@contextmanager
def reporting(execution: Execution, label: Label, total: int, done: int) -> Iterator[OnProgress]:
    """Shows progress as the execution asks. Several calls of `compute` can share one."""
    if execution.progress is True:
        with _progress_bar(label, total, done) as update:
            yield update
    else:
        yield execution.progress or (lambda done, total: None)


def _finished(
    tasks: Mapping[str, Callable[[], TaskResult]], execution: Execution
) -> Generator[tuple[str, TaskResult], None, None]:
    """Each task's name and result, as soon as it is done."""
    checked = {
        name: partial(with_source, source_fingerprint(), task) for name, task in tasks.items()
    }
    if execution.scheduler and tasks:
        return on_cluster(checked, execution.scheduler)
    return on_this_machine(checked, execution.jobs)


def compute(
    tasks: Mapping[str, Callable[[], TaskResult]], execution: Execution, label: str
) -> list[TaskResult]:
    """Each task's result, in the order of the tasks. One with a checkpoint is not run again."""
    saved = execution.checkpoints
    results = {name: result for name in tasks if saved and (result := saved.load(name))}
    if results and execution.progress is True:
        Console(stderr=True).print(f"Resuming: {len(results)} of {len(tasks)} already done.")
    left = {name: task for name, task in tasks.items() if name not in results}
    with (
        reporting(execution, label, len(tasks), len(results)) as report,
        closing(_finished(left, execution)) as finished,
    ):
        for name, result in finished:
            results[name] = result
            if saved:
                saved.save(name, result)
            report(len(results), len(tasks))
    return [results[name] for name in tasks]
