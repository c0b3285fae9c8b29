"""Draws the parameter sets of a probabilistic analysis, from scrambled Sobol points."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Generic

import numpy as np
import pandas as pd
import scipy

from taphcv.errors import InputError
from taphcv.parameters.fields import FitUncertainty
from taphcv.parameters.schema.ensemble import Ensemble
from taphcv.parameters.study import S, Study
from taphcv.uncertainty.distributions import distribution, family_for, is_pert
from taphcv.uncertainty.keys import parameter_at, value_at, with_moved, with_own_values
from taphcv.uncertainty.members import Members, draw_members, member_entry, overlaps
from taphcv.uncertainty.ranges import Range, notices_of
from taphcv.uncertainty.reach import shown

MIN_DRAWS, MAX_DRAWS = 2, 100_000
CALIBRATION, JOINT, ENSEMBLE = "calibration", "joint lognormal", "ensemble"


@dataclass(frozen=True)
class Sample(Generic[S]):
    base: Study[S]
    ranges: Sequence[Range]
    values: pd.DataFrame  # one row for each draw, and one column for each key
    distributions: pd.DataFrame  # one row for each key
    notices: list[str]
    # For each key that comes from an ensemble, the study's value whose place a member's takes.
    replaced: Mapping[str, float] = field(default_factory=dict)

    def study(self, draw: int) -> Study[S]:
        values: dict[str, Any] = {key: self.values.at[draw, key] for key in self.values.columns}
        origin, study = f"Draw {draw + 1} of the parameters", self.base
        member = {
            key: member_entry(study, key, old, values.pop(key))
            for key, old in self.replaced.items()
        }
        # The member goes first, since a range may move a scenario's table that lies on its values.
        study = study.with_values(member, origin) if member else study
        return with_moved(study, values, origin) if values else study

    def studies(self, draws: int) -> list[Study[S]]:
        return [self.study(draw) for draw in range(draws)]


def _from_range(
    study: Study[S], span: Range, key: str, quantiles: np.ndarray
) -> tuple[str, np.ndarray]:
    parameter, low, high = parameter_at(study, key), span.low[key], span.high[key]
    family = family_for(parameter) if span.distribution == "auto" else span.distribution
    if low == high:
        return "fixed", np.full(len(quantiles), low)
    base = value_at(study, key)
    base = (low + high) / 2 if base is None else base
    if family == "uniform" and parameter.number_type is int:
        low, high = low - 0.5, high + 0.5  # so that rounding gives the ends their full share
    try:
        name = "beta over the range" if is_pert(family, base, low, high) else family
        return name, distribution(family, base, low, high).ppf(quantiles)
    except ValueError as error:
        raise InputError(
            f'Range {span.name}: {error}. Change it, or set distribution = "uniform".'
        ) from None


def _from_fit(fit: FitUncertainty, quantiles: np.ndarray) -> np.ndarray:
    """Joint log-normal multiples of the fitted values, whose medians are 1."""
    variances, axes = np.linalg.eigh(fit.log_covariance)
    root = axes * np.sqrt(variances.clip(0)) @ axes.T
    return np.exp(scipy.stats.norm.ppf(quantiles) @ root)


def _within_limits(study: Study[Any], key: str, drawn: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The draws that a key can take, and a notice for each limit at which some were cut."""
    parameter = parameter_at(study, key)
    drawn = drawn.round() if parameter.number_type is int else drawn
    kept = drawn.clip(parameter.minimum, parameter.maximum)
    limits, counts = np.unique(kept[kept != drawn], return_counts=True)
    notices = [
        f"{count:,} of {len(drawn):,} draws of {key} went beyond its limit, and were cut to "
        f"{shown(limit)}."
        for limit, count in zip(limits, counts, strict=True)
    ]
    return kept.astype(int) if parameter.number_type is int else kept, notices


