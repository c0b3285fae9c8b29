"""The keys that a range may vary: a study's own, or scenarios.NAME.KEY. Either may end in .YEAR."""

from typing import Any

from taphcv.errors import InputError, suggest
from taphcv.parameters.by_year import split_year
from taphcv.parameters.fields import Parameter, catalogue
from taphcv.parameters.study import S, Study, value_in

_PREFIX = "scenarios."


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


def value_at(study: Study[Any], key: str) -> Any:
    scenario, plain = split_key(study, key)
    if scenario is None:
        return study[key]
    return value_in(study.parameters_of(scenario), *split_year(plain))


def with_own_values(study: Study[Any], key: str) -> dict[str, Any]:
    """The value at a key, and then that of each scenario that sets the key itself."""
    own = [scenario_key(name, key) for name, changes in study.scenarios.items() if key in changes]
    return {each: value_at(study, each) for each in [key, *own]}
