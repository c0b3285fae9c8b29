"""taphcv run"""

import taphcv
from taphcv.cli import options


def run(
    study_file: options.StudyFile = None,
    preset: options.Preset = None,
    assignments: options.Assignments = None,
    agents: options.Agents = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run a study's scenarios. With no arguments, the whole study of He 2016."""
    from taphcv.cli.display import destination, show
    from taphcv.cli.studies import study_of

    results = taphcv.run(
        study_of(study_file, preset, assignments),
        agents=agents,
        replicates=replicates,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
        out=destination(out),
        overwrite=overwrite,
    )
    show(results, "Open brief.html for one page, and report.html for the rest.")