def _from_ensemble(
    study: Study[Any], ensemble: Ensemble | None, draws: int, seed: int, ranged: Collection[str]
) -> Members:
    """Without the keys that a range varies instead."""
    if not (ensemble and ensemble.keys):
        return Members({}, {}, [])
    values, replaced, held = draw_members(study, ensemble, draws, seed)
    kept = [key for key in values if not overlaps(key, ranged)]
    return Members(
        {key: values[key] for key in kept},
        {key: replaced[key] for key in kept},
        [key for key in held if not overlaps(key, ranged)],
    )


def sample(
    study: Study[S],
    ranges: Sequence[Range],
    draws: int,
    seed: int,
    fit: FitUncertainty | None = None,
    ensemble: Ensemble | None = None,
) -> Sample[S]:
    """Ranges are independent unless they share a `together` label. A range's keys move together.

    The keys of `fit` that no range varies are drawn jointly from it, around the study's values and
    the scenarios' own. Those of `ensemble` that no range varies come from its members in turn.
    """
    if not (isinstance(draws, Integral) and MIN_DRAWS <= draws <= MAX_DRAWS):
        raise InputError(
            f"--draws {draws!r}: give a whole number between {MIN_DRAWS} and {MAX_DRAWS:,}."
        )
    drawable = [span for span in ranges if span.distribution != "none"]
    varied, notices = [span for span in drawable if span.low], notices_of(drawable)
    labels = list(dict.fromkeys(span.together or span.name for span in varied))
    ranged = {key for span in varied for key in span.low}
    if fit:
        off = [key for key in fit.keys if not any(with_own_values(study, key).values())]
        fit = fit.without({*ranged, *off})
        notices += [
            f"{key} is {shown(study[key])}, so it is not drawn from the calibration."
            for key in off
            if key not in ranged
        ]
    fitted = fit.keys if fit else []
    values, replaced, held = _from_ensemble(study, ensemble, draws, seed, ranged)
    if held:
        notices.append(
            f"{', '.join(held)}: held at the study's own value, and not drawn from the ensemble. "
            "The fit to history no longer vouches for that value, and the intervals leave out "
            "its uncertainty. A run's history.csv shows what becomes of the past."
        )
    rows = dict.fromkeys(values, ("Fit to the targets", CALIBRATION, ENSEMBLE))
    if not (varied or fitted or values):
        raise InputError(
            " ".join(["No range has a distribution, so there is nothing to draw.", *notices])
        )
    sobol = scipy.stats.qmc.Sobol(max(len(labels) + len(fitted), 1), rng=seed)
    points = sobol.random_base2(math.ceil(math.log2(draws)))[:draws].clip(1e-9, 1 - 1e-9)

    if fit and fitted:
        for key, multiples in zip(fitted, _from_fit(fit, points[:, len(labels) :]).T, strict=True):
            for each, value in with_own_values(study, key).items():
                if value and each not in ranged:
                    values[each] = value * multiples
                    rows[each] = key, CALIBRATION, JOINT
    for span in varied:
        label = span.together or span.name
        for key in span.low:
            if key in rows:
                raise InputError(
                    f"The ranges {rows[key][0]} and {span.name} both vary {key}. "
                    'Give one of them distribution = "none".'
                )
            family, values[key] = _from_range(study, span, key, points[:, labels.index(label)])
            rows[key] = label, span.group, family

    for key, drawn in values.items():
        values[key], cuts = _within_limits(study, key, drawn)
        notices += cuts
    bases = {key: replaced.get(key, value_at(study, key)) for key in values}
    described = [
        (*rows[key], key, bases[key], drawn.mean(), *np.quantile(drawn, [0.025, 0.975]))
        for key, drawn in values.items()
    ]
    columns = ["parameter", "group", "distribution", "key", "base", "mean", "p2_5", "p97_5"]
    distributions = pd.DataFrame(described, columns=columns)
    return Sample(study, ranges, pd.DataFrame(values), distributions, notices, replaced)
