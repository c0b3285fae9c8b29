"""Values that change by year, against values worked out by hand."""

import pickle
import shutil

import pandas as pd
import pytest

from taphcv import InputError, load
from taphcv.parameters.loading import PRESETS, load_preset, reopened
from taphcv.parameters.schema import Parameters

CAP, PRICE = "treatment.cap.courses", "costs.prison_drugs.per_course"
SCALE, RNA = "incarceration.scale", "costs.tests.rna"
YEARS = range(2025, 2031)
BASE = load(
    overrides={"time.start_year": 2020, "time.policy_year": 2026, "scenarios": {"a": {}, "b": {}}}
)


def series(study, key, years=YEARS, scenario="a"):
    return study.parameters_of(scenario).series(key, years)


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    """A preset with a history, and a fit of one of its points."""
    folder = tmp_path_factory.mktemp("presets")
    shutil.copytree(PRESETS, folder, dirs_exist_ok=True)
    (folder / "past.toml").write_text(
        'based_on = "he2016"\nhistory.last_year = 2023\ncosts.tests.rna = 50\n'
        "time = { start_year = 2009, policy_year = 2026 }\n"
        "history.prisoners = { 2009 = 100, 2020 = 80 }\n"
        'incarceration.scale = { value = { 2010 = 1, 2020 = 9, between = "linear" }, '
        'source = "assumed" }\n[scenarios.a]\n'
    )
    (folder / "past.fit.toml").write_text(
        'incarceration.scale.2020 = { value = 2, source = "fitted" }\n'
    )
    return load_preset(Parameters, folder, "past")


def test_steps_and_lines():
    study = BASE.with_values(
        {CAP: {2027: 100, "2029": "none"}, PRICE: {2026: 900, 2029: 0, "between": "linear"}}
    )
    assert series(study, CAP) == [None, None, 100, 100, None, None]
    assert series(study, PRICE) == pytest.approx([None, 900, 600, 300, 0, 0])
    assert (study[CAP], study[f"{CAP}.2028"], study[PRICE]) == (None, 100, 900)
    whole = BASE.with_values({CAP: {2025: 0, 2028: 10, "between": "linear"}})
    assert series(whole, CAP) == [0, 3, 7, 10, 10, 10]


def test_a_scenario_has_the_studys_value_until_its_table_starts():
    study = BASE.with_values({CAP: {2026: 1, 2027: 2, 2030: 3}, f"scenarios.b.{CAP}": {2028: 9}})
    assert series(study, CAP, scenario="b") == [None, 1, 2, 9, 9, 9]
    assert series(study.with_values({CAP: 5}), CAP, scenario="b") == [5, 5, 5, 9, 9, 9]
    point = study.with_values({f"scenarios.a.{CAP}.2027": 7})
    assert series(point, CAP) == [None, 1, 7, 7, 7, 3]
    assert reopened(point.to_toml(), load()) == point


def test_years_with_equal_values_share_one_object():
    changing = BASE.with_values({"screening.who": {2028: "ALL", 2030: BASE["screening.who"]}})
    for now in (changing.parameters, pickle.loads(pickle.dumps(changing.parameters))):
        later = now.in_year(2028)
        assert later.screening.who == "all"
        assert later is now.in_year(2029) is later.in_year(2029)
        assert now is now.in_year(2030) is later.in_year(2026)
        assert later.series("screening.who", YEARS) == now.series("screening.who", YEARS)
        assert now == changing.parameters != BASE.parameters
    assert BASE.parameters.in_year(2040) is BASE.parameters


