"""Interruptions, and what a run leaves behind."""

import errno
import gc
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pandas as pd
import psutil
import pytest
from support import command, still

import taphcv
from taphcv.analyses import one_replicate
from taphcv.engine import month
from taphcv.execution import checkpoints
from taphcv.results.folder import locked_folder

SETTINGS = {"run.agents": 50_000, "run.replicates": 14, "time.horizon_years": 10}
ARGUMENTS = [text for key, value in SETTINGS.items() for text in ("--set", f"{key}={value}")]

pytestmark = pytest.mark.usefixtures("no_report")


def assert_same(results, expected):
    for name in ("replicates", "summary", "yearly"):
        pd.testing.assert_frame_equal(results.tables[name], expected.tables[name], check_exact=True)


def stored_checkpoints(out):
    return sorted(out.glob(".unfinished/*.checkpoint"))


@contextmanager
def started(arguments, is_ready, ignored=()):
    """A Python process, once it is ready. `family` is all that it has started by then."""

    def set_signals():  # a background job, or one under nohup, would pass on that it ignores them
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    with psutil.Popen(
        [sys.executable, *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=set_signals if os.name == "posix" else None,
    ) as process:
        process.family = []
        try:
            while not is_ready():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.01)
            process.family = process.children(recursive=True)
            yield process
        finally:
            for own in [process, *process.family]:
                with suppress(psutil.NoSuchProcess):
                    own.kill()


def start_run(out, jobs):
    arguments = ["-m", "taphcv", "run", *ARGUMENTS, "--jobs", jobs, "--out", out]
    return started(arguments, lambda: len(stored_checkpoints(out)) >= 3)


# The command, with one task that finishes and two that never do, and no engine to wait for.
ENDLESS = """
import os, sys, time, numpy, taphcv.cli
from taphcv.execution.workers import Execution, compute
from taphcv.results.folder import locked_folder

def endless():
    open(f"{out}/{os.getpid()}.worker", "w").close()
    time.sleep(100)

def run(*study, **options):
    tasks = {"quick": lambda: {"value": numpy.ones(1)}, "a": endless, "b": endless}
    with locked_folder(out, "run") as folder:
        compute(tasks, Execution(2, checkpoints=folder.checkpoints), "")

out, taphcv.run = sys.argv[1], run
taphcv.cli.main(["run"])
"""


def start_endless(out, ignored=()):
    def is_ready():
        return stored_checkpoints(out) and len(list(out.glob("*.worker"))) == 2

    return started(["-c", ENDLESS, out], is_ready, ignored)


def last_words(process):
    """Standard error ends only when the last process that shares it has."""
    return process.communicate(timeout=60)[1]


posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")


def test_a_killed_run_resumes_to_the_same_numbers(tmp_path, monkeypatch, capsys):
    with start_run(tmp_path, jobs=1) as process:
        process.kill()
    first, second, *rest = stored_checkpoints(tmp_path)
    first.write_bytes(first.read_bytes()[:-9])
    second.write_bytes(rest[0].read_bytes())  # whole, but another replicate's

    assert command("run", *ARGUMENTS, "--seed", 2, "--out", tmp_path) == 2
    assert "unfinished work from another study" in capsys.readouterr().err

    computed, simulate = [], one_replicate.simulate
    monkeypatch.setattr(
        one_replicate, "simulate", lambda *given: computed.append(1) or simulate(*given)
    )
    assert command("run", *ARGUMENTS, "--jobs", 1, "--out", tmp_path) == 0
    assert len(computed) == 14 - len(rest)
    assert_same(taphcv.open_results(tmp_path), taphcv.run(taphcv.load(overrides=SETTINGS), jobs=1))
    assert not (tmp_path / ".unfinished").exists()


@pytest.fixture
def in_the_background():
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    yield
    signal.signal(signal.SIGINT, before)


@posix_only
def test_ctrl_c_stops_without_a_traceback_and_keeps_the_checkpoints(tmp_path, in_the_background):
    with start_run(tmp_path, jobs=2) as process:
        os.killpg(process.pid, signal.SIGINT)
        said = last_words(process)
    assert process.returncode == 130
    assert said.endswith("Repeat the command to resume.\n") and "Traceback" not in said
    assert len(stored_checkpoints(tmp_path)) >= 3


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_signal_to_the_command_leaves_no_process(tmp_path, name):
    number = getattr(signal, name)
    with start_endless(tmp_path) as process:
        # A terminal that closes hangs up on the whole group.
        (os.killpg if name == "SIGHUP" else os.kill)(process.pid, number)
        said = last_words(process)
    if name != "SIGKILL":
        assert process.returncode == 128 + number
        assert said == "\nInterrupted. Repeat the command to resume.\n"
    assert len(stored_checkpoints(tmp_path)) == 1


@posix_only
def test_a_killed_worker_gives_one_line_and_a_hang_up_under_nohup_none(tmp_path):
    with start_endless(tmp_path, ignored=[signal.SIGHUP]) as process:
        os.killpg(process.pid, signal.SIGHUP)
        os.kill(int(next(tmp_path.glob("*.worker")).stem), signal.SIGKILL)
        (line,) = last_words(process).splitlines()
    assert process.returncode == 2
    assert line.startswith("Error: A worker process was killed. Repeat the command to resume")
    with locked_folder(tmp_path, "run") as folder:
        assert folder.checkpoints.load("quick")


def test_after_a_full_disk_the_same_command_finds_its_folder_and_resumes(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    arguments, out, write = (
        ["run", *ARGUMENTS, "--replicates", 3, "--jobs", 1],
        tmp_path / "results/run-001",
        checkpoints.atomic_write,
    )

    def fill_up(path, contents):
        if len(stored_checkpoints(out)) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, contents)

    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, "atomic_write", fill_up)
        assert command(*arguments) == 2
    assert command(*arguments) == 0
    said = capsys.readouterr().err
    assert "No space left on device. Finished work is kept" in said and "Resuming: 2 of 3" in said
    assert_same(
        taphcv.open_results(out), taphcv.run(taphcv.load(overrides=SETTINGS), replicates=3, jobs=1)
    )


def test_a_run_leaves_no_model_or_compiled_kernel_behind():
    def count_models():
        gc.collect()
        return sum(type(one) is taphcv.TapHCVModel for one in gc.get_objects())

    before = count_models()
    for seed in range(5):
        taphcv.run(still({"liver.f3_to_hcc": seed / 10}), agents=100 + seed, seed=seed, jobs=1)
    assert count_models() == before
    assert len(month.spread_and_progress.signatures) == 1
