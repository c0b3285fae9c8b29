"""Turns the dials until the status quo gives the observed figures.

A few members find the common settings. Then every member that the analysis will draw is simulated,
which corrects those settings and gives each member an offset toward the observed prevalence, and is
simulated again to correct for the offsets. All that the figures cannot see, such as the course of
liver disease, keeps the nation's values and their spread.
"""

import math
from dataclasses import replace

import numpy as np

from taphcv.analyses.preflight import prepared
from taphcv.calibration.own_figures import care, epidemic
from taphcv.calibration.own_figures.counts import STAYS
from taphcv.calibration.own_figures.search import CLOSE, Dial, Found
from taphcv.calibration.own_figures.settings import Settings
from taphcv.calibration.status_quo import Steadying, status_quo, steadying
from taphcv.engine.processes.history import counts_in
from taphcv.engine.states import Setting
from taphcv.execution.workers import Execution, reporting
from taphcv.model import ModelClass
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import Figure, by_name, fitted_prevalence
from taphcv.parameters.state_history import STEADY_YEARS
from taphcv.uncertainty.members import is_users, order_of

_FEW, _MOST_MEMBERS = 8, 120
_ROUNDS_OF_FEW, _ROUNDS_OF_ALL = 6, 2
_LONG_ROUND = 2  # which also looks at the prisons' size in later years
_STEADY = 0.08  # a smaller correction to that, as a logarithm, would be mostly noise
_QUICK_AGENTS, _ENOUGH_EVENTS = 300_000, 2000
_PACED_YEARS = 2  # the first of the policy, in which courses go on at the observed pace
_POOLED_YEARS = 6
_FIRST_REPLICATE = 1_000_000  # beyond a run's, which is then a check on fresh random numbers


