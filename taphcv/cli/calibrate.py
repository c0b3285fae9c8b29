"""taphcv calibrate"""

from typing import Annotated

import typer

import taphcv
from taphcv.cli import options


def calibrate(
    study_file: options.StudyFile = None,
    targets: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A targets file, or he2016-literal. By default, the preset's."
        ),
    ] = None,
    preset: options.Preset = None,
    assignments: options.Assignments = None,
    agents: options.Agents = None,
    replicates: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Independent repeats. For an ensemble, it overrides the number of members.",
        ),
    ] = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Fit parameters to targets, and write a study that has the fitted values."""
    from taphcv.cli.display import destination, show
    from taphcv.cli.studies import study_of

    results = taphcv.calibrate(
        study_of(study_file, preset, assignments),
        targets=targets,
        agents=agents,
        replicates=replicates,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
        out=destination(out),
        overwrite=overwrite,
    )
    show(results)
