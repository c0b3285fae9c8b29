"""The future: an ensemble that was fitted to the targets up to 2019 predicts the later ones.

fits_to_2019.csv is members.csv of that calibration, which `calibration/redo` repeats.
"""

from pathlib import Path

import pandas as pd

from taphcv.calibration.ensemble import Fitting
from taphcv.calibration.targets import EnsembleProblem, read_problem
from taphcv.execution.workers import Execution
from taphcv.model import TapHCVModel
from taphcv.parameters.loading import PrisonStudy
from taphcv.validation.backtests.ensemble import Backtest, predicted, series_of

TITLE = "Back-test: the future"
FITS, LAST_FITTED_YEAR = Path(__file__).with_name("fits_to_2019.csv"), 2019
_SEED_OFFSET = 3000
# Each target that is predicted, with its row's label and what turns it into the row's unit.
_PREDICTED = {
    "New infections, 2022": ("New infections in 2022, as CDC estimates them", 1),
    "Liver deaths, 2023": ("Certified liver deaths in 2023", 1),
    "Viraemia in prison": ("Viraemia in prison in 2021, %", 100),
    "Antibody in prison, 2021": ("Antibody in prison in 2021, %", 100),
}
_PANELS = {
    "infections": "New infections, as CDC estimates them",
    "liver_deaths": "Certified liver deaths",
    "prevalence_in_prison": "Viraemia in prison",
    "antibody_in_prison": "Antibody in prison",
}
_INPUTS = [
    (
        "Fitted",
        "The targets of us2026 up to 2019, in a calibration of their own. Its two observation "
        "factors turn the model's counts into CDC's.",
    ),
    ("Given", "Prisoners, admissions and courses in the later years."),
    (
        "Assumed",
        "What no earlier target sees comes from the priors: starting to inject in 2023, "
        "injectors' deaths in 2021 and, in part, sharing in 2020.",
    ),
    (
        "Assumed",
        "The model's structure and priors were chosen with the later figures known. Only the fit "
        "is blind to them.",
    ),
]


def backtest(national: PrisonStudy, execution: Execution) -> Backtest:
    problem = read_problem(None, national)
    assert isinstance(problem, EnsembleProblem)
    members = [dict(row) for _, row in pd.read_csv(FITS)[: national["run.replicates"]].iterrows()]
    fitting = Fitting(national, problem, execution, TapHCVModel)
    found = fitting.predict(members, "The future", _SEED_OFFSET)

    observations = problem.observations
    by_name = {
        one.name: (one, own) for one, own in zip(observations, found["predicted"].T, strict=True)
    }
    rows = []
    for name, (label, unit) in _PREDICTED.items():
        one, own = by_name[name]
        rows.append(
            predicted(TITLE, label, unit * own, unit * one.value, (unit * one.low, unit * one.high))
        )

    measures = {one.series: one.measure for one in observations}.values()
    by_year = dict(zip(measures, found["by_year"].swapaxes(0, 1), strict=True))
    series = []
    for measure, title in _PANELS.items():
        own_points = [one for one in observations if one.measure == measure and one.is_judged]
        points = {one.years[0]: (one.value, one.low, one.high) for one in own_points}
        series.append(
            series_of(
                title, "", national["time.start_year"], by_year[measure], points, LAST_FITTED_YEAR
            )
        )
    return Backtest(rows, _INPUTS, pd.concat(series))