class _Fit:
    def __init__(self, study: PrisonStudy, execution: Execution, model_class: ModelClass) -> None:
        self._given, self._execution, self._model_class = study, execution, model_class
        self._prevalence, self._courses = fitted_prevalence(study), by_name(study).get("courses")
        self._infection = Dial(0, -epidemic.LIMIT, epidemic.LIMIT, 0.5, (0.45, 1))
        self._pace = Dial(
            care.dial_of(study[care.PACE]), care.LOWEST, care.HIGHEST, 0.8, (0.7, 1.4)
        )
        self._least_access = 0.0  # that the courses on record need
        self._events = math.inf  # the fewest that a figure rests on, for each agent of a member
        self.settings = Settings()
        self._read_dials()

    def _read_dials(self) -> None:
        settings = self.settings
        settings.infection = self._infection.at
        if self._courses:
            pace = care.pace_at(self._pace.at) if self._courses.latest else 0.0
            access = max(care.access_at(self._pace.at) * bool(pace), self._least_access)
            settings.todays_care = replace(settings.todays_care, pace=pace, access=access)

    def _simulated(self, number: int, members: int) -> tuple[PrisonStudy, Yearly]:
        needed = _ENOUGH_EVENTS / (members * self._events) if number >= _ROUNDS_OF_FEW else 0
        agents = round(min(max(needed, _QUICK_AGENTS), self._given["run.agents"]))
        study = self.settings.applied_to(self._given).with_values({"run.agents": agents})
        first = _FIRST_REPLICATE + _MOST_MEMBERS * number
        years = STEADY_YEARS if number == _LONG_ROUND else _PACED_YEARS
        replicates = range(first, first + members)
        return study, status_quo(study, replicates, years, self._execution, self._model_class)

    def _found(
        self, name: str, goals: dict[int, float], study: PrisonStudy, yearly: Yearly
    ) -> Found:
        found = Found.of(name, goals, yearly, study.parameters)
        self._events = min(self._events, found.events / study.parameters.agents)
        return found

    def _pull_members(self, figure: Figure, study: PrisonStudy, yearly: Yearly) -> None:
        """A member that is high in one year is high in those around it, which have more agents."""
        last = max(figure.values) + 1
        years = range(max(last - _POOLED_YEARS + 1, study["time.start_year"]), last + 1)
        found = Found.of(figure.name, dict.fromkeys(years, 1), yearly, study.parameters)
        rows = order_of(study.parameters.calibration.ensemble, study["run.seed"]).tolist()
        offsets = (found.pulls() / max(self._infection.slope, 0.6)).clip(-1, 1).tolist()
        self.settings.offsets = dict(zip(rows, offsets, strict=False))

    def _turn_infection(
        self, study: PrisonStudy, yearly: Yearly, number: int
    ) -> tuple[bool, float]:
        """Returns whether it had settled, and how far prevalence is about to change."""
        if not (figure := self._prevalence):
            return True, 0
        goals, dial, settings = figure.values, self._infection, self.settings
        if len(goals) == 1:  # its neighbours say much the same, with less noise
            years = range(max(min(goals) - 1, study["time.start_year"]), min(goals) + 2)
            goals = dict.fromkeys(years, figure.latest)
        found = self._found(figure.name, goals, study, yearly)
        if number == 0:  # lower prevalence means fewer injectors too, who were the ones tested
            assumed = min(math.exp(-1.5 * found.error), 1)
            settings.past_courses = settings.past_courses._replace(assumed=assumed)
        if number == _ROUNDS_OF_FEW and study["run.draw_parameters"] and dial.is_free:
            self._pull_members(figure, study, yearly)
        is_settled = dial.turn(found.error, found.noise, _share_of_step(number))
        return is_settled, (dial.at - settings.infection) * dial.slope

    def _turn_pace(self, study: PrisonStudy, yearly: Yearly, number: int, coming: float) -> bool:
        if not (self._courses and self._courses.latest):
            return True
        first, settings = study["time.policy_year"], self.settings
        goals = dict.fromkeys(range(first, first + _PACED_YEARS), self._courses.latest)
        found = self._found("courses", goals, study, yearly)
        error = found.error + coming
        # The last count is followed only by the members that have patients enough.
        latest = {max(self._courses.values): self._courses.latest}
        if (short := Found.of("courses", latest, yearly, study.parameters).error) < -CLOSE:
            error = min(error, 2 * (short + CLOSE) + coming)
        is_out_of_reach = self._pace.at == care.HIGHEST and found.error + coming < -CLOSE
        lead_in = math.exp(2 * (found.error + coming)) if is_out_of_reach else 1
        settings.past_courses = settings.past_courses._replace(lead_in=lead_in)
        return self._pace.turn(error, found.noise, _share_of_step(number))

    def _widen_for_the_past(self, study: PrisonStudy, yearly: Yearly) -> bool:
        """Earlier years' courses need patients too. Returns whether nothing is left to do."""
        goals = self._courses.values if self._courses else {}
        earlier = [{y: n} for y, n in goals.items() if n and y < study["time.policy_year"] - 1]
        found = [Found.of("courses", goal, yearly, study.parameters) for goal in earlier]
        short = max((-each.error - each.noise for each in found), default=0)
        if short < CLOSE or (access := self.settings.todays_care.access) >= 1:
            return True
        self._least_access = min(access + min(short + CLOSE, 0.4), 1)
        return False

    def _keep_steady(self, study: PrisonStudy, yearly: Yearly) -> None:
        counts = counts_in(study.parameters, study["time.policy_year"] - 1)
        if counts["history.prisoners"] and counts["history.admissions"]:
            factors = np.array(steadying(study, yearly))
            keys = [STAYS, "incarceration.scale", "incarceration.scale"]
            is_free = [not is_users(self._given, key) for key in keys]
            if abs(np.log(factors)).max() > _STEADY:  # each factor counts on the others
                self.settings.steadying = Steadying(*(factors**is_free).tolist())

    def _note_entrants(self, study: PrisonStudy, yearly: Yearly, number: int) -> None:
        def share(part: str, whole: str) -> float:
            latest = np.s_[:, study.parameters.time.run_in_years - 1, Setting.PRISON]
            return float(yearly[part][latest].sum() / (yearly[whole][latest].sum() or 1))

        found = {"ever_injected": share("entrants_ever_injected", "admissions")}
        if number == 0:
            found["tested"] = share("entrants_tested", "entrants_within_reach")
        self.settings.todays_care = replace(self.settings.todays_care, **found)

    def round(self, number: int, members: int) -> bool:
        """Simulates, and turns the dials. Returns whether they had settled."""
        study, yearly = self._simulated(number, members)
        self._events = math.inf
        is_infected, coming = self._turn_infection(study, yearly, number)
        is_paced = self._turn_pace(study, yearly, number, coming)
        has_patients = coming < CLOSE and self._widen_for_the_past(study, yearly)
        if number == _LONG_ROUND:
            self._keep_steady(study, yearly)
        self._note_entrants(study, yearly, number)
        self._read_dials()
        return is_infected and is_paced and has_patients


def _share_of_step(number: int) -> float:
    """Late in either kind of round, half of what is left is noise."""
    return 1 if number <= _LONG_ROUND or number == _ROUNDS_OF_FEW else 0.6


def fitted_to_observed(
    study: PrisonStudy, execution: Execution, model_class: ModelClass, members: int
) -> PrisonStudy:
    """The study, fitted to figures that await their fit.

    `members` is how many fits the analysis will draw. Any others get the common settings alone.
    """
    members = min(max(members, _FEW), _MOST_MEMBERS)
    has_dials = bool(fitted_prevalence(study)) or "courses" in by_name(study)
    of_few, done = _ROUNDS_OF_FEW * _FEW, 0
    total = of_few + _ROUNDS_OF_ALL * members
    with reporting(execution, "Fitting to your figures", total, 0) as show:
        shown = replace(execution, progress=lambda count, _: show(done + count, total))
        fit = _Fit(study, prepared(study, shown), model_class)
        for number in range(_ROUNDS_OF_FEW):
            if fit.round(number, _FEW) and number >= _LONG_ROUND:
                break
            done += _FEW
        done = of_few
        for number in range(_ROUNDS_OF_ALL * has_dials):
            fit.round(_ROUNDS_OF_FEW + number, members)
            done += members
        if done < total:
            show(total, total)
    return fit.settings.applied_to(study)
