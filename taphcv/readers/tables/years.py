"""Read a value for each year, from a table with the columns year and value."""

import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from taphcv.readers.tables.files import read_sheet
from taphcv.readers.tables.frame import is_frame
from taphcv.readers.tables.lines import write_lines
from taphcv.readers.tables.numbers import holds_figure, read_numbers
from taphcv.readers.tables.options import Request, make_request
from taphcv.readers.tables.sheet import Row, Sheet, StoredNumber, list_choices, quote

# Spreadsheets and pandas turn a year into 2027.0, or into its first day.
_YEAR = re.compile(r"((?:19|2[0-3])[0-9]{2})(?:[.,]0+|-01-01(?: 00:00:00)?)?")
_YEAR_HEADING = re.compile(r"(?:calendar[ _]?)?(?:years?|yr)", re.IGNORECASE)
_REMARKS = re.compile(r"(?:note|source|comment|remark)s?", re.IGNORECASE)
_MULTIPLES = re.compile(
    r"thousand|million|billion|\b0{3}s?\b|\$ ?[kmb]n?\b|\((?:[kmb]n?)\)", re.IGNORECASE
)
_PERCENT = re.compile(r"%|per ?cent", re.IGNORECASE)
_DOLLARS = re.compile(r"^(?:US ?)?\$ ?|^USD ?| ?(?:\$|USD)$")
_NO_VALUE = re.compile(r"|-+|\.+|\?|#.*|n/?a|n\.a\.|nan|null", re.IGNORECASE)
_SWITCHES = {"true": True, "false": False}


def _with_year_column(frame: Any) -> Any:
    """A Series, or a frame without a column of years, has them as its index."""
    if frame.ndim == 1:
        frame = frame.to_frame("value")
    if any(_YEAR_HEADING.fullmatch(str(name)) for name in [*frame.columns, *frame.index.names]):
        return frame
    is_years = frame.index.nlevels == 1 and all(_YEAR.fullmatch(str(at)) for at in frame.index)
    return frame.rename_axis("year") if is_years else frame


def _headings(sheet: Sheet) -> tuple[Row, int]:
    """The row of headings, and the column of years. Two bare columns are year and value."""
    for row in sheet.rows:
        found = [at for at, cell in enumerate(row.cells) if _YEAR_HEADING.fullmatch(cell)]
        if len(found) > 1:
            raise sheet.error("several columns are headed year. Keep one.", row.line)
        if found and sum(map(bool, row.cells)) > 1:
            return row, found[0]
    if sheet.rows and all(len(r.cells) == 2 and _YEAR.fullmatch(r.cells[0]) for r in sheet.rows):
        return Row(0, ["year", "value"]), 0
    raise sheet.error(
        "no column is headed year. Write the headings year and value, and a row for each year."
    )


def _value_column(sheet: Sheet, headings: Row, years: int, wanted: str | int | None) -> int:
    others = {at: cell for at, cell in enumerate(headings.cells) if cell and at != years}
    if isinstance(wanted, int):
        found = [at for at in others if at == wanted - 1]
    else:
        name = (wanted or "value").strip().casefold()
        found = [at for at, cell in others.items() if cell.casefold() == name]
    if not found and wanted is None:
        found = [at for at, cell in others.items() if not _REMARKS.fullmatch(cell)]
    if len(found) != 1:
        problem = "it is not clear which column to read" if found else "the values are not there"
        raise sheet.error(
            f"{problem}. Head one column value, or choose from {list_choices(others.values())} "
            'with { file = "...", column = "..." }.',
            headings.line,
        )
    return found[0]


def _rows(sheet: Sheet, headings: Row, years: int, column: int) -> tuple[dict[str, Row], list[int]]:
    """The row of each year, and the lines of the totals and notes that are left out."""
    rows: dict[str, Row] = {}
    left_out = []
    for row in sheet.rows:
        if row.line <= headings.line or row.cells == headings.cells:
            continue
        label = row.cell(years)
        if not (year := _YEAR.fullmatch(label)):
            is_note = not (label[:1].isdigit() or row.cell(column)) or label.startswith("#")
            if not (is_note or label.casefold().startswith(("total", "source", "note"))):
                problem = f"{quote(label)} is not a year" if label else "this row has no year"
                fix = "Write one calendar year, such as 2027, or delete the row."
                raise sheet.error(f"{problem}. {fix}", row.line)
            left_out.append(row.line)
        elif year[1] in rows:
            first = f"{sheet.row_word} {rows[year[1]].line}"
            raise sheet.error(f"{year[1]} is also in {first}. Give each year once.", row.line)
        elif any(row.cells[len(headings.cells) :]) or (
            sheet.delimiter == "," and _is_split(row, headings, column)
        ):
            raise sheet.error(
                "there are more cells than headings. If a number has commas in it, remove them or "
                "put it in quotes.",
                row.line,
            )
        elif _NO_VALUE.fullmatch(row.cell(column)):
            raise sheet.error(
                f'{year[1]} has no value. Fill it in, write "none" to switch it off, or delete '
                "the row.",
                row.line,
            )
        else:
            rows[year[1]] = row
    if not rows:
        raise sheet.error("there are no years below the headings. Add a row for each year.")
    return rows, left_out


