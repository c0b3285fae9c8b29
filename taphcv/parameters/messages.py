"""Turns pydantic's findings into messages that name the key, the value and the fix."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from taphcv.errors import InputError, suggest

M = TypeVar("M", bound=BaseModel)


def _hint(kind: str, value: object, limits: Mapping[str, Any]) -> str:
    if kind == "less_than_equal" and limits["le"] == 1 and isinstance(value, int | float):
        return f" For {value:g}%, write {value / 100:g}." if value <= 100 else ""
    if kind in {"float_type", "int_type"} and isinstance(value, str):
        return (
            " Write a plain number with a decimal point, and no quotes, commas, $ or %"
            " (0.25 for 25%)."
        )
    return ""


def _describe(
    error: Mapping[str, Any], locate: Callable[[str], str], known: Collection[str], name: str
) -> str:
    key = name or ".".join(str(part) for part in error["loc"])
    kind, value = error["type"], error["input"]
    if kind == "value_error":
        problem = str(error["ctx"]["error"])
        problem += "" if problem.endswith((".", "?")) else "."
        return ": ".join(filter(None, [locate(key), key, problem]))
    if kind == "missing":
        return f"{locate(key)}: {key} is missing; add it."
    if kind == "extra_forbidden":
        advice = suggest(str(error["loc"][-1]), known) if known else "Remove it."
        return f"{locate(key)}: unknown key {key}. {advice}"
    if kind == "model_type":
        return f"{locate(key)}: {key or 'this'} should be a table of keys, not {value!r:.60}."
    expected = (
        error["msg"].replace("Input should", "should").replace("valid integer", "whole number")
    )
    hint = _hint(kind, value, error.get("ctx", {}))
    return f"{locate(key)}: {key} = {value!r:.60} {expected}.{hint}"


def explain(
    error: ValidationError,
    locate: Callable[[str], str],
    known: Collection[str] = (),
    name: str = "",
) -> InputError:
    """One line for each of the first few faults. `locate` says where a key was set.

    `name` is what to call a single value that was checked outside its section.
    """
    faults = error.errors()[:8]
    return InputError("\n".join(_describe(fault, locate, known, name) for fault in faults))


def checked(model: type[M], given: object, origin: str) -> M:
    """One table of a file other than a study, such as a target or a range."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise explain(error, lambda key: origin, model.model_fields) from None
