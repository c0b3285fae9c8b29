"""taphcv init"""

from pathlib import Path
from typing import Annotated

import typer

from taphcv.errors import InputError


def init(
    study_file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The file to write.")],
    preset: Annotated[str | None, typer.Option(metavar="NAME", help="By default us2026.")] = None,
    state: Annotated[
        str | None, typer.Option(metavar="NAME", help="A US state's name or postal code.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Write a short, commented study to edit."""
    from taphcv.parameters.loading import STATE_PRESET, load
    from taphcv.parameters.starter import starter_text
    from taphcv.parameters.states import caveats, find_state

    found = None if state is None else find_state(state)
    study = load(preset=preset or STATE_PRESET)
    if study_file.exists() and not overwrite:
        raise InputError(f"{study_file} exists. Choose another name, or overwrite (--overwrite).")
    entries: dict[str, dict[str, object]] = {}
    if found:
        from taphcv.calibration.states import fit_state
        from taphcv.engine.compiling import announce_compiling

        if not study["history.last_year"]:  # with one, the fit is shipped
            announce_compiling()
            typer.echo(f"Fitting arrests and stays to the prisons of {found.name}.", err=True)
        entries, warnings = fit_state(found, study.preset)
        for warning in warnings:
            typer.echo(f"Warning: {warning}", err=True)
        study = study.with_values(entries)
    try:
        study_file.parent.mkdir(parents=True, exist_ok=True)
        study_file.write_text(starter_text(study, found, entries), "utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {study_file}: {error.strerror}.") from None
    typer.echo(f"Wrote {study_file}. Edit it, then: taphcv run {study_file}")
    for caveat in caveats(found, study) if found else []:
        typer.echo(caveat, err=True)
