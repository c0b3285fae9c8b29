"""The report's files in a results folder, and rebuilding them."""

import csv
import io
import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from report.samples import FORMULA, MATHS, SCRIPT, lone_run, small_run
from support import command

import taphcv
from taphcv.report.files import report_files
from taphcv.report.rendering.workbook import workbook_of
from taphcv.results.saved import Saved

NAMES = (SCRIPT, FORMULA, MATHS)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "out"
    small_run(NAMES).save(folder)
    return folder


@pytest.fixture
def lone(tmp_path, no_png):
    lone_run().save(tmp_path / "out")
    return tmp_path / "out"


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*")}


def test_the_manifest_lists_the_page_the_workbook_and_each_figure_twice(saved):
    files = json.loads((saved / "manifest.json").read_text())["files"]
    figures = small_run(NAMES).figures
    assert {"frontier", "infections_averted_community", "prison_budget"} < set(figures)
    expected = {f"figures/{name}.{suffix}" for name in figures for suffix in ("png", "svg")}
    assert expected | {"brief.html", "report.html", "tables.xlsx"} < set(files)
    assert set(contents(saved)) == {*files, "manifest.json"}


def test_a_rebuild_gives_the_same_bytes_without_the_engine(saved, tmp_path):
    copy = shutil.copytree(saved, tmp_path / "copy")
    shutil.rmtree(copy / "figures")
    (copy / "report.html").unlink()
    (copy / "tables.xlsx").write_text("damaged")
    (tmp_path / "matplotlibrc").write_text("font.size: 30")
    script = (
        "import sys, pathlib, taphcv.report.files as files; files.rebuild(pathlib.Path('copy'));"
        "print([name for name in sys.modules if name.startswith("
        "('mesa', 'numba', 'matplotlib.pyplot'))])"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"[]", b"")
    assert contents(copy) == contents(saved)


def test_a_rebuild_removes_only_its_own_old_figures(lone):
    manifest = json.loads((lone / "manifest.json").read_text())
    manifest["files"].append("figures/old.png")
    (lone / "manifest.json").write_text(json.dumps(manifest))
    for name in ("old", "mine"):
        (lone / f"figures/{name}.png").write_text(name)
    written = (lone / "summary.csv").stat().st_mtime_ns
    assert command("report", lone) == 0
    assert not (lone / "figures/old.png").exists()
    assert (lone / "figures/mine.png").read_text() == "mine"
    assert (lone / "summary.csv").stat().st_mtime_ns == written


def test_an_edited_table_is_bad_input_and_changes_nothing(lone, capsys):
    pd.read_csv(lone / "summary.csv")[:3].to_csv(lone / "summary.csv", index=False)
    before = contents(lone)
    assert command("report", lone) == 2
    assert "does not hold what its report needs" in capsys.readouterr().err
    assert contents(lone) == before


def test_a_missing_folder_is_bad_input_and_is_not_made(tmp_path, capsys):
    assert command("report", tmp_path / "absent") == 2
    assert "not a results folder" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_names_stay_text_in_the_page_and_the_figures(saved):
    page = (saved / "report.html").read_text("utf-8")
    assert "<script" not in page + (saved / "brief.html").read_text("utf-8")
    assert "&lt;script&gt;" in page
    assert page == taphcv.open_results(saved).report
    svg = ElementTree.parse(saved / "figures/care_cascade.svg")
    assert set(NAMES) < {text.text for text in svg.iterfind(".//{*}text")}


def test_names_stay_text_in_spreadsheets(saved):
    book = openpyxl.load_workbook(saved / "tables.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["cea"]["A"][1:]] == [
        (name, "s") for name in NAMES
    ]
    for path in saved.glob("*.csv"):
        cells = (cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row)
        assert not any(cell.startswith("=") for cell in cells)


def test_the_workbook_holds_the_tables(saved):
    tables = small_run(NAMES).tables
    with pd.ExcelFile(saved / "tables.xlsx") as book:
        assert book.sheet_names == list(tables)
        for name in ("summary", "cea"):
            pd.testing.assert_frame_equal(
                pd.read_excel(book, name), tables[name], check_dtype=False
            )


def test_every_kind_of_cell_comes_back_from_the_workbook():
    texts = ["a", " <b> & ", "size", "=1+1", "é\nü", "", "1"]
    mixed = [1, 1.0, True, None, float("inf"), float("nan"), -2.5e-300]
    table = pd.DataFrame({"text": texts, "size": pd.Series(mixed, dtype=object)})
    tables = {"first": table, "empty": table[:0], "again": table[::-1]}
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(tables)), read_only=True)
    cells = [1, 1, True, None, "inf", None, -2.5e-300]
    rows = list(zip([text or None for text in texts], cells, strict=True))
    found = {name: list(book[name].values) for name in tables}
    head = ("text", "size")
    assert found == {"first": [head, *rows], "empty": [head], "again": [head, *rows[::-1]]}
    assert [type(row[1]) for row in found["first"][1:4]] == [int, int, bool]


@pytest.mark.parametrize("kind", ["new", "../run", "a.b"])
def test_a_kind_without_a_page_gets_a_plain_one(kind):
    files = report_files(Saved(kind, {"things": pd.DataFrame({"size": [1.5]})}, {}, {}))
    assert set(files) == {"report.html", "tables.xlsx"}
    assert b"things.csv" in files["report.html"]
