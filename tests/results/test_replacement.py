"""Whatever stops a replacement, and wherever, the folder holds one whole set of results."""

import errno
import os
import shutil
from itertools import count
from pathlib import Path

import pandas as pd
import pytest
from support import command

import taphcv
from taphcv.report import files as report_files
from taphcv.report.results import Results
from taphcv.results.folder import locked_folder
from taphcv.results.saved import Saved


@pytest.fixture(autouse=True)
def quick_report(monkeypatch):
    def draw(saved, *_):
        value = str(saved.tables["shared"].iloc[0, 0]).encode()
        return {"report.html": value, "tables.xlsx": value, f"figures/{value.decode()}.svg": value}

    monkeypatch.setattr(report_files, "report_files", draw)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def results(value):
    table = pd.DataFrame({"value": [value]})
    return Results(Saved("test", {"shared": table, f"only{value}": table}, {}, {}))


def opened(folder):
    tables = taphcv.open_results(folder).tables
    (value,) = {table.iloc[0, 0] for table in tables.values()}
    assert set(tables) == {"shared", f"only{value}"}
    return value


def contents(folder):
    found = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if name.parts[0][0] != "."}


@pytest.fixture
def out(tmp_path):
    results(1).save(tmp_path / "out")
    (tmp_path / "out/mine.txt").write_text("mine")
    return tmp_path / "out"


def before_each_change(patch, act):
    """Calls `act` with the paths that are about to be renamed or deleted."""
    for name in ("replace", "unlink"):
        real = getattr(os, name)

        def changed(*paths, real=real, **options):
            act([Path(path) for path in paths])
            return real(*paths, **options)

        patch.setattr(os, name, changed)


def hold_open(patch, held):
    def refuse(paths):
        if held in paths:
            raise PermissionError(errno.EACCES, "Access is denied")

    before_each_change(patch, refuse)


@pytest.mark.parametrize("name", ["tables.xlsx", "only1.csv", "figures/1.svg", "manifest.json"])
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_is_lost(out, monkeypatch, name):
    before = contents(out)
    with monkeypatch.context() as patch, pytest.raises(taphcv.InputError) as raised:
        hold_open(patch, out / name)
        results(2).save(out, overwrite=True)
    assert contents(out) == before
    assert f"{out / name}: Access is denied. Close it" in str(raised.value)
    assert opened(str(raised.value).split("kept in ")[1].removesuffix(".")) == 2
    results(2).save(out, overwrite=True)
    assert opened(out) == 2 and not (out / ".unfinished").exists()


def test_a_rebuild_that_meets_an_open_file_changes_nothing(out, monkeypatch, capsys):
    (out / "report.html").write_text("by an earlier release")
    before = contents(out)
    hold_open(monkeypatch, out / "tables.xlsx")
    assert command("report", out) == 2
    assert contents(out) == before
    assert "tables.xlsx: Access is denied. Close it" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_fault_at_any_step_leaves_the_old_results_or_the_new(out, tmp_path, monkeypatch, fault):
    before, seen = contents(out), []
    for step in count():
        folder, steps = shutil.copytree(out, tmp_path / str(step)), count()

        def fail(paths, step=step, steps=steps):
            if next(steps) == step:
                raise fault

        with monkeypatch.context() as patch:
            before_each_change(patch, fail)
            try:
                results(2).save(folder, overwrite=True)
                break
            except (KeyboardInterrupt, taphcv.InputError):
                seen.append(opened(folder))
        assert seen[-1] == 2 or contents(folder) == before
    assert seen.count(1) > 10


@pytest.mark.parametrize("rebuilding", [False, True])
@pytest.mark.parametrize("undoing", [False, True])
def test_a_kill_at_any_step_leaves_the_old_results_or_the_new(
    out, tmp_path, monkeypatch, rebuilding, undoing
):
    """A copy that is made between two steps is what a kill there would leave."""
    before, copies = contents(out), []

    def copy(paths):
        copies.append(shutil.copytree(out, tmp_path / str(len(copies))))
        if undoing and paths[1:] == [out / "tables.xlsx"] and "earlier" not in paths[0].parts:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        before_each_change(patch, copy)
        try:
            report_files.rebuild(out) if rebuilding else results(2).save(out, overwrite=True)
        except KeyboardInterrupt:
            assert undoing
    assert any(not (folder / "report.html").exists() for folder in copies)
    for folder in copies:
        value = opened(folder)
        with locked_folder(folder, "test", overwrite=True):
            assert contents(folder) == (before if value == 1 else contents(out))


@pytest.mark.parametrize("name", ["only2.csv", "figures/2.svg"])
def test_a_users_file_with_the_name_of_a_new_output_stays(out, name):
    (out / name).write_text("mine")
    before = contents(out)
    with pytest.raises(taphcv.InputError, match=f"{Path(name).name} has the name of a new output"):
        results(2).save(out, overwrite=True)
    assert contents(out) == before


def test_a_rebuild_does_not_replace_a_users_file(out, monkeypatch, capsys):
    monkeypatch.setattr(report_files, "report_files", lambda *_: {"mine.txt": b"ours"})
    assert command("report", out) == 2
    assert (out / "mine.txt").read_text() == "mine"
    assert "mine.txt has the name of a new output" in capsys.readouterr().err


def test_asking_for_the_report_of_an_unfinished_run_leaves_it_resumable(tmp_path):
    with locked_folder(tmp_path, "test", "this study") as folder:
        folder.checkpoints.save("first", {"value": pd.Series([1]).to_numpy()})
    assert command("report", tmp_path) == 2
    with locked_folder(tmp_path, "test", "this study") as folder:
        assert folder.checkpoints.load("first")


@pytest.mark.parametrize(
    "name", [".DS_Store", "Thumbs.db", "Desktop.ini", "._a.csv", "~$tables.xlsx", ".~lock.a.csv#"]
)
def test_a_folder_with_only_what_a_system_left_is_empty(tmp_path, name):
    (tmp_path / name).write_text("theirs")
    results(1).save(tmp_path)
    assert opened(tmp_path) == 1 and (tmp_path / name).read_text() == "theirs"


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    results(1).save("~/x")
    assert opened("~/x") == opened(tmp_path / "home/x") == 1
    assert command("report", "~/x") == 0
    monkeypatch.setattr(report_files, "report_files", lambda *_: {})
    assert command("cohort", "linthicum2016", "--out=~/y") == 0
    assert (tmp_path / "home/y/summary.csv").exists() and not (tmp_path / "~").exists()
