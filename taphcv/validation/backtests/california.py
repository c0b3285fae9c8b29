"""California's prisons, which have tested all entrants since 2016, and treated all since 2018.

The figures are from Lucas et al., Clin Liver Dis 2024;23:e0117, and from the same programme's
report on its entrants of July 2016 to June 2023.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from taphcv.calibration.search import Search
from taphcv.calibration.targets import Free, Problem, Target
from taphcv.calibration.trials import Trials
from taphcv.engine.states import Infection, Setting
from taphcv.engine.world import HAS_ANTIBODIES, NEVER, NO_CASE, living_cases
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution
from taphcv.model import TapHCVModel
from taphcv.parameters.loading import PrisonStudy
from taphcv.uncertainty.members import as_fitted
from taphcv.uncertainty.replicates import at_centre, replicate_studies
from taphcv.validation.backtests.ensemble import (
    Backtest,
    measures_by_year,
    observe_each,
    predicted,
    ratio,
    series_of,
)
from taphcv.validation.checks import Role

TITLE = "Back-test: California"
RESIDENTS = 37_000_000
PRISONERS = {2018: 129_417, 2019: 125_472, 2022: 97_179}
ADMISSIONS_2019, COURSES, ENTRANTS_VIRAEMIC, TESTED = 34_931, 6_147, 0.125, 0.76
ENTRANTS = (2016.5, 2023.5)  # the years in which entrants were counted
COURSES_BEGUN = (2018.5, 2019.5)  # and in which the cured began their course
FOLLOW_UP_MONTHS = 24
_EVALUATIONS = 5
_ARREST_RATIOS = [f"incarceration.{who}_injector_ratio" for who in ("active", "former")]

_INPUTS = [
    (
        "Given",
        "129,417 prisoners in 2018, 125,472 in 2019 and 97,179 in 2022, and 34,931 admissions in "
        "2019.",
    ),
    (
        "Given",
        "From 2016, 76% of entrants are tested, with reflex RNA. Those inside are offered a test "
        "once, in 2019.",
    ),
    ("Given", "6,147 courses in the year from July 2018, at every stage."),
    (
        "Fitted",
        "The arrest ratios of frequent and former injectors, so that 12.5% of the entrants of "
        "2016 to 2023 are viraemic.",
    ),
    (
        "Assumed",
        "Other years' prisoners and admissions follow the nation's path, and prisoners are at "
        "2022's count from 2020. Stays are longer than the nation's, by the ratio of prisoners "
        "to admissions.",
    ),
    (
        "Assumed",
        "Courses are at the national rate until mid-2018, and go on at 6,147 a year after 2019, "
        "as far as anybody is eligible.",
    ),
    (
        "Assumed",
        "The cured are followed for up to two years while they stay inside, and every "
        "reinfection is found. California retested only some: it reports 6.7 over all the cured "
        "and 24 over those retested.",
    ),
    ("Assumed", "All else is the national ensemble, transmission inside included."),
]


def _with_its_prisons(national: PrisonStudy) -> PrisonStudy:
    def path(key: str, year: int, count: float) -> dict[int, float]:
        scale = count / national[f"{key}.{year}"]
        return {each: scale * national[f"{key}.{each}"] for each in range(2009, 2024)}

    prisoners = path("history.prisoners", 2018, PRISONERS[2018]) | PRISONERS
    prisoners |= dict.fromkeys([2020, 2021, 2023], PRISONERS[2022])
    share = PRISONERS[2018] / national["history.prisoners.2018"]
    courses = {y: share * national[f"history.courses.prison.{y}"] for y in range(2009, 2019)}
    courses |= {2018: (courses[2018] + COURSES) / 2, 2019: COURSES}
    years_served = PRISONERS[2019] / ADMISSIONS_2019
    nations = national["history.prisoners.2019"] / national["history.admissions.2019"]
    return national.with_values(
        {
            "time": {"policy_year": 2025, "horizon_years": 1},
            "population.size": RESIDENTS,
            "population.prisoners": round(prisoners[2009]),
            "history.scaled_from.prisoners": None,
            "history.prisoners": prisoners,
            "history.admissions": path("history.admissions", 2019, ADMISSIONS_2019),
            "history.courses.prison": courses,
            "incarceration.time_served_factor": years_served / nations,
            "screening.who": {2016: "all"},
            "screening.pathway": {2016: "reflex"},
            "screening.uptake.opt_out": {2016: TESTED},
            "screening.every_months": {2019: 12, 2020: "none"},
        }
    )


def study_of(national: PrisonStudy, execution: Execution) -> PrisonStudy:
    study = _with_its_prisons(national)
    goal = Target(measure="prevalence_in_entrants", years=[2016, 2023], value=ENTRANTS_VIRAEMIC)
    free = [Free(key, study[key], study[key] / 4, 4 * study[key]) for key in _ARREST_RATIOS]
    quiet = replace(execution, progress=False, checkpoints=None)  # it takes seconds
    search = Search(Trials(at_centre(study), Problem({"Entrants viraemic": goal}, free), quiet))
    start = search.position_of({one.key: one.start for one in free})
    values = search.values_at(search.descend(start, 1, _EVALUATIONS))
    return study.with_values(as_fitted(values))


def follow(model: TapHCVModel) -> TaskResult:
    """Follows the entrants and the cured from month to month, as the prisons' records do."""
    world, start = model._world, model.year
    people = world.people
    counts = dict.fromkeys(["entrants", "antibodies", "viraemic", "found", "treated"], 0)
    counts |= dict.fromkeys(["months_cured", "reinfected"], 0)
    found_in: dict[int, int] = {}  # the month in which a viraemic entrant was found
    on_course: set[int] = set()
    cured_in: dict[int, int] = {}

    def is_inside(who: int) -> bool:
        return people["setting"][who] == Setting.PRISON and people["death_month"][who] > month

    while model.running:
        month = model.month
        model.step()
        now, cases = start + month / 12, living_cases(world)
        if now < ENTRANTS[0]:
            continue
        inside = cases[cases["setting"] == Setting.PRISON]
        infected = inside[inside["infection"] != Infection.NONE]
        treated = infected[infected["course_end"] != NEVER]
        viraemic = set(infected["person"].tolist())
        begun_here = set(treated["person"][treated["began_in_prison"]].tolist())

        if now < ENTRANTS[1]:
            entrants = people[model._inmates][people["arrest_month"][model._inmates] == month]
            own = world.cases[entrants["case"][entrants["case"] != NO_CASE]]
            own = own[own["infection"] != Infection.NONE]
            found = own[own["aware"] & ((own["course_end"] == NEVER) | own["began_in_prison"])]
            counts["entrants"] += len(entrants)
            counts["antibodies"] += int((entrants["antibodies"] & HAS_ANTIBODIES).sum())
            counts["viraemic"] += len(own)
            counts["found"] += len(found)
            found_in |= dict.fromkeys(found["person"].tolist(), month)
        for who in begun_here & found_in.keys():
            counts["treated"] += month - found_in.pop(who) < 12

        for who, since in list(cured_in.items()):
            followed = is_inside(who) and month - since <= FOLLOW_UP_MONTHS
            counts["months_cured"] += followed
            counts["reinfected"] += followed and who in viraemic
            if not followed or who in viraemic:
                del cured_in[who]
        ended = on_course - begun_here
        cured_in |= dict.fromkeys(filter(is_inside, ended - viraemic), month)
        on_course = begun_here if COURSES_BEGUN[0] <= now < COURSES_BEGUN[1] else on_course - ended

    by_year = measures_by_year(model, "prevalence_in_entrants", "prevalence_in_prison")
    return by_year | {name: np.array(count) for name, count in counts.items()}


