"""The opening sentences, for results whose answer is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from report.samples import lone_run, small_run
from support import findings_of

from taphcv.economics.icers import icers
from taphcv.economics.indicators import indicators
from taphcv.outcomes.estimates import paired_columns
from taphcv.report.run.answer import answer
from taphcv.report.run.reading import Run


def answer_for(**changes):
    """The answer when 1yr-all differs from no-screening by these amounts, by replicate."""
    findings = findings_of(small_run())
    scenarios, outcomes = findings.inputs.scenarios, findings.summary["outcome"]
    replicates = len(next(iter(changes.values())))
    base = pd.DataFrame(1e6, range(replicates), outcomes.unique())
    other = base.assign(**{name: base[name] + change for name, change in changes.items()})
    totals = np.stack([base, other], axis=1)
    means = pd.DataFrame([base.mean(), other.mean()]).rename(columns={"cost_total": "cost"})
    cea = icers(means.assign(scenario=scenarios))
    tables = {
        "summary": findings.summary.assign(**paired_columns(totals)),
        "cea": cea,
        "indicators": indicators(dict(zip(scenarios, [base, other], strict=True)), cea, 50_000),
    }
    setup = replace(findings.setup, replicates=replicates)
    return " ".join(answer(Run(replace(findings, **tables, setup=setup))))


def test_a_clear_winner_is_named_with_what_it_prevents_and_costs():
    text = answer_for(
        qalys=[100, 101, 99],
        cost_total=[2e6] * 3,
        cost_total_prison=[6e6] * 3,
        cost_total_community=[-4e6] * 3,
        infections=[-500] * 3,
        infections_community=[-400] * 3,
        liver_deaths=[-30] * 3,
        prison_budget_year1=[1.1e9] * 3,
    )
    assert (
        "At $50,000 for a year of life in full health (a QALY), the best value is 1yr-all." in text
    )
    assert "prevents 500 infections, prevents 30 liver deaths and gains 100 (SE 0.58) QALYs" in text
    assert "the prisons pay $6.00 million more, and health care outside saves $4.00 million" in text
    assert "together that is a net cost of $2.00 million" in text
    assert "80% are outside prison" in text
    assert "$1.10 billion more than no-screening" in text
    assert "does not put the choice in doubt" in text


@pytest.mark.parametrize(("mean", "in_doubt"), [(4.2, True), (4.4, False)])
def test_doubt_follows_students_t(mean, in_doubt):
    """These three replicates have a standard error of 1, and t is 4.30."""
    text = answer_for(qalys=mean + np.sqrt(3) * np.array([-1, 0, 1]))
    assert ("1yr-all, but not clearly so" in text) == in_doubt
    assert ("no-screening could be as good" in text) == in_doubt


def test_harm_and_savings_are_not_called_gains_and_costs():
    text = answer_for(
        qalys=[-10, -10], cost_total=[-900] * 2, infections=[7, 7], prison_budget_year1=[-50, -50]
    )
    assert "the best value is no-screening." in text
    assert "adds 7 infections, prevents no liver deaths and loses 10 QALYs" in text
    assert "net saving of $900" in text
    assert "$50 less than no-screening" in text


def test_identical_scenarios_tie():
    assert "no-screening and 1yr-all do equally well" in answer_for(qalys=[0, 0])


def test_one_replicate_claims_no_certainty():
    text = answer_for(qalys=[100])
    assert "may be chance" in text
    assert "SE" not in text


def test_one_scenario_is_not_called_the_best():
    text = " ".join(answer(Run(findings_of(lone_run()))))
    assert "nothing is compared" in text
    assert "best" not in text
