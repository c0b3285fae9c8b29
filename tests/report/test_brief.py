import html
import math
import re

import pytest
from report.samples import lone_run, small_run, small_study, state_run

import taphcv
from taphcv.report.brief import plain
from taphcv.report.run.reading import Reading


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<head>.*</head>|<[^>]*>", " ", page)).split())


def numbers_in(text):
    """Each with the most that rounding to two digits can have moved it."""
    pattern = r"(\d[\d,]*\.?\d*)(?=( to \$?[\d.]+)? (million|billion)|(%)|)"
    for found in re.finditer(pattern, text):
        digits, in_range, word, percent = found.groups()
        value = float(digits.rstrip(",.").replace(",", ""))
        scale = {"million": 1e6, "billion": 1e9}.get(word, 0.01 if percent else 1)
        scale = 1 if in_range and value >= 1000 else scale
        if not (scale == 1 and 2020 < value < 2040):
            step = 10 ** (math.floor(math.log10(value)) - 1) if value else 1
            yield value * scale, max(step * scale, scale == 1) / 2


def test_every_number_is_in_a_table():
    results = state_run()
    tables, text = results.tables, text_of(results.brief)
    assert re.search("Recommended[a-z, ]*: Our plan", text)

    def cells(table, query, column="difference"):
        rows = tables[table].query(query)
        assert len(rows)
        ends = ["low", "high"] if column == "value" else [f"{column}_low", f"{column}_high"]
        return rows[[column, *ends]].abs().to_numpy().ravel().tolist()

    own, soon = "scenario == 'plan'", "first_year == 2025 and last_year == 2029"
    prevalence = "outcome == 'prevalence' and setting == 'prison' and year == "
    parts = {
        "Recommended": [
            *cells("summary", f"{own} and outcome == 'qalys'"),
            *cells("indicators", f"{own} and indicator == 'icer_against_comparator'", "value"),
            *(4 * tables["indicators"].query("indicator.str.startswith('chance')")["value"]),
            *(3, 0.5, 6e6, 250_000, 100_000),  # in scenarios.csv
            results.study["run.replicates"],
            results.study["economics.willingness_to_pay"],
        ],
        "People cured by": cells(
            "budget_totals", f"{own} and {soon} and item == 'cures' and payer == 'both'"
        ),
        "Prisoners infected,": [
            *cells("yearly", f"scenario != 'test-at-intake' and {prevalence} 2029", "mean"),
            *cells("history", f"{prevalence} 2024", "mean"),
        ],
        "Liver deaths": [*cells("summary", f"{own} and outcome == 'liver_deaths'"), 6],
        "New infections": [*cells("summary", f"{own} and outcome == 'infections'"), 6],
        **{
            label: cells(
                "budget_totals",
                f"{own} and first_year == 2025 and item == 'cost_total' and payer == '{payer}'",
            )
            for label, payer in [
                ("Who pays and", "prison"),
                ("Health care outside", "community"),
                ("Both together", "both"),
            ]
        },
        "The other options": [
            *cells(
                "budget_totals",
                f"scenario == 'test-at-intake' and {soon} and item in ['cures', 'cost_total']",
            ),
            *range(5),
        ],
        "Main assumptions": [
            *tables["observed"]["observed"],
            *cells("budget_totals", f"{own} and {soon} and item == 'budget_unspent'", "mean"),
            *(4000, 6e6, 0.2, 0.5),  # the study's own price, budget and jails
        ],
    }
    starts = [text.index(heading) for heading in [*parts, "Ranges run from"]]
    for (heading, allowed), start, end in zip(parts.items(), starts, starts[1:], strict=False):
        found = list(numbers_in(text[start:end]))
        assert found, heading
        # The small end of a wide range is rounded to the third digit of the large one.
        slack = (
            max(value for value, _ in found)
            / 200
            * (heading not in {"Recommended", "Main assumptions"})
        )
        for value, step in found:
            assert any(abs(value - cell) <= 1.001 * max(step, slack) for cell in allowed), (
                heading,
                value,
            )


def test_it_has_labels_and_ranges_and_no_jargon():
    for results in (state_run(), small_run()):
        text = text_of(results.brief)
        assert not re.search(r"\b(SE|ICER|QALYs?|viraemi[ac]|nan|n/a)\b|\w-(quo|all|intake)", text)
    assert "Offer everybody a test; confirm an infection" in text_of(state_run().brief)
    assert "Do not quote it." in state_run().brief


def test_a_comparator_that_wins_is_not_called_no_change():
    study = small_study(["no-screening", "1yr-all"], horizon=1)
    text = text_of(taphcv.run(study, jobs=1).brief)
    assert "No option is better value than “No screening”" in text
    assert "The rest of this page is about the nearest, “Everybody for 1 year”." in text


def test_one_scenario_gets_no_recommendation():
    text = text_of(lone_run().brief)
    assert "Nothing is compared" in text and "Recommended" not in text and "nan" not in text


def test_only_a_run_has_one():
    with pytest.raises(AttributeError, match="Only the results of a run"):
        _ = taphcv.run_cohort("linthicum2016").brief


@pytest.mark.parametrize(
    ("figures", "show", "words"),
    [
        ((1234, 987, 1751), plain.count, "1,200 more (990 to 1,800)"),
        ((-14.2, -26.4, -0.02), plain.count, "14 fewer (0 to 26)"),
        ((390, -744, 1249), plain.count, "390 more (740 fewer to 1,200 more)"),
        ((9.949e6, 6.3e6, 14.9e6), plain.money, "$9.9 million more ($6.3 to $15 million)"),
        ((-20, -64, 3), plain.count, "20 fewer (64 fewer to 3 more)"),
        ((0, 0, 0), plain.money, "no change"),
        ((-3.3, math.nan, math.nan), plain.count, "3 fewer"),
    ],
)
def test_a_change_in_plain_words(figures, show, words):
    value, low, high = figures
    reading = Reading(value, 1, low, high, True)
    assert str(plain.change(reading, show)) == words
    assert (plain.change_if_clear(reading, show).text == "Unclear") == (value == 390)
