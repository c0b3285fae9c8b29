"""Runs the study once, and gathers every check and comparison."""

import pandas as pd

from taphcv.analyses.preflight import prepared
from taphcv.analyses.replicates import run_replicates, setup_of
from taphcv.analyses.run import summarise
from taphcv.errors import InputError
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.results.findings import ValidationFindings
from taphcv.validation import cohort, natural_history, paper, population
from taphcv.validation.backtests import california, future, stays, stop_c
from taphcv.validation.checks import checks_table


def _require_the_papers_design(study: PrisonStudy) -> None:
    paper_study = load(preset="he2016")
    if (
        study.parameters.time != paper_study.parameters.time
        or study.scenarios != paper_study.scenarios
    ):
        raise InputError(
            "The references are for the years and scenarios of he2016. "
            "Leave time and scenarios as that preset has them."
        )


def _present_day(study: PrisonStudy) -> PrisonStudy:
    """The status quo of us2026, at the study's size. A study's own values are those of he2016."""
    settings = {key: study[key] for key in ("run.agents", "run.replicates", "run.seed")}
    return load(preset="us2026", overrides={**settings, "scenarios": ["status-quo"]})


def validate(
    study: PrisonStudy, execution: Execution, model_class: ModelClass
) -> ValidationFindings:
    _require_the_papers_design(study)
    replicates = run_replicates(study, execution, model_class)
    observed = population.Observed(replicates.yearly_of(0), study.parameters)
    run = summarise(replicates, study, model_class)
    today = _present_day(study)
    execution = prepared(today, execution)
    backtests = [case.backtest(today, execution) for case in (future, california, stop_c)]
    inputs = [(each.title, *given) for each in backtests for given in each.inputs]
    rows = [
        *natural_history.rows(study),
        *population.prison_rows(observed),
        *population.injection_rows(observed),
        *population.starting_rows(study.parameters),
        *paper.rows(run),
        *population.later_rows(observed),
        *cohort.rows(),
        *stays.rows(today, execution),
        *(row for each in backtests for row in each.rows),
    ]
    return ValidationFindings(
        inputs=run.inputs,
        setup=setup_of(study, model_class),
        checks=checks_table(rows),
        series=population.series_table(observed),
        first_replicate=run.replicates.query("replicate == 0").drop(columns="replicate"),
        backtest_series=pd.concat(
            [each.series.assign(table=each.title) for each in backtests], ignore_index=True
        ),
        backtest_inputs=pd.DataFrame(inputs, columns=["table", "kind", "input"]),
        passed=not any(row.fails for row in rows),
    )
