"""Runs a study's scenarios, and sums its replicates up in tables."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from taphcv.analyses.history_notices import on_missed_counts
from taphcv.analyses.notices import on_empty_scenarios, on_prison_size
from taphcv.analyses.observed import observed_table, on_observed
from taphcv.analyses.replicates import Replicates, run_replicates, setup_of
from taphcv.economics.budget_impact import budget_table, totals_table
from taphcv.economics.elimination import TARGET_YEAR, elimination_table
from taphcv.economics.icers import icers
from taphcv.economics.indicators import indicators
from taphcv.engine.states import Setting
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass, TapHCVModel
from taphcv.outcomes.estimates import paired_columns
from taphcv.outcomes.summary import SUMMARY_NAMES
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.results.findings import RunFindings
from taphcv.results.inputs import inputs_of


def _index(**levels: Sequence[str] | range) -> pd.DataFrame:
    return pd.MultiIndex.from_product(list(levels.values()), names=list(levels)).to_frame(False)


def _yearly_table(replicates: Replicates, study: PrisonStudy) -> pd.DataFrame:
    time = study.parameters.time
    rows = _index(
        scenario=list(study.scenarios),
        year=range(time.policy_year, time.last_year + 1),
        setting=[setting.name.lower() for setting in Setting],
        outcome=list(OUTCOMES),
    )
    by_row = np.ascontiguousarray(np.moveaxis(replicates.yearly, 2, -1))
    return rows.assign(
        **paired_columns(by_row[:, :, time.run_in_years :], study["run.draw_parameters"])
    )


def _history_table(replicates: Replicates, study: PrisonStudy) -> pd.DataFrame:
    time = study.parameters.time
    rows = _index(
        year=range(time.start_year, time.policy_year),
        setting=[setting.name.lower() for setting in Setting],
        outcome=list(OUTCOMES),
    )
    by_row = np.moveaxis(replicates.history, 1, -1)[:, None]
    columns = paired_columns(by_row, study["run.draw_parameters"])
    return rows.assign(**{name: own for name, own in columns.items() if name.startswith("mean")})


def _elimination_table(replicates: Replicates, study: PrisonStudy) -> pd.DataFrame | None:
    time = study.parameters.time
    if not time.policy_year <= TARGET_YEAR <= time.last_year:
        return None
    preset = load(preset=study.preset)
    if not math.isclose(study["population.size"], preset["population.size"], rel_tol=0.1):
        # The preset's figures for 2015 are the nation's, and no baseline for another population.
        keys = (f"elimination.{name}" for name, _ in study.parameters.elimination)
        study = study.with_values({key: None for key in keys if study[key] == preset[key]})
    yearly = {name: replicates.yearly_of(index) for index, name in enumerate(study.scenarios)}
    return elimination_table(yearly, study.parameters)


def summarise(replicates: Replicates, study: PrisonStudy, model_class: ModelClass) -> RunFindings:
    scenarios, totals = list(study.scenarios), replicates.totals
    is_drawn = study["run.draw_parameters"]
    by_scenario = {
        name: pd.DataFrame(totals[:, index], columns=SUMMARY_NAMES)
        for index, name in enumerate(scenarios)
    }
    means = pd.DataFrame(totals.mean(axis=0), columns=SUMMARY_NAMES)
    cea = icers(means.assign(scenario=scenarios, cost=means["cost_total"]))
    each = _index(replicate=range(len(totals)), scenario=scenarios, outcome=SUMMARY_NAMES)
    setup = setup_of(study, model_class)
    prisoners = replicates.yearly_of(0)["population"][..., Setting.PRISON]
    setup.notices.extend(on_prison_size(study, prisoners))
    setup.notices.extend(on_missed_counts(study, replicates.history))
    if (observed := observed_table(study, replicates)) is not None:
        setup.notices[:0] = on_observed(study, replicates, observed)
    if model_class is TapHCVModel:  # a subclass may tell scenarios apart by their names alone
        setup.notices.extend(on_empty_scenarios(study))
    time = study.parameters.time
    of_policy = np.moveaxis(replicates.yearly[:, :, :, time.run_in_years :], 2, 0)
    to_budget = dict(zip(OUTCOMES, of_policy, strict=True)), scenarios, time.policy_years, is_drawn
    return RunFindings(
        inputs=inputs_of(study),
        setup=setup,
        summary=_index(scenario=scenarios, outcome=SUMMARY_NAMES).assign(
            **paired_columns(totals, is_drawn)
        ),
        cea=cea,
        indicators=indicators(
            by_scenario, cea, study.parameters.economics.willingness_to_pay, is_drawn
        ),
        yearly=_yearly_table(replicates, study),
        history=_history_table(replicates, study),
        budget=budget_table(*to_budget),
        budget_totals=totals_table(*to_budget),
        observed=observed,
        replicates=each.assign(value=totals.ravel()),
        elimination=_elimination_table(replicates, study),
    )


def run_study(
    study: PrisonStudy,
    execution: Execution,
    model_class: ModelClass,
    done: Replicates | None = None,
) -> RunFindings:
    return summarise(run_replicates(study, execution, model_class, done), study, model_class)