def backtest(national: PrisonStudy, execution: Execution) -> Backtest:
    found = observe_each(
        "California", follow, replicate_studies(study_of(national, execution)), execution
    )
    rows = [
        predicted(
            TITLE,
            "Reinfections per 100 years after a cure in prison",
            1200 * ratio(found["reinfected"], found["months_cured"]),
            6.7,
            (3, 13),
            note="The range is wide because the count depends on who was retested.",
        ),
        predicted(
            TITLE,
            "Antibody-positive entrants who are viraemic, %",
            100 * ratio(found["viraemic"], found["antibodies"]),
            66,
            (66, 72),
            note="California found 66% over the seven years, and 72% in 2018-19.",
        ),
        predicted(
            TITLE,
            "Viraemic entrants treated within a year, %",
            100 * ratio(found["treated"], found["found"]),
            45,
            (36, 56),
            note="Of those known to be viraemic at entry. The range, x0.8 to x1.25, is ours.",
        ),
        predicted(
            TITLE,
            "Entrants who are viraemic, %",
            100 * ratio(found["viraemic"], found["entrants"]),
            100 * ENTRANTS_VIRAEMIC,
            role=Role.FITTED,
        ),
    ]
    given = dict.fromkeys(range(2017, 2023), (ENTRANTS_VIRAEMIC, np.nan, np.nan))
    series = [
        series_of(
            "Entrants viraemic", "proportion", 2009, found["prevalence_in_entrants"], given, 2023
        ),
        series_of(
            "Prisoners viraemic", "proportion", 2009, found["prevalence_in_prison"], {}, 2023
        ),
    ]
    return Backtest(rows, _INPUTS, pd.concat(series))
