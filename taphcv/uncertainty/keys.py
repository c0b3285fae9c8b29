"""The keys that a range may vary: a study's own, or scenarios.NAME.KEY. Either may end in .YEAR."""

from collections.abc import Mapping
from typing import Any

from taphcv.errors import InputError, suggest
from taphcv.parameters.by_year import ByYear, parsed, split_year, written
from taphcv.parameters.fields import Parameter, catalogue
from taphcv.parameters.study import S, Study, value_in

_PREFIX = "scenarios."
UNITS_WITHOUT_RATIOS = ("calendar year", "years of age")


def scenario_key(scenario: str, key: str) -> str:
    return f"{_PREFIX}{scenario}.{key}"


def split_key(study: Study[Any], key: str, origin: str = "A range") -> tuple[str | None, str]:
    """The scenario that a key names, if any, and the study's key. A name may itself hold dots."""
    if not key.startswith(_PREFIX):
        return None, key
    for name in sorted(study.scenarios, key=len, reverse=True):
        if key.startswith(scenario_key(name, "")):
            return name, key.removeprefix(scenario_key(name, ""))
    advice = suggest(key.split(".")[1], study.scenarios)
    raise InputError(f"{origin}: {key} should be scenarios.NAME.KEY. {advice}")


def parameter_at(study: Study[S], key: str) -> Parameter:
    return catalogue(study.schema)[split_year(split_key(study, key)[1])[0]]


def _parameters_at(study: Study[Any], key: str) -> tuple[Any, str]:
    scenario, plain = split_key(study, key)
    return study.parameters if scenario is None else study.parameters_of(scenario), plain


def table_at(study: Study[Any], key: str) -> ByYear | None:
    """The table of years that a key names as a whole, if it has one."""
    parameters, plain = _parameters_at(study, key)
    return getattr(parameters, "tables", {}).get(plain)


def value_at(study: Study[Any], key: str) -> Any:
    """The one number that stands for a table is its first that is not off, from the policy year.

    For the counts of history it is the latest.
    """
    parameters, plain = _parameters_at(study, key)
    if table := table_at(study, key):
        time = parameters.time
        past = range(time.policy_year, time.start_year - 1, -1)
        values = [table.at(y) for y in (past if key.startswith("history.") else time.policy_years)]
        return next(filter(None, values), 0 if 0 in values else None)
    return study[key] if plain == key else value_in(parameters, *split_year(plain))


def _is_own(study: Study[Any], scenario: str, key: str) -> bool:
    """Whether the scenario sets a key itself, or for KEY.YEAR, sets it for that year."""
    changes, (holder, year) = study.scenarios[scenario], split_year(key)
    if year is None or holder not in changes:
        return holder in changes
    own = parsed(changes[holder])
    is_covered = not isinstance(own, ByYear) or own.before is not ... or year >= own.years[0]
    return is_covered and year >= study["time.policy_year"]


def with_own_values(study: Study[Any], key: str) -> dict[str, Any]:
    """The value at a key, and then that of each scenario that sets the key itself."""
    own = [scenario_key(name, key) for name in study.scenarios if _is_own(study, name, key)]
    return {each: value_at(study, each) for each in [key, *own]}


def _moved(table: ByYear, old: float | None, new: float, parameter: Parameter) -> ByYear:
    """Every point in proportion. A point that is off stays off, unless all of them are."""
    points: list[float] = []
    table.mapped(lambda point, _: points.append(point or 0))

    def move(point: float | None, _: str) -> float | None:
        if point == old:
            return new
        if point is None or not old:
            return point
        if parameter.unit in UNITS_WITHOUT_RATIOS:
            moved = point + new - old
        elif parameter.maximum == 1 and max(points) * new > old:
            # No share can pass 1, so all keep their odds ratios instead.
            chance, against = point * new * (1 - old), (1 - point) * (1 - new) * old
            moved = chance / (chance + against) if 0 < point < 1 else point
        else:
            moved = point * new / old
        return round(moved) if parameter.number_type is int else moved

    return table.mapped(move)


def with_moved(study: Study[S], values: Mapping[str, Any], origin: str = "overrides") -> Study[S]:
    """As `with_values`, but a number for a key that has a table moves the whole table.

    Afterwards `value_at` gives that number.
    """
    changes = dict(values)
    for key, value in values.items():
        if table := table_at(study, key):
            old, parameter = value_at(study, key), parameter_at(study, key)
            changes[key] = written(table if value == old else _moved(table, old, value, parameter))
    return study.with_values(changes, origin)
