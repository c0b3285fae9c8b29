"""The members of an ensemble of fits, as changes to a study."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from taphcv.errors import InputError
from taphcv.parameters.by_year import split_year, written
from taphcv.parameters.entries import numeric_parameter
from taphcv.parameters.fields import Parameter
from taphcv.parameters.schema.ensemble import Ensemble
from taphcv.parameters.study import Study
from taphcv.uncertainty.keys import parameter_at, table_at
from taphcv.uncertainty.reach import carried, shown

_KEY = "calibration.ensemble"
_NEVER_FITTED = ("run.", "time.", "economics.")


class Members(NamedTuple):
    """What an ensemble gives a study in some draws."""

    values: dict[str, np.ndarray]  # by key, with one for each draw
    replaced: dict[str, float]  # by key, the study's value whose place those take
    held: list[str]  # keys whose value in the policy year, or in their own year, is the user's


def as_fitted(values: Mapping[str, Any], note: str = "") -> dict[str, dict[str, Any]]:
    """Overrides with the source "fitted", which hold through a study's history too."""
    return {
        key: {"value": value, "source": "fitted", "note": note} for key, value in values.items()
    }


def is_users(study: Study[Any], key: str) -> bool:
    """Whether the study sets a key itself, so that a fit must leave it alone."""
    return bool(study.entries[key].origin) and study.entries[key].source != "fitted"


def overlaps(key: str, others: Iterable[str]) -> bool:
    """Whether one of the others is this key, one of its years, or the whole of which it is one."""
    holder, year = split_year(key)
    return any(
        other in {key, holder} or (year is None and split_year(other)[0] == key) for other in others
    )


def _require_within(limits: Parameter, key: str, values: Iterable[float], origin: str) -> None:
    """The centre comes first."""
    for number, value in enumerate(values):
        if not limits.minimum <= value <= limits.maximum:
            whose = f"member {number}" if number else "the centre"
            raise InputError(
                f"{origin}: {whose} has {key} = {value:g}, outside {shown(limits.minimum)} to "
                f"{shown(limits.maximum)}. Correct it, or calibrate again."
            )


def require_sound(study: Study[Any], ensemble: Ensemble) -> None:
    """Checks every key and every member, drawn or not."""
    origin = f"{study.entries[_KEY].origin or study.preset}: {_KEY}"
    if ensemble.keys and not ensemble.members:
        raise InputError(f"{origin} has keys but no members. Add some, or calibrate again.")
    parameters = [numeric_parameter(key, study.schema, origin) for key in ensemble.keys]
    columns = zip(ensemble.centre, *ensemble.members, strict=True)
    for at, (key, limits, own) in enumerate(zip(ensemble.keys, parameters, columns, strict=True)):
        if key.startswith(_NEVER_FITTED) or limits.number_type is not float:
            raise InputError(f"{origin} names {key}, which cannot be fitted. Remove its column.")
        if overlaps(key, ensemble.keys[:at]):
            raise InputError(f"{origin} gives {key} twice. Keep one of its columns.")
        _require_within(limits, key, own, origin)


def _fitted_value(study: Study[Any], key: str, centre: float) -> float | None:
    """The study's value that came from a fit, or None if the user has replaced it in every year."""
    table, time = table_at(study, key), study.parameters.time
    years = range(time.start_year, time.last_year + 1)
    if study[key] == centre or (table and centre in map(table.at, years)):
        return centre
    return study[key] if study.entries[split_year(key)[0]].source == "fitted" else None


def order_of(ensemble: Ensemble, seed: int) -> np.ndarray:
    """The members' rows, in the order in which they are drawn."""
    return np.random.default_rng(seed).permutation(len(ensemble.members))


def draw_members(study: Study[Any], ensemble: Ensemble, draws: int, seed: int) -> Members:
    """Every member is drawn before any is drawn again, in an order that only the seed decides.

    A value that has been fitted anew, as for a state, keeps each member's offset from the centre.
    """
    require_sound(study, ensemble)
    columns = np.array(ensemble.members)[np.resize(order_of(ensemble, seed), draws)].T
    found = Members({}, {}, [])
    for key, centre, own in zip(ensemble.keys, ensemble.centre, columns, strict=True):
        fitted, limits = _fitted_value(study, key, centre), parameter_at(study, key)
        if fitted is not None:
            found.values[key] = np.array([carried(each, centre, fitted, limits) for each in own])
            found.replaced[key] = fitted
        if fitted is None or fitted != study[key]:
            found.held.append(key)
    return found


def member_entry(study: Study[Any], key: str, replaced: float, value: float) -> dict[str, Any]:
    """The override that puts a member's value in. The user's own years of a table stay."""
    table = table_at(study, key)
    own = table and written(table.mapped(lambda point, _: value if point == replaced else point))
    return as_fitted({key: own if table else value})[key]
