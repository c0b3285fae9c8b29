"""A run whose replicates each draw a fit, prices and weights, so that their spread is uncertainty.

A few replicates are simulated again with other random numbers, which shows how much of that spread
is only simulation noise. Those repeats enter nothing else.
"""

from collections.abc import Iterator
from dataclasses import replace

from taphcv.analyses.clamps import clamps_after_start, clamps_among
from taphcv.analyses.replicates import Replicates, require_buildable_draws, run_each
from taphcv.analyses.run import summarise
from taphcv.economics.noise import OUTCOMES, noise_table, repeats_for
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass
from taphcv.outcomes.estimates import FEWEST_DRAWS
from taphcv.parameters.loading import PrisonStudy
from taphcv.results.findings import Drawn, RunFindings
from taphcv.uncertainty.probabilistic import Draws, acceptability_table
from taphcv.uncertainty.ranges import ranges_text
from taphcv.uncertainty.replicates import draw_replicates


def _on_intervals(study: PrisonStudy) -> Iterator[str]:
    count, ensemble = study["run.replicates"], study.parameters.calibration.ensemble
    if count == 1:
        yield (
            "The one replicate has one draw of the parameters, which may be far from typical, and "
            f"there are no intervals. Use {FEWEST_DRAWS} or more, or set run.draw_parameters = "
            "false to simulate the study's own values."
        )
    elif count < FEWEST_DRAWS:
        yield (
            f"The intervals run from the lowest to the highest of {count} replicates, so they are "
            f"{(count - 1) / (count + 1):.0%} intervals. It takes {FEWEST_DRAWS} to reach 95%."
        )
    if not ensemble.keys:
        yield (
            "The study has no calibration.ensemble, so its intervals leave out the uncertainty of "
            "the epidemic itself. taphcv psa varies more."
        )


def run_drawn(
    study: PrisonStudy,
    execution: Execution,
    model_class: ModelClass,
    done: Replicates | None = None,
) -> RunFindings:
    count, scenarios = study["run.replicates"], list(study.scenarios)
    drawn = draw_replicates(study, count, study["run.seed"])
    studies = drawn.studies(count)
    require_buildable_draws(studies, done)
    repeats = repeats_for(count)
    simulated = run_each(studies + studies[:repeats], execution, model_class, done)
    first = Replicates(*(part[:count] for part in simulated))
    again = Replicates(*(part[count:] for part in simulated))

    findings = summarise(first, study, model_class)
    # A member met its targets from the starting population that it gets, whatever limits that met.
    by_name = {f"replicate {n}": one for n, one in enumerate(studies)}
    clamps = clamps_among(by_name, drawn.base, clamps_after_start)
    notices = [*findings.notices, *drawn.notices, *clamps, *_on_intervals(study)]
    totals, repeated = ({name: own.total(name) for name in OUTCOMES} for own in (first, again))
    worth = study["economics.willingness_to_pay"]
    return replace(
        findings,
        setup=replace(findings.setup, notices=notices),
        drawn=Drawn(
            acceptability=acceptability_table(
                Draws(totals["cost_total"], totals["qalys"]), scenarios, worth
            ),
            replicate_parameters=drawn.values[:count].reset_index(names="replicate"),
            noise=noise_table(totals, repeated, scenarios, worth) if repeats else None,
            repeats=repeats,
            ranges_file=ranges_text(drawn.ranges),
        ),
    )
