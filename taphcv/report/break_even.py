"""The break-even drug price and subscription fee of a one-way analysis, in words and tables."""

from typing import Any

import pandas as pd

from taphcv.frames import groups_of, records_of
from taphcv.outcomes.estimates import margin_factor
from taphcv.report.blocks import Paragraph, Table, TerminalBlock
from taphcv.report.common.wording import (
    errors_note,
    listed,
    named,
    sentence_case,
    stated_dollars,
)
from taphcv.report.numbers import number, with_error
from taphcv.results.findings import OneWayFindings, Verdict


def _price_rows(findings: OneWayFindings, break_even: pd.DataFrame) -> pd.DataFrame:
    """break_even.csv with the columns of the subscriptions' table, which one wording serves."""
    rows = break_even.assign(
        against=findings.inputs.scenarios[0],
        quantity="course price",
        value=break_even["course_price"],
        value_se=break_even["course_price_se"],
    )
    if "verdict" in rows:
        return rows
    # The first release stored no verdict, and a price of 0 for a scenario that subscribes.
    factor = rows["price_factor"]
    beyond_reach = rows["holds"].map({"below": Verdict.NEVER, "above": Verdict.ALWAYS})
    return rows.assign(
        verdict=beyond_reach.mask(factor >= 0, Verdict.BREAKS_EVEN).mask(
            factor.isna(), Verdict.NO_EFFECT
        ),
        value=rows["value"].mask(rows["value"] == 0),
        paid_by=rows["scenario"],
        setting="prison",
        year=findings.setup.policy_year,
    )


def _payer(row: Any, findings: OneWayFindings) -> str:
    later = f", from {row.year}" * (row.year != findings.setup.policy_year)
    return f"{row.paid_by}{', in the community' * (row.setting != 'prison')}{later}"


def _at_every_price(row: Any, findings: OneWayFindings) -> str:
    """For a break-even value below zero, which noise may have put there."""
    in_doubt = row.value + margin_factor(findings.setup.replicates) * row.value_se > 0
    extent = "no" if row.verdict == Verdict.NEVER else "any"
    return f"{row.criterion} at {extent} {row.quantity}{' (noise leaves this in doubt)' * in_doubt}"


def _break_even_clause(row: Any, findings: OneWayFindings) -> str:
    if row.verdict != Verdict.BREAKS_EVEN:
        return _at_every_price(row, findings)
    if pd.isna(row.value):
        return f"{row.criterion} {row.holds} {number(row.price_factor)} times the study's price"
    amount = stated_dollars(row.value, row.value_se)
    price = f"a fee of {amount} a year" if row.quantity == "yearly fee" else f"{amount} a course"
    return f"{row.criterion} {row.holds} {price}"


def _break_even_sentence(rows: pd.DataFrame, findings: OneWayFindings) -> str:
    """For the rows of one price and one pair of scenarios."""
    first = next(records_of(rows))
    scenario, against, payer = first.scenario, first.against, _payer(first, findings)
    if first.verdict == Verdict.NO_EFFECT:
        return (
            f"Scaling the {first.quantity} does not change how {named(scenario)} compares with "
            f"{named(against)}."
        )
    if first.verdict == Verdict.UNCLEAR:
        return (
            f"Simulation noise hides whether a higher {first.quantity} favours {named(scenario)} "
            f"or {against}, so none can be said to break even. More replicates may tell."
        )
    clauses = [_break_even_clause(row, findings) for row in records_of(rows)]
    whose = f" That is the {first.quantity} paid under {payer}." * (
        payer != scenario and Verdict.BREAKS_EVEN in set(rows["verdict"])
    )
    return f"Against {named(against)}, {named(scenario)} is {listed(clauses)}.{whose}"


def break_even_sentences(findings: OneWayFindings, focus: str) -> list[str]:
    """The focus's price, and the terms of the one subscription that is nearest to the focus."""
    sentences = []
    if findings.break_even is not None:
        prices = _price_rows(findings, findings.break_even)
        sentences.append(_break_even_sentence(prices[prices["scenario"] == focus], findings))
    if (terms := findings.break_even_subscription) is not None:
        chosen = focus if focus in set(terms["scenario"]) else terms["scenario"].iloc[0]
        own = terms[terms["scenario"] == chosen]
        own = own[own["against"].isin(own["against"].unique()[:2])]
        by_price = own.groupby(["against", "quantity", "paid_by"], sort=False)
        sentences.append(" ".join(_break_even_sentence(rows, findings) for _, rows in by_price))
    return sentences


def _break_even_cells(row: Any, findings: OneWayFindings) -> list[str]:
    """What holds, whose price it is, and the price, unless nobody could pay it."""
    payer = _payer(row, findings)
    if row.verdict == Verdict.BREAKS_EVEN:
        words = f"{sentence_case(row.criterion)} {row.holds}"
        return [words, payer, with_error(row.value, row.value_se)]
    if row.verdict in (Verdict.NEVER, Verdict.ALWAYS):
        return [sentence_case(_at_every_price(row, findings)), payer, ""]
    reason = "hidden by noise" if row.verdict == Verdict.UNCLEAR else "the price has no effect"
    return [f"{sentence_case(row.criterion)}: {reason}", payer, ""]


def _price_table(findings: OneWayFindings) -> list[TerminalBlock]:
    if findings.break_even is None:
        reason = "The price changes who is treated, as it does under a cap in dollars."
        if "costs.drugs.factor" in set(findings.inputs.scenario_changes["key"]):
            reason = f"{reason[:-1]}, or a scenario has a price of its own."
        return [Paragraph(f"{reason} So there is no one price that breaks even.")]
    rows = [
        [
            row.scenario,
            *_break_even_cells(row, findings),
            with_error(row.price_factor, row.price_factor_se)
            * (row.verdict == Verdict.BREAKS_EVEN),
        ]
        for row in records_of(_price_rows(findings, findings.break_even))
    ]
    table = Table(
        f"The drug price at which each scenario matches {findings.inputs.scenarios[0]}",
        ["Scenario", "It is", "As paid under", "Price of a course, $", "Times the study's price"],
        rows,
        "A course is twelve weeks, in prison unless the row says otherwise. The prices of all "
        "courses move together, inside and outside, and a yearly fee stays as it is. "
        + errors_note(findings.setup.replicates),
        text_columns=3,
    )
    return [table] if rows else []


def _subscription_tables(findings: OneWayFindings) -> list[TerminalBlock]:
    if findings.break_even_subscription is None:
        return []
    layouts = {
        "yearly fee": (
            "The yearly fee at which a subscription breaks even",
            "Fee, $ a year",
            "One fee moves at a time, for the years that it runs, whatever a cap would allow. ",
        ),
        "course price": (
            "The drug price at which a subscription matches paying by the course",
            "Price of a course, $",
            "Both scenarios have the same policy, and the fee stays as it is. ",
        ),
    }
    tables: list[TerminalBlock] = []
    for quantity, own in groups_of(findings.break_even_subscription, "quantity"):
        caption, header, note = layouts[quantity]
        rows = [
            [row.scenario, row.against, *_break_even_cells(row, findings)]
            for row in records_of(own)
        ]
        headers = ["Scenario", "Against", "It is", "As paid under", header]
        note += errors_note(findings.setup.replicates)
        tables.append(Table(caption, headers, rows, note, text_columns=4))
    return tables


def break_even_blocks(findings: OneWayFindings) -> list[TerminalBlock]:
    return [*_price_table(findings), *_subscription_tables(findings)]
