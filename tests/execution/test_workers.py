"""What workers import, and the share of the report that they take."""

import subprocess
import sys
from functools import partial

from report.samples import small_run

from taphcv.execution.pool import idle_workers, meanwhile, on_this_machine
from taphcv.report import files


def test_a_workers_task_imports_nothing_that_only_reports_and_analyses_need():
    code = "import sys, taphcv.execution.pool, taphcv.analyses.one_replicate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "taphcv.model" in loaded.split()
    heavy = {"matplotlib", "jinja2", "xlsxwriter", "openpyxl", "taphcv.report", "taphcv.results"}
    assert heavy.isdisjoint(loaded.split())


def test_a_task_that_fails_meanwhile_is_left_to_the_caller():
    with meanwhile({"a": partial(int, "x"), "b": partial(int, "y")}, 2) as done:
        pass
    assert done == {}


def test_the_report_is_the_same_whoever_draws_it(monkeypatch):
    saved = small_run()._saved
    alone = files.report_files(saved)
    list(on_this_machine({"a": int, "b": int}, 2))
    assert idle_workers() == 2
    drawn, draw = [], files.figure_of
    monkeypatch.setattr(files, "figure_of", lambda chart: drawn.append(chart.name) or draw(chart))
    assert files.report_files(saved, with_workers=True) == alone
    assert {f"figures/{name}.svg" for name in drawn} & set(alone) < {
        name for name in alone if name.endswith(".svg")
    }
