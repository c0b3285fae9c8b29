"""Every table of the findings in one Excel workbook, a sheet each.

XlsxWriter makes the workbook, with its headings and its list of texts. The rows are put in
afterwards, a column at a time, because it would take seconds over a run's 300,000 cells.
"""

import math
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import lru_cache, partial
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_MOST_ROWS, _MOST_LETTERS_IN_CELL, _MOST_LETTERS_IN_NAME, _WIDEST = 1_048_575, 32_767, 31, 60
_CREATED = datetime(2000, 1, 1)  # fixed, so that equal tables give equal files


def _cell(value: object, number_of: Callable[[str], int]) -> str:
    """What follows a cell's address. Text has its own type, so it is never taken for a formula."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, int | float) and math.isfinite(value):
        return f"><v>{value:.16G}</v></c>"
    if isinstance(value, str):
        return f' t="s"><v>{number_of(value)}</v></c>' if value else "/>"
    return "/>" if pd.isna(value) else _cell(str(value), number_of)  # type: ignore[call-overload]


def _fill(sheet: Worksheet, table: pd.DataFrame, bold: Format, texts: dict[str, int]) -> bytes:
    """Writes the headings, and gives the XML of the rows. `texts` numbers the workbook's texts."""

    def number_of(text: str, column: int = 0, row: int = len(table)) -> int:
        text = text[:_MOST_LETTERS_IN_CELL]
        if text not in texts or row == 0:
            sheet.write_string(row, column, text, bold)  # which lists it, in the order of first use
        return texts.setdefault(text, len(texts))

    cell_of = lru_cache(None, typed=True)(partial(_cell, number_of=number_of))  # many repeat
    rows, columns = [str(row) for row in range(2, len(table) + 2)], []
    for index, header in enumerate(table.columns):
        values, letters = table[header].tolist(), xl_col_to_name(index)
        words = [header, *(value for value in set(values) if isinstance(value, str))]
        sheet.set_column(index, index, min(max(12, *map(len, words)) + 3, _WIDEST))
        number_of(header, index, 0)
        cells = zip(rows, map(cell_of, values), strict=True)
        columns.append([f'<c r="{letters}{row}"{cell}' for row, cell in cells])
    if rows:
        sheet.write_blank(len(table), 0, None, bold)  # so that the sheet states its true size
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    lines = zip(rows, *columns, strict=True)
    return "".join(f'<row r="{row}">{"".join(cells)}</row>' for row, *cells in lines).encode()


def _with_rows(workbook: BytesIO, rows_by_part: Mapping[str, bytes]) -> bytes:
    file = BytesIO()
    with ZipFile(workbook) as before, ZipFile(file, "w") as after:
        for part in before.infolist():
            xml = before.read(part)
            if rows := rows_by_part.get(part.filename):
                xml = xml[: xml.index(b"</row>") + 6] + rows + xml[xml.index(b"</sheetData>") :]
            after.writestr(part, xml, ZIP_DEFLATED, compresslevel=2)
    return file.getvalue()


def workbook_of(tables: Mapping[str, pd.DataFrame]) -> bytes:
    file, rows_by_part = BytesIO(), {}
    texts: dict[str, int] = {}
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        bold = book.add_format({"bold": True, "bottom": 1})
        for number, (name, table) in enumerate(tables.items(), start=1):
            if len(table) > _MOST_ROWS:
                table = pd.DataFrame(
                    columns=[f"This table is too long for Excel. It is in {name}.csv."]
                )
            sheet = book.add_worksheet(name[:_MOST_LETTERS_IN_NAME])
            rows_by_part[f"xl/worksheets/sheet{number}.xml"] = _fill(sheet, table, bold, texts)
    return _with_rows(file, rows_by_part)
