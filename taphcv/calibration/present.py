"""Meets a prevalence in prison that is given for today, by changing who has been arrested.

History fixes the number of admissions, so one factor on injectors' arrest ratios sets their share
of the entrants. The epidemic outside stays much as it was fitted.
"""

import math
from dataclasses import replace

import numpy as np
from rich.console import Console

from taphcv.analyses.replicates import run_each
from taphcv.engine.states import Setting
from taphcv.errors import InputError
from taphcv.execution.workers import Execution
from taphcv.model import TapHCVModel
from taphcv.outcomes.table import OUTCOMES
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.present import PREVALENCE, asked, awaits_fit
from taphcv.uncertainty.keys import table_at, with_moved
from taphcv.uncertainty.members import as_fitted
from taphcv.uncertainty.replicates import replicate_studies

_RATIOS = [f"incarceration.{who}_injector_ratio" for who in ("active", "occasional", "former")]
_SCALE = "incarceration.scale"
_REPLICATES, _STEPS = 8, 6
_WIDEST = math.log(100)
_TOLERANCE, _MISS = 0.02, 0.1  # of the logarithm of the prevalence
_ELASTICITIES = 0.05, 0.55, 0.9  # of the prevalence to the factor: least, usual and most


def _with_factor(study: PrisonStudy, factor: float, note: str) -> PrisonStudy:
    values = {key: study[key] * factor for key in _RATIOS if study[key] is not None}
    # No hazard rises, or leavers would come back sooner than they do.
    values[_SCALE] = study[_SCALE] / max(factor, 1)
    values = {key: float(f"{value:.4g}") for key, value in values.items()}
    plain = {key: value for key, value in values.items() if not table_at(study, key)}
    fitted = as_fitted(plain, f"To {PREVALENCE}")
    given = as_fitted({PREVALENCE: study[PREVALENCE]}, f"{asked(study)}{note}")
    return with_moved(study, {**values, **fitted, **given}, f"The fit to {PREVALENCE}")


def _prevalence(study: PrisonStudy, execution: Execution) -> float:
    """At the start of the policy, in the study's own first replicates."""
    settings = {
        "scenarios": [next(iter(study.scenarios))],
        "time.horizon_years": 1,
        "run.replicates": min(study["run.replicates"], _REPLICATES),
    }
    history = run_each(
        replicate_studies(study.with_values(settings)), execution, TapHCVModel
    ).history
    return float(history[:, list(OUTCOMES).index("prevalence"), -1, Setting.PRISON].mean())


def fitted_to_today(study: PrisonStudy, execution: Execution) -> PrisonStudy:
    """The study as it is, unless it has a history and a prevalence that is yet to be met."""
    if not awaits_fit(study):
        return study
    if not study.parameters.time.run_in_years:
        raise InputError(f"{PREVALENCE} is met in the years before time.policy_year. Leave some.")
    if execution.progress is True:
        Console(stderr=True).print(f"Fitting who is arrested to {PREVALENCE}.")
    quiet, goal = replace(execution, progress=False), math.log(max(study[PREVALENCE], 1e-6))
    tried: dict[float, float] = {}  # the error at each factor, both in logarithms
    position, (least, slope, most) = 0.0, _ELASTICITIES
    while len(tried) < _STEPS and position not in tried:
        found = _prevalence(_with_factor(study, math.exp(position), ""), quiet)
        error = math.log(max(found, 1e-6)) - goal
        if tried:
            last = next(reversed(tried))
            slope = float(np.clip((error - tried[last]) / (position - last), least, most))
        tried[position] = error
        if abs(error) > _TOLERANCE:
            position = float(np.clip(position - error / slope, -_WIDEST, _WIDEST))

    best = min(tried, key=lambda each: abs(tried[each]))
    note = (
        f". The model reaches {math.exp(goal + tried[best]):.1%} in its first replicates, by "
        f"making injectors {math.exp(best):.2g} times as likely to be arrested, against others, as "
        "in the nation. Prevalence outside is not fitted to it"
    )
    if abs(tried[best]) > _MISS:
        note += (
            ". That misses the figure, as changing who is arrested can do no more. For the rest, "
            "change the epidemic itself (baseline.prevalence_factor, transmission.prison_ratio)"
        )
    return _with_factor(study, math.exp(best), note)
