"""Whatever a file holds, the answer is a sound table or an InputError."""

from contextlib import suppress
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from taphcv.errors import InputError
from taphcv.readers.tables import TableKind, read_table, read_years

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=120)
KINDS = st.sampled_from([kind for kind in get_args(TableKind) if kind != "years"])
CELLS = st.text(max_size=5) | st.sampled_from(
    [
        *("", "age", "male", "female", "sex", "year", "nqx", "from", "to", "Total", "per 1"),
        *("0", "1", "2017", "0-4", "5-5", "<0", "over 4", "85+", "Life", "6 months"),
        *("0.5", "1,234", "5%", "-1", "1e99", "nan", '"'),
    ]
)
OPTIONS = st.dictionaries(
    st.sampled_from(["year", "unit", "column", "decimal", "period", "longest", "where", "state"]),
    st.sampled_from([2017, 2, "percent", "count", ",", "band", "male", {"male": 1}, [], 1.5]),
    max_size=1,
) | st.fixed_dictionaries(
    {},
    optional={
        "rows": st.sampled_from(["1-4", "2-4", 3, {"male": "2", "female": "3-9"}]),
        "labels": st.sampled_from([1, 2, 9, "age", ["0", "1", "2+"], []]),
        "column": st.sampled_from([1, 2, {"male": 2, "female": 3}]),
        "across": st.booleans(),
    },
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


def check(folder, kind, data, options):
    (folder / "table.csv").write_bytes(data)
    try:
        table = read_table(kind, {"file": "table.csv", **options}, folder)
    except InputError:
        return
    if kind == "sentences":
        assert sum(table["share"]) + table["life_share"] == pytest.approx(1)
        assert all(a <= b for a, b in zip(table["from_years"], table["to_years"], strict=True))
        return
    assert table["age"] == sorted(set(table["age"]))
    for sex in ("male", "female"):
        assert len(table[sex]) == len(table["age"])
        assert all(0 <= value <= 1 for value in table[sex])
        assert kind != "age_structure" or sum(table[sex]) == pytest.approx(1)


@SEEDED
@given(KINDS, st.binary(max_size=60))
def test_any_bytes(folder, kind, data):
    check(folder, kind, data, {})


@SEEDED
@given(KINDS, st.dictionaries(st.integers(0, 11), CELLS, max_size=3), OPTIONS)
def test_any_damage_to_a_good_table(folder, kind, damage, options):
    header = ["sentence", "total", "male"] if kind == "sentences" else ["age", "male", "female"]
    cells = [*header, "0-1", "1%", "2%", "1-2", "39%", "48%", "2-3", "60%", "50%"]
    cells = [damage.get(position, cell) for position, cell in enumerate(cells)]
    text = "\n".join(";".join(cells[start : start + 3]) for start in range(0, 12, 3))
    check(folder, kind, text.encode(), options)


@SEEDED
@given(st.lists(CELLS, min_size=4, max_size=4))
def test_any_cells_in_a_table_of_years(folder, cells):
    (folder / "table.csv").write_bytes("year,value\n{},{}\n{},{}\n".format(*cells).encode())
    with suppress(InputError):
        table = read_years({"file": "table.csv"}, folder, is_share=False)
        assert table and all(len(year) == 4 and year.isdigit() for year in table)
