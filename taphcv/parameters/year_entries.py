"""Reads what a user gives for a key that can change by year, and checks the table's form."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from taphcv.errors import InputError, nearest
from taphcv.parameters.by_year import BEFORE, BETWEEN, LINEAR, STEPS, is_by_year, is_year
from taphcv.parameters.fields import NONE, Parameter, Schema
from taphcv.readers.documents import plain
from taphcv.readers.tables import is_frame, read_years

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_YEARS = range(1900, 2301)
_MOST_LAYERS = 100
_EXAMPLE = "{ 2027 = VALUE, 2029 = VALUE }"


def _names_file(value: object) -> bool:
    return isinstance(value, str) and value.strip().casefold().endswith(_SUFFIXES)


def cannot_change(key: str, schema: type[Schema], origin: str) -> InputError:
    others = " `taphcv params` marks the keys that can." if schema.by_year else ""
    return InputError(f"{origin}: {key} cannot change by year. Give it one value.{others}")


def is_meant_by_year(value: Any, parameter: Parameter) -> bool:
    """For a key that cannot change by year: whether the user tried to make it."""
    if is_by_year(value):
        return True
    is_file = _names_file(value) or is_frame(value) or (isinstance(value, dict) and "file" in value)
    return is_file and parameter.number_type is not None


def checked_form(table: Mapping[str, Any], where: str, depth: int = 0) -> dict[str, Any]:
    """Checks the names in a table. Its values are checked when the study is made."""
    if depth > _MOST_LAYERS:
        raise InputError(f"{where} has over {_MOST_LAYERS} layers. Write them as one table.")
    checked = {name: NONE if value is None else value for name, value in table.items()}
    for name, value in table.items():
        if name == BETWEEN:
            checked[name] = str(value).casefold()
            if checked[name] not in (STEPS, LINEAR):
                raise InputError(
                    f'{where}: between = {value!r:.60} is not valid. Write "{LINEAR}" or "{STEPS}".'
                )
        elif name == BEFORE:
            if isinstance(value, dict):
                checked[name] = _with_years(checked_form(value, where, depth + 1), where)
        elif not (is_year(name) and int(name) in _YEARS):
            meant = nearest(name, [BETWEEN, BEFORE, "file"])
            advice = f"Did you mean {meant}?" if meant else f"Write {_EXAMPLE}."
            raise InputError(
                f"{where}: {name:.60} is not a year from {_YEARS[0]} to {_YEARS[-1]}. {advice}"
            )
        elif isinstance(value, dict | list):
            raise InputError(f"{where} in {name} should be one value, not {value!r:.60}.")
    return checked


def _with_years(table: dict[str, Any], where: str) -> dict[str, Any]:
    if not is_by_year(table):
        raise InputError(f"{where}: the table has no years. Write {_EXAMPLE}, or one value.")
    return table


def read_by_year(
    value: Any, parameter: Parameter, where: str, folder: Path
) -> tuple[Any, tuple[str, ...]]:
    """A plain value or a table that lies on nothing yet, and the account of any file read."""
    if _names_file(value) or is_frame(value):
        value = {"file": value}
    if not isinstance(value, dict):
        return value, ()
    account: tuple[str, ...] = ()
    if "file" in value:
        options = {name: own for name, own in value.items() if name not in (BETWEEN, BEFORE)}
        try:
            points = read_years(options, folder, is_share=parameter.maximum == 1)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        value, account = {**points, **{n: value[n] for n in value.keys() - options}}, points.account
    return _with_years(checked_form(plain(value), where), where), account
