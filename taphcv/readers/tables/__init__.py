"""Readers for users' own tables, in CSV, text, xlsx or a DataFrame, as published or typed.

A file is split into rows (files). The headings are found (headings) and every row below them gets
a role (rows). One place, year and sex are chosen (groups, columns), and a row of numbers that has
no role is refused (series). Then the labels (bands) and numbers (units, totals) are read. The
result says what was read (account), and a refusal offers only examples that work (advice).
"""

from collections.abc import Mapping
from pathlib import Path

from taphcv.readers.tables.account import account_of
from taphcv.readers.tables.advice import advised
from taphcv.readers.tables.frame import implied_options, is_frame
from taphcv.readers.tables.options import TableKind, names_files
from taphcv.readers.tables.reading import Reader
from taphcv.readers.tables.refusal import Refusal
from taphcv.readers.tables.years import values_by_year

__all__ = ["ReadTable", "TableKind", "is_frame", "names_files", "read_table", "read_years"]


class ReadTable(dict[str, object]):
    """A table's columns. `account` says where they came from, in a paragraph for each sex."""

    account: tuple[str, ...]


def read_table(kind: TableKind, spec: object, folder: Path) -> ReadTable:
    """Read the table that a study file in the folder points to, or raise InputError.

    Sentences come back as from_years, to_years, share and life_share. The other kinds come back
    as age (the first of each band; the last band is open-ended), male and female.
    """
    implied = implied_options(kind, spec) if is_frame(spec) else {}
    options = spec if isinstance(spec, Mapping) else {"file": spec, **implied}
    reader = Reader(kind, folder)
    try:
        columns, read = reader.read(options)
    except Refusal as refusal:
        raise advised(refusal, reader, options) from None
    table = ReadTable(columns)
    table.account = tuple(map(account_of, read))
    for name, value in implied.items():
        table.account += (f'Its columns are those of a study\'s table, so {name} is "{value}".',)
    return table


def read_years(options: Mapping[str, object], folder: Path, is_share: bool) -> ReadTable:
    """Read a value for each year, or raise InputError. Only a share may be in percent."""
    values, account = values_by_year(options, folder, is_share)
    table = ReadTable(values)
    table.account = (account,)
    return table
