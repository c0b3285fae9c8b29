"""A run that adds replicates until it knows the best scenario's lead as precisely as was asked."""

import sys
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, Context

from taphcv.analyses.precision import FEWEST, Goal, Lead, least_sure_lead
from taphcv.analyses.replicates import Replicates, run_replicates
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.parameters.labels import Words
from taphcv.parameters.loading import PrisonStudy, with_run_settings
from taphcv.results.findings import RunFindings

Run = Callable[[PrisonStudy, Execution, ModelClass, Replicates], RunFindings]


def _rounded_up(number: float) -> str:
    """To two digits, and upward, so that a near miss never reads as enough."""
    return f"{Context(2, ROUND_CEILING).create_decimal(f'{number:.9g}').normalize():,f}"


def _known(lead: Lead, study: PrisonStudy) -> str:
    names = list(study.scenarios)
    best, rival = (
        study.words.get(name, Words()).label or name
        for name in (names[lead.best], names[lead.rival])
    )
    mean = "mean " * study["run.draw_parameters"]
    how = "cannot be told from zero"
    if lead.share < 1:
        how = f"is known to within {_rounded_up(100 * lead.share)}%"
    return (
        f"After {lead.replicates:,} replicates, the {mean}lead in net benefit of {best} over "
        f"{rival} {how}"
    )


def _notice(lead: Lead | None, goal: Goal, study: PrisonStudy) -> str:
    if lead is None:
        return "The scenarios give the same results in every replicate, so no more were added."
    known, asked = _known(lead, study), f"the {100 * goal.share:g}% that was asked for"
    short = f"{known}, so the run stopped at its limit (--max-replicates), short of {asked}."
    if lead.share <= goal.share:
        said = f"{known}, at 95% confidence, which meets {asked}. No other lead is less sure."
    elif lead.share < 1:
        said = f"{short} It would take roughly {_rounded_up(lead.needs(goal.share))}."
    else:
        said = f"{short} The two may be equally good."
    drawn = " The intervals show how much the draws of the parameters differ, and do not narrow."
    return said + drawn * study["run.draw_parameters"]


def run_until_precise(
    study: PrisonStudy, execution: Execution, model_class: ModelClass, goal: Goal, run: Run
) -> RunFindings:
    """The counts follow from the results alone, so neither workers nor resuming change them."""
    count, done = max(study["run.replicates"], FEWEST), None
    while True:
        study = with_run_settings(study, replicates=count)
        done = run_replicates(study, execution, model_class, done)
        worth = study["economics.willingness_to_pay"]
        lead = least_sure_lead(worth * done.total("qalys") - done.total("cost_total"))
        if lead is None or lead.share <= goal.share or count == goal.most:
            break
        count = lead.next_count(goal)
        if execution.progress is True:
            print(f"{_known(lead, study)}. Going on to {count:,}.", file=sys.stderr)
    findings = run(study, execution, model_class, done)
    notices = [_notice(lead, goal, study), *findings.notices]
    return replace(findings, setup=replace(findings.setup, notices=notices))
