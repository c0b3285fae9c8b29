"""The record in validation/, and the README's table, are those of today's engine."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import taphcv
from taphcv.report.kinds import page_of
from taphcv.report.rendering.markdown import markdown_of
from taphcv.validation import cohort, natural_history, population
from taphcv.validation.checks import checks_table

ROOT = Path(__file__).parents[2]
STALE = "The numbers have moved. CONTRIBUTING.md says how to make the records again."


@pytest.fixture(scope="module")
def record():
    return taphcv.open_results(ROOT / "validation")


def test_it_is_of_the_whole_preset_and_passes(record):
    assert record.study.parameters == taphcv.load().parameters, STALE
    assert record.study.scenarios == taphcv.load().scenarios, STALE
    assert record.failures == []


def test_the_engine_still_gives_its_first_replicate(record):
    again, stored = taphcv.run(replicates=1, jobs=1).replicates, record.tables["first_replicate"]
    both = stored.merge(again, "left", ["scenario", "outcome"], suffixes=("", "_now"))
    assert len(both) > 200
    np.testing.assert_allclose(both["value_now"], both["value"], rtol=1e-9, err_msg=STALE)


@pytest.fixture(scope="module")
def cohort_rows():
    return cohort.rows()


def test_the_only_published_range_that_a_cohort_model_misses_has_its_cause(cohort_rows):
    (missed,) = (row for row in cohort_rows if row.in_range is False)
    assert missed.quantity == "ICER, $ per QALY: cohort-triple"
    assert "short course" in missed.note
    assert not any(row.is_check for row in cohort_rows)


def test_the_rows_that_need_no_replicates_are_as_they_are_now(record, cohort_rows):
    study = taphcv.load()
    rows = [*natural_history.rows(study), *population.starting_rows(study.parameters)]
    now = checks_table([*rows, *cohort_rows]).set_index(["table", "quantity"])
    stored = record.tables["checks"].set_index(["table", "quantity"]).loc[now.index]
    columns = ["reference", "low", "high", "model"]
    pd.testing.assert_frame_equal(stored[columns], now[columns], rtol=1e-6, obj=STALE)


def test_its_page_and_the_readmes_table_follow_from_its_tables(record):
    page = (ROOT / "validation" / "README.md").read_text("utf-8")
    assert page == markdown_of(page_of(record._saved), "figures"), "run taphcv report validation"
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert (ROOT / "README.md").read_text("utf-8") == generator["readme"](), "run docs/generate.py"
