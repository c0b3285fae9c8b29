"""The few assumptions and warnings that a reader of the brief has to know."""

from collections.abc import Iterator

import pandas as pd

from taphcv.frames import records_of
from taphcv.outcomes.estimates import FEWEST_DRAWS
from taphcv.parameters.observed import TOLERANCE, shown
from taphcv.parameters.states import state_names
from taphcv.report.brief import plain
from taphcv.report.common.wording import counted, listed
from taphcv.report.run.caps import DOLLARS, covered
from taphcv.report.run.reading import Run
from taphcv.results.findings import RunFindings

_FIGURES = {
    "prisoners": "{} prisoners",
    "admissions": "{} admissions a year",
    "entrants_viraemic": "{} of entrants infected",
    "entrants_antibody": "{} of entrants ever infected",
    "prisoners_viraemic": "{} of prisoners infected",
    "entrants_tested": "{} of entrants tested",
    "courses": "{} treated a year",
}
_OWN_COSTS = {"cost_staff": "staff", "cost_start_up": "start-up"}


def _figures(run: Run, rows: pd.DataFrame) -> str:
    said = [
        _FIGURES[row.figure].format(shown(row.figure, row.observed))
        + f" in {row.year}" * (row.year != run.first_year - 1)
        for row in records_of(rows.groupby("figure", sort=False).tail(1))
    ]
    return listed(said, most=len(_FIGURES))


def _on_today(run: Run, findings: RunFindings) -> str:
    if (observed := findings.observed) is not None:
        met = _figures(run, observed[observed.groupby("figure")["met"].transform("all")])
        text = f"The model matches the prisons' own figures: {met}. " * bool(met)
        return f"{text}Drug use, the course of the disease and most costs follow national data."
    today = run.today("treatments")
    pace = f" (about {plain.count(today.value)} treated a year)" if today else ""
    local = "the state's public statistics and " * (findings.setup.place in state_names())
    return (
        f"The prisons gave no figures of their own. Infection, testing and treatment today{pace} "
        f"are estimated from {local}national data."
    )


def _on_money(run: Run) -> str:
    name = run.leader
    text = f"The prisons pay {run.in_force.price_of_a_course(name)} in {run.first_year}"
    is_varied = run.is_drawn and run.in_force.amount(name, "costs.prison_drugs.per_course") is None
    if is_varied and run.in_force.amount(name, "costs.prison_drugs.subscription") is None:
        text += ", and the ranges allow for other prices"
    missing = [
        word
        for item, word in _OWN_COSTS.items()
        if not (run.has(item) and run.yearly(name, item)["mean"].any())
    ]
    left_out = f" No cost of {' or '.join(missing)} is included." * bool(missing)
    return f"{text}. Only health care is counted, in the same dollars every year.{left_out}"


def assumptions(run: Run, findings: RunFindings) -> Iterator[str]:
    name, values = run.leader, run.in_force
    yield _on_today(run, findings)
    yield _on_money(run)
    if (cap := values.amount(name, DOLLARS)) is not None and run.has("budget_unspent"):
        left = plain.level(run.level_over(run.planning_years, name, "budget_unspent"), plain.money)
        yield (
            f"The budget for {covered(run, name)} is ${cap:,.0f} in {run.first_year}. Up to "
            f"{run.planning_years[-1]}, {left} is left unspent."
        )
    if (in_jails := values.amount(name, "jails.share") or 0) >= 0.05:
        reach = values.amount(name, "jails.reach") or 0
        whom = {0.0: "none", 1.0: "all"}.get(reach, plain.share(reach)) + " of them"
        yield f"{plain.share(in_jails)} of prisoners are in local jails. This reaches {whom}."
    yield (
        "People who are cured can be infected again, so new infections need not fall. Drug use and "
        "arrests are taken to go on as they are."
    )


def warnings(run: Run, findings: RunFindings) -> Iterator[str]:
    if (observed := findings.observed) is not None:
        missed = observed[~observed["met"].astype(bool)]
        if len(missed):
            yield f"The model cannot match {_figures(run, missed)}. The full report says why."
        is_todays = not run.in_force.changed_keys(run.comparator)
        for row in records_of(observed[(observed["figure"] == "courses") & is_todays].tail(1)):
            if (
                row.met
                and row.observed - row.status_quo > TOLERANCE * row.observed + row.status_quo_se
            ):
                yield (
                    "Today's pace of treatment cannot be kept up: with no change, about "
                    f"{plain.count(row.status_quo)} are treated in {run.first_year}."
                )
    if run.is_drawn and run.replicates < FEWEST_DRAWS:
        yield f"This is a preview from {counted(run.replicates, 'simulation')}. Do not quote it."
    if findings.inputs.preset == "us2023":
        yield "This version of the model is known to flatter treatment."
    if findings.inputs.preset == "he2016":
        yield "This repeats a published study, and is not about today."
