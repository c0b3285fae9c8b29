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
_FEWEST_ADMITTED = 0.95  # as a share of the admissions without the factor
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


def _simulated(study: PrisonStudy, execution: Execution) -> tuple[float, float]:
    """Prevalence when the policy starts, and the admissions before, in the first replicates."""
    settings = {
        "scenarios": [next(iter(study.scenarios))],
        "time.horizon_years": 1,
        "run.replicates": min(study["run.replicates"], _REPLICATES),
    }
    history = run_each(
        replicate_studies(study.with_values(settings)), execution, TapHCVModel
    ).history
    inside = dict(zip(OUTCOMES, history[..., Setting.PRISON].mean(axis=0), strict=True))
    return float(inside["prevalence"][-1]), float(inside["admissions"].sum())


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
    too_far, usual = math.inf, 0.0
    for _ in range(_STEPS):
        if position in tried:
            break
        found, admitted = _simulated(_with_factor(study, math.exp(position), ""), quiet)
        usual = usual or admitted
        is_steered = study["history.admissions"] is not None
        if is_steered and position > max(tried, default=0) and admitted < _FEWEST_ADMITTED * usual:
            # Too few injectors are left outside, and prevalence would rise by emptying the prisons.
            too_far, position = position, (position + max(tried)) / 2
            continue
        error = math.log(max(found, 1e-6)) - goal
        if tried:
            last = next(reversed(tried))
            slope = float(np.clip((error - tried[last]) / (position - last), least, most))
        tried[position] = error
        if abs(error) > _TOLERANCE:
            ceiling = min((max(tried) + too_far) / 2, _WIDEST)
            position = float(np.clip(position - error / slope, -_WIDEST, ceiling))

    best = min(tried, key=lambda each: abs(tried[each]))
    factor = float(f"{math.exp(best):.2g}")
    note = (
        f". The model reaches {math.exp(goal + tried[best]):.1%} in its first replicates, by "
        f"making injectors {factor:g} times as likely to be arrested, against others, as in the "
        "nation. Prevalence outside is not fitted to it"
    )
    if abs(tried[best]) > _MISS:
        why = "other entrants are infected too"
        if tried[best] < 0:
            why = "there are too few infected injectors to fill the prisons"
        note += (
            f". That misses the figure, as changing who is arrested can do no more: {why}. For the "
            "rest, change the epidemic itself (baseline.prevalence_factor, "
            "transmission.prison_ratio)"
        )
    return _with_factor(study, math.exp(best), note)
