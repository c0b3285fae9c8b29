"""Runs each benchmark in a process of its own, and prints the tables of docs/performance.md."""

import argparse
import io
import json
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import joblib
import psutil

HERE = Path(__file__).parent
AGENTS, ROUNDS, PRESETS = 2_000_000, 3, ("he2016", "us2026")
TAPHCV = [sys.executable, "-P", "-m", "taphcv"]  # so that PYTHONPATH decides which taphcv runs


def measure(command: list, environment: dict) -> tuple[float, float, str]:
    """Seconds on the clock, the peak MB of the largest process, and what the command printed."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        arguments = [str(part) for part in command]
        process = psutil.Popen(arguments, stdout=out, stderr=errors, env=os.environ | environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, *(member.memory_info().rss for member in family))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(f"{arguments} failed:\n{errors.read()}")
        return seconds, peak / 1e6, out.read()


def workload(python: str, script: str, *arguments: object, **environment: str) -> dict:
    """A workload times itself, leaving out its imports, and prints its figures as a last line."""
    _, megabytes, printed = measure([python, HERE / script, *arguments], environment)
    return {**json.loads(printed.splitlines()[-1]), "megabytes": megabytes}


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def run(preset: str, scratch: Path, *options: object, **environment: str) -> tuple[float, float]:
    command = [*TAPHCV, "run", "--preset", preset, "--out", scratch / "out", "--overwrite"]
    return measure([*command, *options], environment)[:2]


def replicate(preset: str, times_the_agents: int = 1, repeats: int = 7, **environment: str) -> dict:
    arguments = preset, times_the_agents, repeats
    return workload(sys.executable, "taphcv_replicate.py", *arguments, **environment)


def compiling(scratch: Path, **environment: str) -> float:
    """How much longer a small run takes with nothing compiled."""
    small = "--agents", 1000, "--replicates", 2
    with tempfile.TemporaryDirectory() as empty:
        environment["NUMBA_CACHE_DIR"] = empty
        cold, warm = (run("he2016", scratch, *small, **environment)[0] for _ in range(2))
    return cold - warm


def nanoseconds(found: dict) -> float:
    return 1e9 * found["seconds"] / found["person_months"]


def spread(values: list[float], digits: str) -> str:
    return f"{median(values):{digits}} ({min(values):{digits}} to {max(values):{digits}})"


def whole_command(scratch: Path, starsim_python: str, once: dict[str, dict]) -> None:
    """The machine's speed drifts, so each round times Starsim afresh."""
    rounds = []
    for _ in range(ROUNDS):
        starsim = workload(starsim_python, "starsim_pairs.py", AGENTS)
        rounds.append((starsim, {preset: run(preset, scratch) for preset in PRESETS}))
    heading(
        f"`taphcv run`, from start-up to the saved report: median and range of {ROUNDS}",
        *("Preset", "Seconds", "Peak MB of a process", "Times Starsim's rate, for each core"),
    )
    for preset, own in once.items():
        seconds, megabytes = zip(*(runs[preset] for _, runs in rounds), strict=True)
        core_ns = 1e9 * joblib.cpu_count() / (own["person_months"] * own["replicates"])
        ratios = [nanoseconds(starsim) / (core_ns * runs[preset][0]) for starsim, runs in rounds]
        row(preset, spread(seconds, ".1f"), f"{max(megabytes):,.0f}", spread(ratios, ",.0f"))

    heading("Engines, on one core", "Engine", "ns per person-month", "Peak MB")
    engines = {f"taphcv, {preset}": own for preset, own in once.items()}
    engines["Starsim"] = sorted((starsim for starsim, _ in rounds), key=nanoseconds)[ROUNDS // 2]
    engines["Plain Mesa objects"] = workload(sys.executable, "plain_mesa.py", AGENTS)
    for name, found in engines.items():
        row(name, f"{nanoseconds(found):.3g}", f"{found['megabytes']:,.0f}")


def scaling() -> None:
    heading(
        "One replicate of the five scenarios",
        *("Preset", "Agents", "Seconds", "One more scenario, s", "Peak MB", "Time ratio"),
    )
    for preset in PRESETS:
        usual, larger = replicate(preset), replicate(preset, 10, 3)
        for found in (usual, larger):
            seconds = (f"{found[name]:.3f}" for name in ("seconds", "one_more"))
            ratio = f"{larger['seconds'] / usual['seconds']:.1f}" if found is larger else ""
            row(preset, f"{found['agents']:,}", *seconds, f"{found['megabytes']:,.0f}", ratio)


def side_by_side(scratch: Path, revision: str) -> None:
    """he2016, in turn from an earlier commit and from this checkout."""
    archive = subprocess.check_output(["git", "archive", revision, "taphcv"], cwd=HERE.parent)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "earlier", filter="data")
    versions = {"PYTHONPATH": str(scratch / "earlier")}, {}
    replicate("he2016", 1, 1, **versions[0])  # compiles it
    heading(
        f"Side by side with {revision}: median and range of {ROUNDS}",
        *("Seconds", revision, "Now", "Ratio"),
    )
    for name, digits, timed in [
        ("`taphcv run`", ".1f", lambda **own: run("he2016", scratch, **own)[0]),
        ("One more scenario", ".3f", lambda **own: replicate("he2016", **own)["one_more"]),
        ("Compiling", ".1f", lambda **own: compiling(scratch, **own)),
    ]:
        pairs = [[timed(**version) for version in versions] for _ in range(ROUNDS)]
        then, now = (spread(list(own), digits) for own in zip(*pairs, strict=True))
        row(name, then, now, spread([new / old for old, new in pairs], ".2f"))


def repeated_runs() -> None:
    heading("Small runs, one after another in one process", "Runs", "MB in use")
    for runs, megabytes in workload(sys.executable, "repeated_runs.py")["in_use"].items():
        row(runs, f"{megabytes:,.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("starsim_python", help=argparse.SUPPRESS)
    parser.add_argument("--against", metavar="COMMIT", help="time this checkout beside that one")
    given = parser.parse_args()
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, {memory:.0f} GiB, "
        f"Python {platform.python_version()}"
    )
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run("he2016", scratch, "--agents", 1000, "--replicates", 1)  # compiles, if need be
        if given.against:
            side_by_side(scratch, given.against)
        else:
            print(f"\nThe first run also compiles the engine, in {compiling(scratch):.0f} s.")
            once = {preset: replicate(preset) for preset in PRESETS}
            whole_command(scratch, given.starsim_python, once)
            scaling()
            repeated_runs()
