"""What a study file says about a table: its files, and the options that settle ambiguity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from taphcv.errors import InputError, suggest
from taphcv.readers.tables.frame import FRAME, is_frame
from taphcv.readers.tables.lines import parse_lines
from taphcv.readers.tables.sheet import clean
from taphcv.readers.text import in_home

TableKind = Literal["life_table", "age_structure", "prevalence", "sentences", "years"]
Sex = Literal["male", "female", "both"]

MAX_YEARS = 130  # of age or of a sentence

_SEXES = ("male", "female")
_CELLS = ("sheet", "rows", "labels", "column", "across")
_COMMON = ("file", "year", "state", "where", *_CELLS, "unit", "decimal")
_OPTIONS: dict[TableKind, tuple[str, ...]] = {
    "life_table": (*_COMMON, *_SEXES, "period", "measure"),
    "age_structure": (*_COMMON, *_SEXES),
    "prevalence": (*_COMMON, *_SEXES),
    "sentences": (*_COMMON, "longest"),
    "years": ("file", "sheet", "column", "decimal"),
}
_PROBABILITY_UNITS = ("percent", "proportion", "per 1000", "per 100000")
_SHARE_UNITS = ("percent", "proportion", "count")


@dataclass(frozen=True)
class Request:
    """The wish for one column of numbers: one sex's, from one file."""

    kind: TableKind
    sex: Sex
    path: Path
    sex_is_stated: bool = False  # the user named a file or cells for this sex
    frame: Any = None  # a DataFrame, in place of the file
    year: int | None = None
    state: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    rows: frozenset[int] = frozenset()
    labels: str | int | tuple[str, ...] | None = None  # their column, or the labels themselves
    column: str | int | None = None
    across: bool | None = None
    unit: str | None = None
    decimal: str | None = None
    period: str | None = None
    measure: str | None = None
    longest: float | None = None

    @property
    def names_cells(self) -> bool:
        """Whether the user has said where everything is, so that nothing need be looked for."""
        return bool(self.rows) and self.labels is not None and self.column is not None


def names_files(spec: object) -> bool:
    """Whether a study file's value points to files, rather than holding the table itself."""
    if isinstance(spec, Mapping):
        return any(key in _COMMON or _is_source(value) for key, value in spec.items())
    return _is_source(spec)


def _is_source(value: object) -> bool:
    # A Series under "male" is a column of an inline table.
    return isinstance(value, str) or (is_frame(value) and getattr(value, "ndim", 0) == 2)


def make_request(kind: TableKind, options: Mapping[str, object], folder: Path, sex: Sex) -> Request:
    """Check the options, and keep those that apply to one sex."""
    for name in options:
        if name not in _OPTIONS[kind]:
            raise InputError(f"Unknown option {name}. {suggest(name, _OPTIONS[kind])}")
    units = _SHARE_UNITS if kind in ("age_structure", "sentences") else _PROBABILITY_UNITS
    source, where = _source(options, sex), options.get("where", {})
    filters = _filters(where, sex)
    by_sex = [options.get(name) for name in _CELLS]
    by_sex += where.values() if isinstance(where, Mapping) else []
    return Request(
        kind=kind,
        sex=sex,
        path=_path(source, folder) if isinstance(source, str) else FRAME,
        sex_is_stated=sex in options or any(isinstance(value, Mapping) for value in by_sex),
        frame=None if isinstance(source, str) else source,
        state=_state(options.get("state")),
        rows=_rows(_for_sex(options.get("rows"), sex)),
        labels=_labels(options, sex),
        across=_switch(options, "across"),
        measure=_choice(options, "measure", ("probability", "rate")),
        year=_year(options.get("year")),
        where=filters,
        sheet=_name_or_position(options, "sheet", sex),
        column=_name_or_position(options, "column", sex),
        unit=_choice(options, "unit", units),
        decimal=_choice(options, "decimal", (".", ",")),
        period=_choice(options, "period", ("year", "band")),
        longest=_longest(options.get("longest")),
    )