def _is_split(row: Row, headings: Row, column: int) -> bool:
    """Whether the end of a number such as 8,000 has slipped into the remarks."""
    return bool(_REMARKS.fullmatch(headings.cell(column + 1))) and bool(
        re.fullmatch("[0-9]{1,3}", row.cell(column + 1))
    )


def _numbers(
    sheet: Sheet, rows: list[Row], column: int, request: Request, heading: str, is_share: bool
) -> tuple[list[float], bool]:
    """The numbers, and whether they were percentages."""
    if _MULTIPLES.search(heading):
        raise sheet.error(
            f"the heading {quote(heading)} says that the values are multiples. Write them in full, "
            "such as 8000000, under the heading value."
        )
    bare = [
        Row(
            row.line, [c if isinstance(c, StoredNumber) else _DOLLARS.sub("", c) for c in row.cells]
        )
        for row in rows
    ]
    numbers = read_numbers(sheet, bare, column, request.decimal)
    signed = [row.cell(column).endswith("%") for row in rows]
    in_percent = any(signed) or bool(_PERCENT.search(heading))
    if in_percent and not is_share:
        raise sheet.error("the values are percentages, but this key is no share. Write numbers.")
    for row, number, has_sign in zip(rows, numbers, signed, strict=True):
        if any(signed) and number and not has_sign:
            raise sheet.error(
                f"{quote(row.cell(column))} has no % sign, but other values do. Write all alike.",
                row.line,
            )
    if in_percent and not any(signed) and 0 < max(numbers) <= 1:
        raise sheet.error(
            f"the heading {quote(heading)} says percent, but no value is above 1. Add % to each "
            "value, or head the column value if they are proportions."
        )
    scaled = [number / Decimal(100) if in_percent else number for number in numbers]
    return [int(n) if n == int(n) and n < 1e16 else float(n) for n in scaled], in_percent


def values_by_year(
    options: Mapping[str, object], folder: Path, is_share: bool
) -> tuple[dict[str, object], str]:
    """Numbers, words or switches by year, and a paragraph that says what was read."""
    if is_frame(options["file"]):
        options = {**options, "file": _with_year_column(options["file"])}
    request = make_request("years", options, folder, "both")
    sheet = read_sheet(request)
    headings, years = _headings(sheet)
    column = _value_column(sheet, headings, years, request.column)
    rows, left_out = _rows(sheet, headings, years, column)

    cells = {year: row.cell(column) for year, row in sorted(rows.items())}
    values: dict[str, object] = {y: _SWITCHES.get(c.casefold(), c) for y, c in cells.items()}
    numeric = [y for y, cell in cells.items() if holds_figure(_DOLLARS.sub("", cell))]
    heading, in_percent = headings.cell(column), False
    if numeric:
        own = [rows[year] for year in numeric]
        numbers, in_percent = _numbers(sheet, own, column, request, heading, is_share)
        values |= zip(numeric, numbers, strict=True)

    source = sheet.path.name + f", sheet {quote(sheet.name)}" * bool(sheet.name)
    source += f" (read as {sheet.encoding})" * bool(sheet.encoding)
    first, last = min(values), max(values)
    sentences = [
        f"{source}, {_lines(sheet, [row.line for row in rows.values()])}",
        f"Years: {len(values)}, {first} to {last}",
        f"Values: column {column + 1}{f', {quote(heading)}' * bool(headings.line)}"
        f"{', in percent' * in_percent}, from {values[first]} to {values[last]}",
        *[f"Left out: {_lines(sheet, left_out)} (a total or a note)"] * bool(left_out),
    ]
    return values, ". ".join(sentences) + "."


def _lines(sheet: Sheet, lines: list[int]) -> str:
    return f"{sheet.row_word}{'s' * (len(lines) > 1)} {write_lines(lines, 5)}"
