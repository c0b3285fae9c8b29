"""A run that adds replicates until it knows the best scenario's lead as precisely as was asked."""

import sys
from collections.abc import Callable
from dataclasses import replace

from taphcv.analyses.precision import FEWEST, Goal, Lead, least_sure_lead
from taphcv.analyses.replicates import Replicates, run_replicates
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.parameters.labels import Words
from taphcv.parameters.loading import PrisonStudy, with_run_settings
from taphcv.results.findings import RunFindings

Run = Callable[[PrisonStudy, Execution, ModelClass, Replicates], RunFindings]


def _known(lead: Lead, study: PrisonStudy) -> str:
    names = list(study.scenarios)
    best, rival = (
        study.words.get(name, Words()).label or name
        for name in (names[lead.best], names[lead.rival])
    )
    within = (
        f"is known to within {100 * lead.share:.2g}%"
        if lead.share < 1
        else "cannot be told from zero"
    )
    return (
        f"After {lead.replicates:,} replicates, the lead in net benefit of {best} over {rival} "
        f"{within}"
    )


def _notice(lead: Lead | None, goal: Goal, study: PrisonStudy) -> str:
    if lead is None:
        return "The scenarios give the same results in every replicate, so no more were added."
    known, asked = _known(lead, study), f"the {100 * goal.share:g}% that was asked for"
    if lead.share <= goal.share:
        return (
            f"{known}, which meets {asked}. That is the least sure of its leads, at 95% confidence."
        )
    if lead.share >= 1:
        advice = (
            "The two may be equally good. More agents or a higher --max-replicates may part them."
        )
    else:
        needed = float(f"{lead.needs(goal.share):.2g}")
        advice = (
            f"It would take roughly {needed:,.0f} (--max-replicates), or fewer with more agents."
        )
    return f"{known}, so the run stopped at its limit, short of {asked}. {advice}"


def run_until_precise(
    study: PrisonStudy, execution: Execution, model_class: ModelClass, goal: Goal, run: Run
) -> RunFindings:
    """The counts follow from the results alone, so neither workers nor resuming change them."""
    count, done = min(max(study["run.replicates"], FEWEST), goal.most), None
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
