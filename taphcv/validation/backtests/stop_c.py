"""SToP-C: treatment as prevention in four prisons of New South Wales, from 2014 to 2019.

The figures are from Hajarizadeh et al., Lancet Gastroenterol Hepatol 2021;6:533-546. A simulated
year runs from July of the year before, so the scale-up of mid-2017 starts with the policy year.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from taphcv.calibration.ensemble import Fitting, values_at
from taphcv.calibration.observations import Settings, observations_in
from taphcv.calibration.targets import EnsembleProblem, Free
from taphcv.engine.states import Setting
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution
from taphcv.model import TapHCVModel
from taphcv.outcomes.yearly import yearly_outcomes
from taphcv.parameters.loading import PrisonStudy
from taphcv.uncertainty.members import as_fitted
from taphcv.uncertainty.replicates import at_centre
from taphcv.validation.backtests.ensemble import (
    Backtest,
    measures_by_year,
    observe_each,
    predicted,
    ratio,
    series_of,
)
from taphcv.validation.checks import Role

TITLE = "Back-test: SToP-C"
RESIDENTS, PRISONERS = 100_000, 4_000  # larger than the trial, to keep chance out of the answer
MEAN_STAYS = (0.5, 1, 2)  # years
NATIONS_MEAN_STAY = 2.7
BEFORE, SCALE_UP, MONTHS_AFTER = [2015, 2017], 2018, 29
EARLIER = [2010, 2012]
INCIDENCE_BEFORE, INCIDENCE_AFTER = 0.0831, 0.0435
FALL, FALL_INTERVAL = 47.6, (23.4, 64.2)
FACTS = {
    "prevalence_in_prison": ("Prisoners viraemic", 0.19),
    "antibody_in_prison": ("Prisoners ever infected", 0.39),
    "injecting_among_uninfected_in_prison": ("Uninfected prisoners who inject", 0.31),
    "incidence_in_prison": ("Infections per 100 years", INCIDENCE_BEFORE),
}
FITS = Path(__file__).with_name("fits_to_stop_c.csv")  # `calibration/redo` makes it again
_TOLERANCE = 0.1
_FREE = [
    Free("incarceration.active_injector_ratio", 30, 3, 300),
    Free("baseline.injector_infection_rate", 0.04, 0.004, 0.4),
    Free("baseline.resolved_per_infected", 1.2, 0.25, 6),
    Free("transmission.prison_ratio", 1.5, 0.3, 8),
    Free("transmission.needle_sharing_ratio.2009", 8, 3, 20),
]
# These vary over the range of the national fits.
_BEHAVIOUR = [
    "injection.occasional_share",
    "injection.new_level_probability",
    "injection.quit_probability",
    "transmission.occasional_ratio",
    "acute.clearance",
]

_INPUTS = [
    (
        "Given",
        "Tests every four months, and 10% of the infected treated a year until mid-2017. From "
        "then to November 2019, 70% of the eligible are treated.",
    ),
    (
        "Fitted",
        "For each length of stay, an ensemble of its own, so that to within a tenth, before the "
        "scale-up 19% are viraemic, another 20% were infected before, 31% of those at risk "
        "inject, and there are 8.31 infections per 100 years. Viraemia is taken to have been the "
        "same five years earlier. The free values are frequent injectors' arrest ratio, the "
        "infected and the cleared among injectors outside, sharing, and the ratio of "
        "transmission inside. The levels of injecting, quitting and clearance vary over the "
        "range of the national fits.",
    ),
    (
        "Assumed",
        "Turnover is unknown, so mean stays of six months, one year and two years are each "
        "simulated. The prediction pools the three.",
    ),
    (
        "Assumed",
        "80% accept each test. In the scale-up, the eligible need three months left to serve, "
        "and 30% of them start each month.",
    ),
    (
        "Assumed",
        "A community of 96,000, of whom 8% inject, feeds 4,000 prisoners. Its behaviour and its "
        "treatment do not change, although Australia opened treatment to all in 2016. All else "
        "is the centre of the national ensemble.",
    ),
]


def _untuned(national: PrisonStudy, mean_stay: float) -> PrisonStudy:
    def always(value: object) -> dict[int, object]:
        return {2009: value}

    return at_centre(national).with_values(
        {
            "run.agents": min(national["run.agents"] // 10, RESIDENTS),
            "time": {"policy_year": SCALE_UP, "horizon_years": 3},
            "population.size": RESIDENTS,
            "population.prisoners": PRISONERS,
            "history": {
                "scaled_from": {"residents": None, "prisoners": None},
                "prisoners": PRISONERS,
                "admissions": PRISONERS / mean_stay,
                "courses": {"community": None, "prison": 0.1 * 0.19 * PRISONERS},
            },
            "incarceration.time_served_factor": mean_stay / NATIONS_MEAN_STAY,
            "incarceration.reincarceration_factor": always(1),
            "injection.active_share.community": 0.08,
            "injection.start_probability": always(0.002),
            "baseline.prevalence_ratio.injectors": 1,
            "baseline.prevalence_factor": 0.5,
            "transmission.needle_sharing_ratio": always(
                national["transmission.needle_sharing_ratio.2014"]
            ),
            "regimens.cure_factor": always(1),
            "screening.who": {BEFORE[0]: "all"},
            "screening.pathway": always("reflex"),
            "screening.uptake.opt_out": always(0.8),
            "screening.every_months": {BEFORE[0]: 4},
            "treatment.min_stage": always("F0"),
            "treatment.start_probability.community": always(
                national["treatment.start_probability.community"]
            ),
            "scenarios": {
                "scale-up": {
                    "treatment.min_months_to_serve": 3,
                    "treatment.eligible.prison": 0.7,
                    "treatment.start_probability.prison": 0.3,
                }
            },
        }
    )


def _problem(national: PrisonStudy) -> EnsembleProblem:
    facts = [(measure, BEFORE, goal) for measure, (_, goal) in FACTS.items()]
    # The virus had long been there, so the scale-up must not meet a growing outbreak.
    facts.append(("prevalence_in_prison", EARLIER, FACTS["prevalence_in_prison"][1]))
    tables = [
        {"measure": measure, "years": years, "value": goal, "tolerance": _TOLERANCE}
        for measure, years, goal in facts
    ]
    observations = [
        one
        for n, table in enumerate(tables)
        for one in observations_in(str(n), table, {}, None, TITLE)
    ]
    ensemble = national.parameters.calibration.ensemble
    fits = pd.DataFrame(ensemble.members, columns=ensemble.keys)
    behaviour = [Free(key, national[key], fits[key].min(), fits[key].max()) for key in _BEHAVIOUR]
    return EnsembleProblem(Settings(members=40), observations, {}, [*_FREE, *behaviour])


def fit(national: PrisonStudy, execution: Execution) -> pd.DataFrame:
    """The contents of FITS: an ensemble for each length of stay, blind to the scale-up."""
    problem, tables = _problem(national), []
    for stay in MEAN_STAYS:
        points = Fitting(_untuned(national, stay), problem, execution, TapHCVModel).run()
        tables.append(pd.DataFrame(values_at(problem, p) for p in points).assign(mean_stay=stay))
    return pd.concat(tables)


def _members(national: PrisonStudy, mean_stay: float) -> list[PrisonStudy]:
    fits, study = pd.read_csv(FITS, index_col="mean_stay"), _untuned(national, mean_stay)
    own = fits[fits.index == mean_stay][: national["run.replicates"]]
    return [study.with_values(as_fitted(dict(row))) for _, row in own.iterrows()]


def follow(model: TapHCVModel) -> TaskResult:
    parameters = model.study.parameters
    while model.month < parameters.time.month_of(SCALE_UP) + MONTHS_AFTER:
        model.step()
    so_far = yearly_outcomes(model._world.ledger, parameters)
    infections, at_risk = (
        so_far[name][parameters.time.run_in_years :, Setting.PRISON].sum()
        for name in ("infections", "uninfected_years")
    )
    return measures_by_year(model, *FACTS) | {"after": ratio(infections, at_risk)}


def backtest(national: PrisonStudy, execution: Execution) -> Backtest:
    by_stay = {
        stay: observe_each(f"SToP-C {index}", follow, _members(national, stay), execution)
        for index, stay in enumerate(MEAN_STAYS, start=1)
    }
    pooled = {
        key: np.concatenate([own[key] for own in by_stay.values()]) for key in [*FACTS, "after"]
    }

    def before(found: TaskResult, measure: str) -> np.ndarray:
        return found[measure][:, BEFORE[0] - 2009 : SCALE_UP - 2009].mean(axis=1)

    def fall(found: TaskResult) -> np.ndarray:
        return 100 * (1 - ratio(found["after"], before(found, "incidence_in_prison")))

    rows = [
        predicted(
            TITLE,
            "Fall in incidence, %",
            fall(pooled),
            FALL,
            FALL_INTERVAL,
            note="The range is the trial's 95% interval. In the model, those who are not eligible, "
            "short stays and new entrants keep the virus going, and the cured who still inject "
            "add to those at risk. Incidence therefore falls by less than viraemia does.",
        ),
        *(
            predicted(TITLE, f"The fall if stays average {12 * stay:g} months, %", fall(own), FALL)
            for stay, own in by_stay.items()
        ),
        predicted(
            TITLE,
            "Infections per 100 years, in the scale-up",
            100 * pooled["after"],
            100 * INCIDENCE_AFTER,
        ),
        *(
            predicted(
                TITLE,
                f"{label}, before" + ", %" * ("100" not in label),
                100 * before(pooled, measure),
                100 * goal,
                role=Role.FITTED,
            )
            for measure, (label, goal) in FACTS.items()
        ),
    ]
    after = 100 * INCIDENCE_BEFORE * (1 - np.array([FALL, *FALL_INTERVAL[::-1]]) / 100)
    points = {2016: (100 * INCIDENCE_BEFORE, np.nan, np.nan), 2019: tuple(after)}
    series = [
        series_of(
            f"Infections, stays of {12 * stay:g} months",
            "per 100 years",
            2013,
            100 * own["incidence_in_prison"][:, 2013 - 2009 :],
            points,
            BEFORE[1],
        )
        for stay, own in by_stay.items()
    ]
    return Backtest(rows, _INPUTS, pd.concat(series))