def _source(options: Mapping[str, object], sex: Sex) -> object:
    """The name of one sex's file, or its DataFrame."""
    given = options.keys() & {"file", *_SEXES}
    if given not in ({"file"}, set(_SEXES)):
        by_sex = "" if sex == "both" else ', or else both male = "..." and female = "..."'
        raise InputError(f'Name the table with file = "..."{by_sex}.')
    key = "file" if "file" in given else sex
    name = options[key]
    if not is_frame(name) and not (isinstance(name, str) and name.strip()):
        raise InputError(f'{key} = {name!r} is not a file name. Write {key} = "table.csv".')
    return name


def _path(name: str, folder: Path) -> Path:
    if any(character in name for character in "\b\t\n\f\r"):
        raise InputError(
            f"The file name {name!r} holds a control character, as a backslash between double "
            "quotes starts an escape. Use forward slashes or single quotes."
        )
    return folder / in_home(Path(name.strip().replace("\\", "/")))


def _year(value: object) -> int | None:
    if value is None:
        return None
    text = str(value).strip()
    if len(text) != 4 or not text.isdecimal():
        raise InputError(f"year = {value!r} is not a year. Write, for example, year = 2017.")
    return int(text)


def _for_sex(value: object, sex: Sex) -> object:
    by_sex = isinstance(value, Mapping) and sex in value and value.keys() == set(_SEXES)
    return value[sex] if by_sex and isinstance(value, Mapping) else value


def _state(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, str) and value.strip():
        return clean(value)
    raise InputError(f'state = {value!r} is not a name. Write, for example, state = "Ohio".')


def _filters(value: object, sex: Sex) -> dict[str, str]:
    if isinstance(value, Mapping):
        wanted = {heading: _for_sex(cell, sex) for heading, cell in value.items()}
        if all(isinstance(cell, str | int) for cell in wanted.values()):
            return {heading: clean(str(cell)) for heading, cell in wanted.items()}
    raise InputError('where takes headings and values, such as where = { state = "Ohio" }.')


def _rows(value: object) -> frozenset[int]:
    if value is None:
        return frozenset()
    # A list is refused, since [14, 24] could be two lines or eleven.
    lines = parse_lines(str(value)) if type(value) in (str, int) else None
    if lines is None:
        raise InputError(
            f"rows = {value!r:.60} is not valid. Give line numbers from 1 in quotes, in the form "
            '"FIRST-LAST" or "FIRST-LAST, FIRST-LAST".'
        )
    return lines


def _labels(options: Mapping[str, object], sex: Sex) -> str | int | tuple[str, ...] | None:
    value = _for_sex(options.get("labels"), sex)
    if not isinstance(value, list):
        return _name_or_position(options, "labels", sex)
    if not options.keys() >= {"rows", "column"}:
        raise InputError("A list of labels needs rows and column too, to say what they label.")
    return tuple(clean(str(label)) for label in value)


def _switch(options: Mapping[str, object], name: str) -> bool | None:
    value = options.get(name)
    if value is None or isinstance(value, bool):
        return value
    raise InputError(f"{name} = {value!r} is not valid. Write true or false.")


def _name_or_position(options: Mapping[str, object], name: str, sex: Sex) -> str | int | None:
    value = _for_sex(options.get(name), sex)
    if value is None or isinstance(value, str) or (type(value) is int and value > 0):
        return value
    by_sex = "" if sex == "both" else ', or { male = "...", female = "..." }'
    raise InputError(f"{name} = {value!r} is not valid. Give a name, a position from 1{by_sex}.")


def _choice(options: Mapping[str, object], name: str, choices: tuple[str, ...]) -> str | None:
    if name not in options:
        return None
    value = str(options[name]).strip().casefold()
    if value not in choices:
        listed = " or ".join(f'"{choice}"' for choice in choices)
        raise InputError(f"{name} = {options[name]!r} is not valid. Write {name} = {listed}.")
    return value


def _longest(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= MAX_YEARS:
        raise InputError(f"longest = {value!r} is not valid. Give years, up to {MAX_YEARS}.")
    return value
