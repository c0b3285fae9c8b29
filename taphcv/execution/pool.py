"""The worker processes on this machine. joblib keeps them between calls that ask alike."""

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from importlib import import_module
from multiprocessing import active_children, resource_tracker
from multiprocessing.process import BaseProcess
from threading import Lock, Thread
from typing import TypeVar

import joblib
import psutil
from joblib.externals.loky.backend import resource_tracker as loky_tracker
from joblib.externals.loky.process_executor import TerminatedWorkerError

from taphcv.errors import InputError
from taphcv.execution.garbage import collect_rarely
from taphcv.execution.memory import INTERPRETER_BYTES, available_memory

T = TypeVar("T")

_WORKERS_MODULE = "taphcv.analyses.one_replicate"
_MOST_STARTED_EARLY = 4  # nobody has yet checked that the study leaves memory for more
_WATCH_SECONDS = 0.25
_ONE_AT_A_TIME = Lock()  # joblib warns if the number of workers changes while they are busy


def _end_with(parent_id: int) -> None:
    """A parent that is killed cannot end its workers, so each watches for that itself."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)


def _start_worker(parent_id: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches us too, and is the parent's
    collect_rarely()
    Thread(target=_end_with, args=[parent_id], daemon=True).start()


def _start_trackers() -> None:
    """They tidy up after the workers and end with them, so a hang-up must not kill them first."""
    if sys.platform != "win32":
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # which they inherit
        try:
            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _named(name: str, task: Callable[[], T]) -> tuple[str, T]:
    return name, task()


def on_this_machine(
    tasks: Mapping[str, Callable[[], T]], jobs: int | None
) -> Generator[tuple[str, T], None, None]:
    """Each task's name and result, as soon as it is done. Closing this early ends the workers."""
    warnings.filterwarnings("ignore", r"\d+ tasks", module="joblib")  # that they were cancelled
    jobs = jobs if len(tasks) > 1 else 1
    if jobs not in {None, 1}:
        _start_trackers()
    try:
        with joblib.parallel_config(
            "loky", n_jobs=jobs, initializer=_start_worker, initargs=(os.getpid(),)
        ):
            parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1)
            yield from parallel(joblib.delayed(_named)(*task) for task in tasks.items())
    except (TerminatedWorkerError, MemoryError) as error:
        what = "ran out of memory" if isinstance(error, MemoryError) else "was killed"
        raise InputError(
            f"A worker process {what}. Repeat the command to resume, with fewer --jobs if memory "
            "is short."
        ) from None


def _workers() -> list[BaseProcess]:
    return [child for child in active_children() if child.name.startswith("LokyProcess")]


def idle_workers() -> int:
    """How many are still there from the latest work."""
    return len(_workers())


@contextmanager
def meanwhile(tasks: Mapping[str, Callable[[], T]], jobs: int) -> Iterator[dict[str, T]]:
    """Has two or more workers try tasks while this process does something else.

    Afterwards the results are there by name. One that failed is missing, and left to the caller.
    """
    results: dict[str, T] = {}

    def gather() -> None:
        if jobs > 1:
            with _ONE_AT_A_TIME, suppress(Exception):
                results.update(on_this_machine(tasks, jobs))

    thread = Thread(target=gather)
    thread.start()
    try:
        yield results
    except (InputError, KeyboardInterrupt):
        while jobs > 1 and thread.is_alive():  # neither should have to wait for the tasks
            for worker in _workers():
                worker.terminate()
            thread.join(_WATCH_SECONDS / 5)
        raise
    finally:
        thread.join()


def _import(module: str) -> None:
    import_module(module)


def starting_workers(
    jobs: int | None, scheduler: str | None, tasks: int | None
) -> AbstractContextManager[object]:
    """Has workers start and import the model meanwhile, which takes them two seconds."""
    room = int(available_memory() // INTERPRETER_BYTES) - 1
    wanted = [own for own in (jobs, tasks) if own and own > 0]
    count = min(joblib.cpu_count(), _MOST_STARTED_EARLY, room, *wanted)
    if scheduler or _WORKERS_MODULE in sys.modules:  # then there is no wait to overlap with
        count = 1
    return meanwhile({str(job): partial(_import, _WORKERS_MODULE) for job in range(count)}, count)
