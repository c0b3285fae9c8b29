"""The sentences and sections of a probabilistic analysis, for any model."""

import numpy as np
import pandas as pd

from taphcv.economics.icers import FRONTIER, previous_on_frontier
from taphcv.frames import groups_of, record_at_highest, records_of
from taphcv.outcomes.estimates import margin_factor, ratio_of_means, rounding_in
from taphcv.report.blocks import Block, Paragraph, Row, Section, Table
from taphcv.report.common import probabilistic_charts as charts
from taphcv.report.common.wording import (
    LOWEST_COST,
    counted,
    listed,
    named,
    per_qaly,
    sentence_case,
    stated,
    stated_dollars,
)
from taphcv.report.numbers import NOT_AVAILABLE, PERCENT, number, percent, with_error
from taphcv.uncertainty.tables import ProbabilisticTables

_TIMES_CHANCE = 2
_OUTCOMES = {"cost": "Added cost, $", "qalys": "QALYs gained", "net_benefit": "Net benefit, $"}


def at_threshold(table: pd.DataFrame, willingness_to_pay: float) -> pd.DataFrame:
    return table[table["willingness_to_pay"] == willingness_to_pay]


def _is_noisy(tables: ProbabilisticTables) -> bool:
    return bool((tables.psa_spread["noise_share"] > 0).any())


def worth_learning(tables: ProbabilisticTables) -> pd.DataFrame:
    """The parameters whose EVPPI is clear of its error and of chance, the highest first."""
    inputs = tables.evppi.query("level == 'parameter'")
    error = margin_factor(len(tables.psa_costs)) * inputs["evppi_se"]
    floor = np.maximum(error, _TIMES_CHANCE * inputs["evppi_by_chance"])
    return inputs[inputs["evppi"] > floor].sort_values("evppi", ascending=False, kind="stable")


def _most_worth_learning(tables: ProbabilisticTables) -> str:
    top = worth_learning(tables)
    if top.empty:
        return "These draws do not show that any one parameter is worth learning on its own."
    name, *value = top.iloc[0][["parameter", "evppi", "evppi_se"]]
    return f'The one most worth learning is "{name}", at {stated_dollars(*value)}.'


def psa_answer(tables: ProbabilisticTables, willingness_to_pay: float) -> list[str]:
    """Which scenario is best, how sure that is, and what knowing more would be worth."""
    chances = at_threshold(tables.acceptability, willingness_to_pay)
    if len(chances) == 1:
        return ["The study has one scenario, so there is no choice to be unsure about."]
    best, likeliest = (
        record_at_highest(rows, rows["probability"])
        for rows in (chances[chances["on_frontier"]], chances)
    )
    best_share, likeliest_share = (
        stated(row.probability, row.probability_se, percent) for row in (best, likeliest)
    )
    sentences = [
        f"At {per_qaly(willingness_to_pay)}, {named(best.scenario)} has the highest expected net "
        f"benefit, and is best in {best_share} of {counted(len(tables.psa_costs), 'draw')}."
    ]
    if tied := [
        named(name) for name in chances["scenario"][chances["on_frontier"]] if name != best.scenario
    ]:
        sentences.append(f"It ties with {listed(tied)}.")
    if likeliest.probability - best.probability > rounding_in(chances["probability"]):
        sentences.append(
            f"{named(likeliest.scenario)} is best more often, in {likeliest_share}, but gains less "
            "on average."
        )
    evpi = at_threshold(tables.evpi, willingness_to_pay).iloc[0]
    worth = (
        "Knowing every parameter before choosing would be worth "
        f"{stated_dollars(evpi.evpi_without_noise, evpi.evpi_without_noise_se)}."
    )
    sentences.append(f"{worth} {_most_worth_learning(tables)}" if evpi.evpi > 0 else worth)
    if _is_noisy(tables):
        shares = tables.psa_spread.query("outcome == 'net_benefit'")["noise_share"].dropna()
        span = " to ".join(dict.fromkeys([f"{shares.min():.0%}", f"{shares.max():.0%}"]))
        sentences.append(
            f"Simulation noise makes up {span} of the variance in net benefit. It blurs which "
            "scenario is best in a draw, and left in, it would put the worth of knowing every "
            f"parameter at {stated_dollars(evpi.evpi, evpi.evpi_se)}."
        )
    return sentences


