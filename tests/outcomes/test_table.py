"""One row of the table of outcomes is enough to show an outcome everywhere."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import LIFERS, by_year, infected, outcome, still

import taphcv
from taphcv.outcomes.rows import DOLLARS, by_name, events
from taphcv.outcomes.table import OUTCOMES

OLD_RESULTS = Path(__file__).parents[1] / "fixtures" / "format-1" / "results"

# Adds two rows as the table is built. Neither name says what it is.
WITH_TWO_MORE_ROWS = """
from taphcv.outcomes import rows
by_name = rows.by_name
rows.by_name = lambda *table: by_name(
    *table,
    rows.cost("advice", "Counselling", "", lambda sim: 5000 * sim.flow("screening_diagnoses")),
    rows.events("cost_x", "Stagings", "", flow="fibrosis_tests", topic=rows.Topic.CARE),
)
import taphcv
from taphcv.cli import main
from taphcv.outcomes.measures import MEASURES
assert "cost_x_in_prison" in MEASURES
assert "Counselling" not in taphcv.open_results("old").report
main(["run", "study.toml", "--jobs", "1", "--out", "out"])
"""


def test_a_new_row_reaches_the_totals_the_terminal_the_budget_and_the_workbook(tmp_path):
    second_year = {"time.horizon_years": 2, "screening.start_year": 2016}
    screening = {"screening.who": "all", "screening.uptake.opt_out": 1}
    few = {"population.size": 200, "population.prisoners": 200}
    study = still(LIFERS, few, infected(1), screening, second_year)
    (tmp_path / "study.toml").write_text(study.to_toml())
    shutil.copytree(OLD_RESULTS, tmp_path / "old")
    done = subprocess.run(
        [sys.executable, "-c", WITH_TWO_MORE_ROWS], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Counselling" in done.stdout and "Stagings" in done.stdout

    before, after = taphcv.run(study, jobs=1), taphcv.open_results(tmp_path / "out")
    assert by_year(after, "advice").tolist() == [0, 1e6]
    assert outcome(after, "cost_x") == 200  # a count, so not discounted
    for total in ("cost_total", "prison_budget_15y"):
        assert outcome(after, total) - outcome(before, total) == pytest.approx(1e6 / 1.03)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Counselling" in page.partition("Budget impact, 2")[2].partition("</table>")[0]
    assert "Counselling" in (tmp_path / "out/figures/prison_budget.svg").read_text("utf-8")
    assert "advice" in set(pd.read_excel(tmp_path / "out/tables.xlsx", "summary")["outcome"])


def test_every_amount_of_money_is_in_the_budget_once():
    sums = {"cost_total", "budget_unspent", "budget_overspent"}
    money = [row for row in OUTCOMES.values() if row.unit is DOLLARS and row.name not in sums]
    assert len({row.budget_item for row in money} - {""}) == len(money) >= 6


def test_a_name_cannot_be_used_twice():
    with pytest.raises(ValueError, match="names of their own: cures"):
        by_name(*OUTCOMES.values(), events("cures", "Cures again", ""))
