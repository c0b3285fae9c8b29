"""Matches what a preset, a study file or an override says against a schema's keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from taphcv.errors import InputError, nearest, suggest
from taphcv.parameters.by_year import (
    BETWEEN,
    is_by_year,
    is_year,
    laid_over,
    same,
    split_year,
    with_points,
)
from taphcv.parameters.fields import Parameter, Schema, catalogue, keys_by_year
from taphcv.parameters.labels import LONGEST
from taphcv.parameters.year_entries import (
    cannot_change,
    checked_form,
    is_meant_by_year,
    read_by_year,
)
from taphcv.readers.documents import plain
from taphcv.readers.tables import ReadTable, is_frame, names_files, read_table

USER = "user"
SOURCES = ("printed", "corrected", "assumed", "fitted", USER)
LAST_YEAR_ON_RECORD = "history.last_year"
RECORDS = ("history.", "observed.")  # whose single values are not today's practice
MAX_NAME_LENGTH = 80
_EVERYDAY_WORDS = {
    "prevalence": ["observed.prisoners_viraemic", "baseline.prison_prevalence"],
    "budget": ["treatment.cap.dollars"],
    "price": ["costs.prison_drugs.per_course"],
}


@dataclass(frozen=True)
class Entry:
    """One parameter's value and where it came from."""

    value: Any
    source: str = USER
    note: str = ""
    printed: Any = None  # what the paper prints, where that is not the value
    origin: str = field(default="", compare=False)  # the file or option; blank for a preset
    account: tuple[str, ...] = field(default=(), compare=False)  # of a table read from a file


def unknown_key(key: str, valid: Mapping[str, Any], origin: str) -> InputError:
    """The error for a key that is not in the schema, with the nearest one that is."""
    same_ending = [name for name in valid if f".{name}".endswith(f".{key}")]
    inside = [name for name in valid if name.startswith(f"{key}.")]
    if inside:
        return InputError(f"{origin}: {key} is a section. Set one of: {', '.join(inside[:12])}.")
    everyday = [name for name in _EVERYDAY_WORDS.get(key.casefold(), []) if name in valid]
    meant = " or ".join(everyday or same_ending) or nearest(key, valid)
    sections = ", ".join(dict.fromkeys(name.split(".")[0] for name in valid))
    advice = f"Did you mean {meant}?" if meant else f"The sections are: {sections}."
    return InputError(f"{origin}: unknown key {key}. {advice}")


def numeric_parameter(key: str, schema: type[Schema], origin: str) -> Parameter:
    """What the schema says about a key that is to be varied, which must hold a number.

    KEY.YEAR names one year's point.
    """
    valid, (key, year) = catalogue(schema), split_year(key)
    if key not in valid:
        raise unknown_key(key, valid, origin)
    if year is not None and key not in keys_by_year(schema):
        raise cannot_change(key, schema, origin)
    if valid[key].number_type is None:
        raise InputError(
            f"{origin}: {key} is not a number, so it cannot be varied. Choose another."
        )
    return valid[key]


def _with_source(key: str, given: Mapping[str, Any], origin: str) -> Entry:
    """Reads the long form, { value = ..., source = "...", note = "..." }."""
    allowed = ("value", "source", "note", "printed")
    for name in given:
        if name not in allowed:
            raise InputError(f"{origin}: unknown key {key}.{name}. {suggest(name, allowed)}")
    source = str(given.get("source", USER))
    if source not in SOURCES:
        raise InputError(f"{origin}: {key} has the source {source}. {suggest(source, SOURCES)}")
    return Entry(given["value"], source, str(given.get("note", "")), given.get("printed"), origin)


class _Points(dict[str, Any]):
    """Single points, as KEY.YEAR gives them, which keep the other points of the key's table."""


def _is_long(value: Any) -> bool:
    return isinstance(value, dict) and "value" in value


def _walk(key: str, entry: Entry, valid: Mapping[str, Any]) -> Iterator[tuple[str, Entry]]:
    """Descends through sections to parameters. A section's source holds for all inside it."""
    if _is_long(entry.value) and key:
        entry = _with_source(key, entry.value, entry.origin)
    holder, _, column = key.rpartition(".")
    # TOML nests KEY.2016 = { value = ..., source = ... }, which is still one point.
    has_points = is_by_year(entry.value) and any(map(_is_long, entry.value.values()))
    if key in valid and not has_points:
        yield key, entry
    elif holder in valid:
        part = _Points if is_year(column) or column == BETWEEN else dict
        yield holder, replace(entry, value=part({column: entry.value}))
    elif isinstance(entry.value, dict) and entry.value:
        for name, inner in entry.value.items():
            yield from _walk(f"{key}.{name}" if key else name, replace(entry, value=inner), valid)
    elif key and not (entry.value == {} and any(name.startswith(f"{key}.") for name in valid)):
        raise unknown_key(key, valid, entry.origin)


def _gathered(
    given: Mapping[str, Any], valid: Mapping[str, Any], origin: str
) -> tuple[dict[str, Entry], dict[str, Entry]]:
    """Whole values by key, and single points by key."""
    values: dict[str, Entry] = {}
    points: dict[str, Entry] = {}
    for key, entry in _walk("", Entry(dict(given), origin=origin), valid):
        found = points if isinstance(entry.value, _Points) else values
        if key in found and isinstance(entry.value, dict) and isinstance(found[key].value, dict):
            entry = replace(entry, value={**found[key].value, **entry.value})
        found[key] = entry
    return values, points