def _choice_table(tables: ProbabilisticTables, willingness_to_pay: float) -> Table:
    chances = at_threshold(tables.acceptability, willingness_to_pay).set_index("scenario")
    previous, rows = previous_on_frontier(tables.psa_cea), []
    for row in records_of(tables.psa_cea):
        own = chances.loc[row.scenario]
        if row.scenario in previous:
            costs, qalys = (
                totals[row.scenario] - totals[previous[row.scenario]]
                for totals in (tables.psa_costs, tables.psa_qalys)
            )
            icer = with_error(*ratio_of_means(costs, qalys))
        else:
            icer = LOWEST_COST if row.status == FRONTIER else sentence_case(row.status)
        rows.append(
            [
                row.scenario,
                icer,
                with_error(own.net_benefit, own.net_benefit_se),
                with_error(own.probability, own.probability_se, scale=PERCENT),
            ]
        )
    return Table(
        f"Expected results at {per_qaly(willingness_to_pay)}",
        ["Scenario", "ICER of the means, $ per QALY", "Net benefit, $", "Chance of being best, %"],
        rows,
        "Standard errors of the mean over draws are in brackets.",
    )


def _spread_table(tables: ProbabilisticTables) -> Table:
    spread, noisy = tables.psa_spread, _is_noisy(tables)
    rows: list[Row] = []
    for outcome, label in _OUTCOMES.items():
        rows.append([label])
        for row in records_of(spread[spread["outcome"] == outcome]):
            noise = NOT_AVAILABLE if np.isnan(row.noise_share) else f"{row.noise_share:.0%}"
            mean = with_error(row.difference, row.difference_se)
            interval = f"{number(row.p2_5)} to {number(row.p97_5)}"
            rows.append([row.scenario, mean, interval, *[noise] * noisy])
    return Table(
        f"The spread of each difference from {tables.psa_cea['scenario'].iloc[0]}",
        ["Scenario", "Mean", "Middle 95% of draws", *["Variance that is noise"] * noisy],
        rows,
        "Standard errors of the mean over draws are in brackets."
        + " The noise is measured by simulating some draws twice." * noisy,
    )


def _partial_information(
    tables: ProbabilisticTables, willingness_to_pay: float, margin: float
) -> list[Block]:
    evppi = tables.evppi
    known = evppi.dropna(subset="evppi")
    drawn: list[Block] = [
        charts.evppi_chart(rows, level, willingness_to_pay, margin)
        for level, rows in groups_of(known, "level")
    ]
    if len(known) == len(evppi):
        return drawn
    missing = (
        f"There are too few draws to value {len(evppi) - len(known)} of the {len(evppi)} "
        "parameters and groups. Use more draws."
    )
    return [*drawn, Paragraph(missing)]


def _input(value: float) -> str:
    """A parameter's value, which may be a calendar year or next to nothing."""
    if not np.isfinite(value):
        return NOT_AVAILABLE
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _distribution_table(distributions: pd.DataFrame) -> Table:
    rows = [
        [
            row.key,
            row.distribution,
            _input(row.base),
            _input(row.mean),
            f"{_input(row.p2_5)} to {_input(row.p97_5)}",
        ]
        for row in records_of(distributions.astype({"base": float}))
    ]
    headers = ["Key", "Distribution", "Base case", "Mean", "Middle 95% of draws"]
    return Table("The values that were drawn", headers, rows, text_columns=2)


def psa_sections(tables: ProbabilisticTables, willingness_to_pay: float) -> list[Section]:
    """The plane, acceptability and its frontier, the value of information, and the inputs."""
    inputs = Section("What was drawn", [_distribution_table(tables.psa_distributions)])
    if len(tables.psa_cea) == 1:
        return [inputs]
    margin = margin_factor(len(tables.psa_costs))
    plane = charts.plane(tables.psa_costs, tables.psa_qalys, willingness_to_pay)
    return [
        Section(
            "How sure is the choice?",
            [
                _choice_table(tables, willingness_to_pay),
                plane,
                charts.acceptability(tables.acceptability, willingness_to_pay, margin),
                _spread_table(tables),
            ],
        ),
        Section(
            "The value of knowing more",
            [
                charts.evpi_chart(tables.evpi, willingness_to_pay, margin, _is_noisy(tables)),
                *_partial_information(tables, willingness_to_pay, margin),
            ],
        ),
        inputs,
    ]
