"""The sections that close a report: what was assumed, and how to get the same numbers again."""

import re
import textwrap
from collections.abc import Collection
from itertools import compress

from taphcv.frames import records_of
from taphcv.parameters.entries import USER
from taphcv.report.blocks import Block, Command, Paragraph, Row, Section, Table
from taphcv.results.findings import CohortFindings, Findings, PrisonFindings, PsaFindings

_LONGEST_VALUE, _LONGEST_BY_YEAR = 80, 160
_MOST_UNFOLDED = 15
_BY_YEAR = re.compile(r" (from [0-9]{4}|in straight lines)$")


def _value(text: str) -> str:
    if not _BY_YEAR.search(text):
        return textwrap.shorten(text, _LONGEST_VALUE, placeholder=" … (see study.toml)")
    if len(text) <= _LONGEST_BY_YEAR:
        return text
    # The latest years are those of the policy, so the earliest give way.
    latest = re.split("[;,] ", text[-_LONGEST_BY_YEAR:], maxsplit=1)[-1]
    return f"… {latest} (see study.toml)"


def scenario_table(findings: Findings) -> Table:
    inputs, rows = findings.inputs, []
    for name in inputs.scenarios:
        own = inputs.scenario_changes[inputs.scenario_changes["scenario"] == name]
        settings = [f"{row.key} = {_value(row.value)}" for row in records_of(own)]
        rows.append(
            [
                name,
                inputs.name_of(name),
                inputs.description_of(name),
                "; ".join(settings) or "Nothing",
            ]
        )
    headers = ["Scenario", "Name in the files", "In words", "What it changes"]
    kept = [True, bool(inputs.labels), bool(inputs.descriptions), True]
    return Table(
        "The scenarios. The first is the comparator.",
        list(compress(headers, kept)),
        [list(compress(row, kept)) for row in rows],
        text_columns=sum(kept),
    )


def what_was_read(findings: Findings) -> list[Paragraph]:
    """How each of the user's own tables was read, for the terminal and the report."""
    return [
        Paragraph(f"How {key} was read. {paragraph}")
        for key, account in (findings.inputs.what_was_read or {}).items()
        for paragraph in account
    ]


def assumptions(findings: Findings, shown_above: Collection[str] = ()) -> Section:
    """The scenarios, every value that is not the preset's, and how tables were read."""
    parameters, preset = findings.inputs.parameters, findings.inputs.preset
    rows: list[Row] = [
        [
            row.key,
            row.description,
            _value(row.value),
            row.unit,
            ": ".join(filter(None, [row.source, row.note])),
        ]
        for row in records_of(parameters[parameters["changed"]])
        if row.key not in shown_above
    ]
    listed = "parameters.csv lists every value with its unit and source."
    changed: list[Block] = [
        Paragraph(f"Every other value is that of the preset {preset}. {listed}")
    ]
    if rows:
        caption, headers = (
            f"differ from the preset {preset}",
            ["Key", "Meaning", "Value", "Unit", "Source"],
        )
        changed = [Table(f"Values that {caption}", headers, rows, listed, 5)]
    if len(rows) > _MOST_UNFOLDED:  # a state's, or a fit's, would bury the user's own
        own = [row for row in rows if str(row[-1]).startswith(USER)]
        rest = [row for row in rows if row not in own]
        changed = [Table(f"Your values that {caption}", headers, own, "", 5)] * bool(own)
        changed += [Table(f"Further values that {caption}", headers, rest, listed, 5, True)] * bool(
            rest
        )
    return Section("Assumptions", [scenario_table(findings), *changed, *what_was_read(findings)])


def reproduction(findings: Findings, command: str, caveat: str = "") -> Section:
    """`command` gives the same numbers when it is run in the results folder."""
    settings, own_class = {"Seed": findings.inputs.seed}, None
    if isinstance(findings, PrisonFindings):
        settings |= {"agents": findings.setup.agents, "replicates": findings.setup.replicates}
        own_class = findings.setup.model_class
    if isinstance(findings, PsaFindings | CohortFindings) and findings.draws:
        settings["draws"] = findings.draws
    listed = "; ".join(f"{name}: {value}" for name, value in settings.items())
    versions = ", ".join(f"{name} {version}" for name, version in findings.inputs.versions.items())
    blocks: list[Block] = [
        Paragraph(
            "With the files that were saved beside this report, this gives the same numbers:"
        ),
        Command(command),
        *[Paragraph(caveat)] * bool(caveat),
        Paragraph(f"{listed}. Made with {versions}."),
    ]
    if own_class:
        blocks.append(
            Paragraph(
                f"These results used rules of their own, from the Python class {own_class}. To "
                f"repeat them, pass that class to taphcv.{command.split()[1]} as model_class."
            )
        )
    return Section("Reproducing these results", blocks)
