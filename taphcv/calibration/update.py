"""Takes further targets into the ensemble that a study already has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from taphcv.analyses.preflight import prepared
from taphcv.calibration.ensemble import Fitting, fitted_entries, normal_at, values_at
from taphcv.calibration.observations import FEWEST_MEMBERS
from taphcv.calibration.targets import EnsembleProblem, Free, read_problem
from taphcv.errors import InputError
from taphcv.execution.workers import Execution
from taphcv.model import ModelClass, TapHCVModel
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.uncertainty.members import member_values

_SEED_OFFSET = 4000  # an update must not meet the noise that shaped the ensemble


class Updated(NamedTuple):
    study: PrisonStudy  # with the new centre and ensemble
    members: pd.DataFrame  # with the factors too
    held: list[str]  # keys that the user had set, which stay put and leave the ensemble


def update_ensemble(
    study: PrisonStudy,
    problem: EnsembleProblem,
    execution: Execution,
    model_class: ModelClass = TapHCVModel,
    bounds: Sequence[Free] | None = None,
) -> Updated:
    """It writes no files, and does not confirm the members on fresh seeds.

    At most `problem.settings.members` members are kept. The problem's factors and free keys start
    from their priors, even a key that the ensemble has. `bounds` are the earlier fit's free
    parameters, by default those of the preset's targets.
    """
    ensemble = study.parameters.calibration.ensemble
    count = min(problem.settings.members, len(ensemble.members))
    if count < FEWEST_MEMBERS:
        raise InputError("The study has no calibration.ensemble to update. Calibrate it first.")
    if bounds is None:
        bounds = read_problem(None, load(preset=study.preset)).free
    values, held = member_values(study, ensemble, count, study["run.seed"])
    known, afresh = {one.key: one for one in bounds}, {one.key for one in problem.free}
    keys = [key for key in values if key not in afresh]
    for key in keys:
        one, own = known.get(key), values[key]
        if one is None or not one.low <= own.min() <= own.max() <= one.high:
            raise InputError(
                f"calibration.ensemble has values of {key} with no bounds that hold them. "
                "Give its bounds, or free it again."
            )
    normals = [[normal_at(known[key], value) for value in values[key]] for key in keys]
    problem = replace(
        problem,
        settings=problem.settings.model_copy(update={"members": count}),
        free=[*(known[key] for key in keys), *problem.free],
    )
    fitting = Fitting(study, problem, prepared(study, execution), model_class)
    with fitting.one_display():
        points = fitting.run(np.reshape(normals, (len(keys), count)).T, _SEED_OFFSET)
    members = pd.DataFrame(values_at(problem, point) for point in points)
    entries = fitted_entries(study, problem, points)
    held = [key for key in held if key not in afresh]
    return Updated(study.with_values(entries, "the update"), members, held)
