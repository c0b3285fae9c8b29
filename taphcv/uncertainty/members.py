"""The members of an ensemble of fits, as changes to a study."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from taphcv.parameters.by_year import split_year
from taphcv.parameters.entries import numeric_parameter
from taphcv.parameters.schema.ensemble import Ensemble
from taphcv.parameters.study import Study
from taphcv.uncertainty.reach import carried


def as_fitted(values: Mapping[str, Any], note: str = "") -> dict[str, dict[str, Any]]:
    """Overrides with the source "fitted", which hold through a study's history too."""
    return {
        key: {"value": value, "source": "fitted", "note": note} for key, value in values.items()
    }


def member_values(
    study: Study[Any], ensemble: Ensemble, draws: int, seed: int
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each key's values in so many draws, and the keys that the user has set, which stay put.

    Every member is drawn before any is drawn again. A value that has been fitted anew, as for a
    state, keeps each member's offset from the centre.
    """
    order = np.random.default_rng(seed).permutation(len(ensemble.members))
    members = np.array(ensemble.members)[np.resize(order, draws)]
    values, held = {}, []
    for key, centre, own in zip(ensemble.keys, ensemble.centre, members.T, strict=True):
        parameter = numeric_parameter(key, study.schema, "calibration.ensemble")
        value, source = study[key], study.entries[split_year(key)[0]].source
        if value == centre or (source == "fitted" and value is not None):
            values[key] = np.array([carried(each, centre, value, parameter) for each in own])
        else:
            held.append(key)
    return values, held
