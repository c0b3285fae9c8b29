"""A targets file: what to fit, and which parameters are free within which bounds."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from taphcv.calibration.observations import (
    Factor,
    Measured,
    Observation,
    Settings,
    Years,
    calls_for_ensemble,
    observations_in,
)
from taphcv.errors import InputError
from taphcv.parameters.by_year import split_year
from taphcv.parameters.entries import numeric_parameter
from taphcv.parameters.fields import Table
from taphcv.parameters.loading import PrisonStudy, load, preset_names
from taphcv.parameters.messages import checked
from taphcv.readers.documents import read_named_tables
from taphcv.readers.text import read_text

SHIPPED = Path(__file__).parent / "shipped"
_SIGNIFICANT_DIGITS = 4
_LINEAR_WIDTH = 2.0  # so that one step suits both scales


class Target(Measured):
    years: Years
    value: Annotated[float, Field(gt=0)]
    tolerance: Annotated[float, Field(gt=0, lt=1)] = 0.05


class _Bounds(Table):
    low: float
    high: float
    start: float | None = None


@dataclass(frozen=True)
class Free:
    """A parameter to fit. The search works on its logarithm, unless its bounds reach 0."""

    key: str
    start: float
    low: float
    high: float
    whole: bool = False

    def position(self, value: float) -> float:
        if self.low > 0:
            return math.log(value)
        return _LINEAR_WIDTH * (value - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        """Rounded as it will be written, so that the values written are the values tested."""
        if self.low > 0:
            value = math.exp(position)
        else:
            value = self.low + position / _LINEAR_WIDTH * (self.high - self.low)
        value = min(max(float(f"{value:.{_SIGNIFICANT_DIGITS}g}"), self.low), self.high)
        return round(value) if self.whole else value


@dataclass(frozen=True)
class Problem:
    targets: dict[str, Target]
    free: list[Free]
    text: str = ""  # the file, kept with the record of the fit


@dataclass(frozen=True)
class EnsembleProblem:
    settings: Settings
    observations: list[Observation]
    factors: dict[str, Factor]
    free: list[Free]  # each `start` is the median of a prior
    text: str = ""


def _dotted(tables: dict[str, Any]) -> dict[str, Any]:
    """Reads [free.a.b] as [free."a.b"]."""
    found: dict[str, Any] = {}
    for name, table in tables.items():
        if isinstance(table, dict) and table and all(isinstance(v, dict) for v in table.values()):
            found |= {f"{name}.{key}": inner for key, inner in _dotted(table).items()}
        else:
            found[name] = table
    return found


def _free(key: str, given: object, study: PrisonStudy, path: Path, from_study: bool) -> Free:
    """A search starts from the study's value. A prior must not depend on an earlier fit."""
    parameter = numeric_parameter(key, study.schema, str(path))
    origin = f"{path}, free parameter {key}"
    if key.startswith(("run.", "time.")):
        raise InputError(f"{origin}: this sets up the simulation, so it cannot be fitted.")
    if split_year(key)[0] in next(iter(study.scenarios.values())):
        raise InputError(f"{origin}: the first scenario overrides it. Remove it from there.")
    bounds = checked(_Bounds, given, origin)
    low, high = bounds.low, bounds.high
    if low >= high:
        raise InputError(f"{origin}: low ({low:g}) must be below high ({high:g}).")
    start = bounds.start
    if start is None and not from_study:
        start = math.sqrt(low * high) if low > 0 else (low + high) / 2
    elif start is None:
        start = (low + high) / 2 if study[key] is None else min(max(study[key], low), high)
    elif not low <= start <= high:
        raise InputError(f"{origin}: start ({start:g}) must lie between low and high.")
    for bound in (low, high):
        study.with_values({key: bound}, origin)
    return Free(key, start, low, high, parameter.number_type is int)


def _locate(name: str | Path | None, study: PrisonStudy) -> Path:
    if name is None:
        if study["population.size"] != load(preset=study.preset)["population.size"]:
            raise InputError(
                f"The targets of {study.preset} are for the whole country, and this study has "
                "another population.size. Give targets of your own (--targets)."
            )
        name = study.preset
    if str(name) in preset_names(SHIPPED) and not Path(name).is_file():
        return SHIPPED / f"{name}.toml"
    return Path(name)


def _require_simulated(years: Sequence[int], study: PrisonStudy, origin: str) -> None:
    time = study.parameters.time
    if years[0] < time.start_year or years[1] > time.last_year:
        raise InputError(
            f"{origin}: years must lie within those simulated, "
            f"{time.start_year} to {time.last_year}."
        )


def _ensemble_problem(
    document: dict[str, Any], study: PrisonStudy, path: Path, members: int | None
) -> EnsembleProblem:
    settings = checked(Settings, document.get("ensemble", {}), f"{path}, [ensemble]")
    if members is not None:
        settings = checked(Settings, {**dict(settings), "members": members}, "--replicates")
    if not isinstance(tables := document.get("factors", {}), dict):
        raise InputError(f"{path}: give each factor a table [factors.NAME].")
    factors = {name: checked(Factor, own, f"{path}, factor {name}") for name, own in tables.items()}
    observations: list[Observation] = []
    for label, table in document["targets"].items():
        origin = f"{path}, target {label}"
        for one in observations_in(label, table, factors, settings.until, origin):
            _require_simulated(one.years, study, origin)
            observations.append(one)
    name, count = Counter(one.name for one in observations).most_common(1)[0]
    if count > 1:
        raise InputError(f"{path}: two targets are both called {name}. Rename one.")
    if not any(one.is_fitted for one in observations):
        raise InputError(f"{path}: no target is to be fitted. Check fit and ensemble.until.")
    free = [_free(key, own, study, path, False) for key, own in _dotted(document["free"]).items()]
    keys = [one.key for one in free]
    for key in keys:
        if (holder := split_year(key)[0]) != key and holder in keys:
            raise InputError(f"{path}: both {holder} and {key} are free. Remove one.")
    for name in factors:
        if name not in {one.factor for one in observations}:
            raise InputError(
                f"{path}: no target uses the factor {name}. "
                "Use it in times or divided_by, or remove it."
            )
        if name in keys:
            raise InputError(f"{path}: the factor {name} has a free parameter's name. Rename it.")
    return EnsembleProblem(settings, observations, factors, free, read_text(path))


def read_problem(
    name: str | Path | None, study: PrisonStudy, members: int | None = None
) -> Problem | EnsembleProblem:
    """`name` is a file or the name of shipped targets. None means those of the study's preset.

    `members` replaces the file's own, if it asks for an ensemble.
    """
    path = _locate(name, study)
    document = read_named_tables(path, "targets", "free", optional=("ensemble", "factors"))
    if calls_for_ensemble(document):
        return _ensemble_problem(document, study, path, members)
    targets = {}
    for label, given in document["targets"].items():
        origin = f"{path}, target {label}"
        targets[label] = checked(Target, given, origin)
        _require_simulated(targets[label].years, study, origin)
    free = [_free(key, own, study, path, True) for key, own in _dotted(document["free"]).items()]
    return Problem(targets, free, read_text(path))