def _with_columns(
    key: str, entry: Entry, parameter: Parameter, before: Entry | None, folder: Path
) -> Entry:
    """For a key that cannot change by year: reads its file, or keeps the columns not given."""
    entry = replace(entry, value=plain(entry.value))
    if is_frame(entry.value) and not parameter.table_kind:
        entry = replace(entry, value=entry.value.to_dict("list"))
    if parameter.table_kind and names_files(entry.value):
        try:
            table = read_table(parameter.table_kind, entry.value, folder)
        except InputError as error:
            raise InputError(f"{entry.origin}: {key}: {error}") from None
        return replace(entry, value=dict(table), account=table.account)
    if before and isinstance(entry.value, dict) and isinstance(before.value, dict):
        return replace(entry, value={**before.value, **entry.value})
    return entry


def is_practice(key: str, schema: type[Schema]) -> bool:
    return key.split(".")[0] in schema.practice


def first_year_after_record(entries: Mapping[str, Entry]) -> int | None:
    last = entries[LAST_YEAR_ON_RECORD].value if LAST_YEAR_ON_RECORD in entries else None
    return int(last) + 1 if isinstance(last, int | float) and 1900 <= last < 2300 else None


def _over_the_study(
    key: str, entry: Entry, beneath: Any, schema: type[Schema], today: int | None
) -> Entry:
    """A single value does not rewrite the years on record, unless it was fitted to them."""
    value = entry.value
    is_todays = is_by_year(beneath) or (is_practice(key, schema) and entry.source != "fitted")
    if today and is_todays and not (is_by_year(value) or key.startswith(RECORDS)):
        value = {str(today): value}
    return replace(entry, value=laid_over(value, beneath))


def _with_points(key: str, points: Entry, whole: Entry | None, beneath: Any) -> Entry:
    where, value = f"{points.origin}: {key}", whole.value if whole else beneath
    given = checked_form(plain(points.value), where)
    if not (is_by_year(given) or is_by_year(value)):
        raise InputError(f"{where} has no table of years, so between has no use. Give the years.")
    return replace(points, value=with_points(value, given), account=whole.account if whole else ())


def read_entries(
    given: Mapping[str, Any],
    schema: type[Schema],
    origin: str,
    folder: Path,
    current: Mapping[str, Entry],
    own: Mapping[str, Any] | None = None,
) -> dict[str, Entry]:
    """The entries that `given` changes, with tables read from their files in `folder`.

    Tables of years are laid over `current`. A preset or a scenario has none, and lays its tables
    itself. Its single points go into `own`, the values that it has so far.
    """
    valid, by_year = catalogue(schema), keys_by_year(schema)
    found, points = _gathered(given, valid, origin)
    today = first_year_after_record(found if LAST_YEAR_ON_RECORD in found else current)
    for key, entry in found.items():
        if key in by_year:
            value, account = read_by_year(entry.value, valid[key], f"{origin}: {key}", folder)
            found[key] = replace(entry, value=value, account=account)
            if key in current:
                found[key] = _over_the_study(key, found[key], current[key].value, schema, today)
        elif is_meant_by_year(entry.value, valid[key]):
            raise cannot_change(key, schema, origin)
        else:
            found[key] = _with_columns(key, entry, valid[key], current.get(key), folder)
    for key, entry in points.items():
        if key not in by_year:
            raise cannot_change(key, schema, origin)
        beneath = current[key].value if key in current else (own or {}).get(key, ...)
        found[key] = _with_points(key, entry, found.get(key), beneath)

    # Practice that a study states is its own even if the preset agrees, so that a fit leaves it
    # alone. A saved study lists every key, and so states none.
    is_stated = today is not None and len(found) < len(valid) / 2
    changed = {}
    for key, entry in found.items():
        before = current.get(key)
        is_repeated = before and not before.origin and same(entry.value, before.value)
        if is_stated and is_repeated and is_practice(key, schema) and entry.source == USER:
            entry = replace(entry, note=entry.note or "As in the preset")
        if before is None:
            changed[key] = entry
        elif (
            entry.source != USER
            or entry.note
            or entry.account
            or not same(entry.value, before.value)
        ):
            was_printed = before.value if before.source == "printed" else before.printed
            changed[key] = replace(entry, printed=entry.printed or was_printed)
    return changed


def _with_account(entry: Entry) -> Any:
    """A scenario keeps only values, so a table from a file carries its account itself."""
    if not (entry.account and isinstance(entry.value, dict)):
        return entry.value
    table = ReadTable(entry.value)
    table.account = entry.account
    return table


def read_scenario(
    given: Any, schema: type[Schema], name: str, origin: str, folder: Path, own: Mapping[str, Any]
) -> dict[str, Any]:
    """The values that one scenario changes, by dotted key. `own` are those that it had."""
    if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME_LENGTH):
        raise InputError(
            f"{origin}: the scenario name {name!r:.90} should be 1 to {MAX_NAME_LENGTH} "
            "printable characters."
        )
    where = f"{origin}, scenario {name}"
    if not isinstance(given, dict):
        raise InputError(f"{where}: write a table, [scenarios.NAME], with the changes below it.")
    for key in given.keys() - LONGEST.keys():
        if meant := nearest(key, LONGEST):
            raise InputError(f"{where}: unknown key {key}. Did you mean {meant}?")
    given = {key: value for key, value in given.items() if key not in LONGEST}
    entries = read_entries(given, schema, where, folder, {}, own)
    for key in entries:
        if key.split(".")[0] not in schema.scenario_sections or key in schema.study_only:
            raise InputError(
                f"{where}: {key} is the same in every scenario, so set it above the first "
                f"[scenarios] table. A scenario may change: {', '.join(schema.scenario_sections)}."
            )
    return {key: _with_account(entry) for key, entry in entries.items()}
