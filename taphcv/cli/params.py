"""taphcv params"""

import json
from typing import Annotated, Any

import typer

from taphcv.cli import options


def _shown(value: object) -> str:
    from taphcv.parameters.by_year import in_words, is_by_year

    if is_by_year(value):
        return in_words(value)
    if isinstance(value, dict):
        return f"a table of {', '.join(value)}"
    return json.dumps(value, ensure_ascii=False)  # the two write numbers, words and switches alike


def _line(row: dict[str, Any]) -> str:
    value, meaning = (
        _shown(row["value"]),
        row["description"] + " (can change by year)" * row["by_year"],
    )
    printed = "" if row["printed"] is None else f" (printed: {row['printed']})"
    source = ": ".join(filter(None, [row["source"], row["note"]]))
    return f"{row['key']} = {value}  [{row['unit']}]  {source}{printed}\n    {meaning}"


def _show_what_was_read(read: dict[str, list[str]], beside_csv: bool = False) -> None:
    for key, account in read.items():
        typer.echo("\n    ".join([f"\nHow {key} was read", *account]), err=beside_csv)


def params(
    study_file: options.StudyFile = None,
    preset: options.Preset = None,
    assignments: options.Assignments = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with tables in full.")] = False,
) -> None:
    """List every key with its value, unit and source."""
    from taphcv.cli.studies import study_of

    study = study_of(study_file, preset, assignments)
    if as_csv:
        from taphcv.results.files import csv_text
        from taphcv.results.inputs import parameter_table

        typer.echo(csv_text(parameter_table(study)), nl=False)
        _show_what_was_read(study.what_was_read(), beside_csv=True)
        return
    for row in study.describe():
        typer.echo(_line(row))
    for name, changes in study.scenarios.items():
        typer.echo(f"\nScenario {name}{'' if changes else ' changes nothing.'}")
        words = study.words[name].written() if name in study.words else {}
        for key, value in {**words, **changes}.items():
            typer.echo(f"    {key} = {_shown(value)}")
    _show_what_was_read(study.what_was_read())