def test_a_single_value_leaves_the_years_on_record_alone(past):
    years = [2009, 2015, 2023, 2024]
    assert series(past, SCALE, years) == [1, 1.5, 2, 2]
    given = {SCALE: 3, RNA: 7, "history.prisoners": "none", "transmission.prison_ratio": 4}
    study = past.with_values(given)
    assert series(study, SCALE, years) == [1, 1.5, 2, 3]
    assert series(study, RNA, years) == [50, 50, 50, 7]
    assert series(study, "history.prisoners", years) == [None] * 4
    assert series(study, "transmission.prison_ratio", years) == [4] * 4
    assert study.with_values({SCALE: 8}).with_values({SCALE: 3}) == study
    points = study.with_values({f"{SCALE}.2010": 0, f"{SCALE}.2020": {"value": 1, "note": "x"}})
    assert series(points, SCALE, years) == [0, 0.5, 1, 3]

    always = past.with_values({"history.last_year": "none", SCALE: 3, RNA: 7})
    assert series(always, SCALE, years) == [3] * 4
    for each in (past, study, points, always.with_values({"history.last_year": 2023})):
        assert reopened(each.to_toml(), past) == each
        assert reopened(each.to_toml(), past.with_values({RNA: {2000: 1}})).parameters == (
            each.parameters
        )


@pytest.mark.parametrize(
    "text",
    [
        "year,value\n2027,1500\n2029,2000000\n",
        'Budget\n\nYear,Dollars,Notes\n2029,"$2,000,000",\n2027,"$1,500",new\nTotal,"$2,001,500"\n',
        "year;value\n2027;1.500,00\n2029;2.000.000,00\n",
        "2027\t1500\n2029\t2e6\n",
    ],
)
def test_a_file_beside_the_study(tmp_path, text):
    (tmp_path / "budget.csv").write_text(text, "utf-16")
    (tmp_path / "s.toml").write_text('[scenarios.a]\ntreatment.cap.dollars = "budget.csv"')
    study = load(tmp_path / "s.toml")
    assert study.scenarios["a"] == {"treatment.cap.dollars": {"2027": 1500, "2029": 2e6}}
    assert "2027 to 2029" in study.what_was_read()["scenarios.a.treatment.cap.dollars"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,value\n2027,1\n2027,2", "line 3: 2027 is also in line 2"),
        ("year,value\n2027,1\n2028,", "2028 has no value"),
        ("year,value\n2027,8,000", "more cells than headings"),
        ("year;value\n2027;1.500", "decimals or thousands"),
        ("year,low,high\n2027,1,2", "not clear which column"),
        ("year,value\n2027-28,1", "is not a year"),
        ("year,$ million\n2027,8", "multiples"),
        ("year,value\n2027,8%", "no share"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, message):
    (tmp_path / "cap.csv").write_text(text)
    with pytest.raises(InputError, match=f"{CAP}: .*cap.csv.*{message}"):
        BASE.with_values({CAP: tmp_path / "cap.csv"})


def test_pandas():
    points = pd.Series({2027: 100, 2029: 300})
    frame = pd.DataFrame({"year": [2027, 2029], "value": [100.0, 300.0]})
    for given in (points, frame, frame.set_index("year"), {"file": points}):
        assert series(BASE.with_values({CAP: given}), CAP) == [None, None, 100, 100, 300, 300]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"liver.f4_to_dc": {2027: 0.1}}, "liver.f4_to_dc cannot change by year"),
        ({"screening.years.2027": 1}, "screening.years cannot change by year"),
        ({"run.seed": "seeds.csv"}, "run.seed cannot change by year"),
        ({"diagnosis.f0": {2030: 20}}, "overrides: diagnosis.f0 in 2030 = 20 .* write 0.2"),
        ({CAP: {2030: 1.5}}, "in 2030 = 1.5 should be a whole number"),
        ({CAP: {27: 1}}, "27 is not a year"),
        ({CAP: {2027: 1, "betwen": "linear"}}, "Did you mean between"),
        ({CAP: {2027: 1, 2029: "none", "between": "linear"}}, "in 2029 is not a number"),
        ({"screening.min_age": {2030: 50}, "screening.max_age": 40}, "in 2030: .*must not exceed"),
        (
            {"costs.prison_drugs.subscription": 5, "treatment.cap.dollars": {2026: 9, 2031: 4}},
            "in 2031: costs.prison_drugs.subscription is more than",
        ),
    ],
)
def test_bad_tables_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        BASE.with_values(given)
