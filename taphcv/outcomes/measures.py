"""What a calibration target can measure in a simulation. Validation measures the same things.

Each measure is of one scenario, so a difference between scenarios can never be fitted.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from taphcv.engine.states import Setting
from taphcv.outcomes.estimates import Estimate, ratio_of_means
from taphcv.outcomes.rows import EVENTS, PEOPLE, Summary, label_in
from taphcv.outcomes.table import OUTCOMES
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.schema import Parameters

Series = Callable[[Yearly, Parameters], np.ndarray]

_PRISON, _COMMUNITY = Setting.PRISON, Setting.COMMUNITY


@dataclass(frozen=True)
class Measure:
    """A sum over some years, divided by another sum if there is one."""

    meaning: str
    total: Series
    per: Series | None = None

    def over(self, yearly: Yearly, parameters: Parameters, first: int, last: int) -> Estimate:
        """The estimate from outcomes by replicate, year and setting, for these calendar years."""
        start = parameters.time.start_year
        years = np.s_[:, first - start : last - start + 1]
        total = self.total(yearly, parameters)[years].sum(axis=1)
        per = self.per(yearly, parameters)[years].sum(axis=1) if self.per else np.ones(len(total))
        return ratio_of_means(total, per)


def _series(name: str, setting: Setting | None) -> Series:
    if setting is None:
        return lambda yearly, parameters: yearly[name].sum(axis=-1)
    return lambda yearly, parameters: yearly[name][..., setting]


def _uninfected_inside(everybody: str, infected: str) -> Series:
    return lambda yearly, parameters: (yearly[everybody] - yearly[infected])[..., _PRISON]


def _one_a_year(yearly: Yearly, parameters: Parameters) -> np.ndarray:
    return np.ones(yearly["population"].shape[:-1])


def _prisoners_a_year_before(yearly: Yearly, parameters: Parameters) -> np.ndarray:
    closing = yearly["population"][..., Setting.PRISON]
    return np.insert(closing[..., :-1], 0, parameters.population.prisoners, axis=-1)


def _amount(name: str, setting: Setting | None = None) -> Measure:
    """Events add up over the years. A count of people does not, so it is averaged."""
    if OUTCOMES[name].unit is PEOPLE:
        meaning = f"{label_in(OUTCOMES[name], setting)}: the mean at the years' ends"
        return Measure(meaning, _series(name, setting), _one_a_year)
    return Measure(
        f"{label_in(OUTCOMES[name], setting)}: the total over the years", _series(name, setting)
    )


def _ratio(part: str, whole: str, setting: Setting | None = None) -> Measure:
    meaning = f"{OUTCOMES[part].label}, divided by {label_in(OUTCOMES[whole], setting).lower()}"
    return Measure(meaning, _series(part, setting), _series(whole, setting))


_EVENTS_BY_SETTING = [
    name
    for name, outcome in OUTCOMES.items()
    if outcome.unit is EVENTS and outcome.summary is Summary.BY_SETTING
]

MEASURES = {
    "population": _amount("population"),
    "prison_population": _amount("population", _PRISON),
    "active_injectors": _amount("active_injectors"),
    "infected_people": _amount("infected"),
    "prison_admissions": _amount("admissions", _PRISON),
    "infections_in_injectors": _amount("infections_in_injectors"),
    **{name: _amount(name) for name in _EVENTS_BY_SETTING},
    **{f"{name}_in_prison": _amount(name, _PRISON) for name in _EVENTS_BY_SETTING},
    "admission_turnover": Measure(
        "Admissions, divided by the prisoners a year before",
        _series("admissions", _PRISON),
        _prisoners_a_year_before,
    ),
    "male_share_in_prison": _ratio("men", "population", _PRISON),
    "injecting_in_prison": _ratio("injector_years", "person_years", _PRISON),
    "injecting_in_community": _ratio("injector_years", "person_years", _COMMUNITY),
    "former_injectors_in_prison": _ratio("former_injectors", "population", _PRISON),
    "former_injectors_in_community": _ratio("former_injectors", "population", _COMMUNITY),
    "first_injection_rate": _ratio("first_injections", "years_at_risk_of_first_injection"),
    "injector_share_of_infections": _ratio("infections_in_injectors", "infections"),
    "prevalence_in_prison": _ratio("infected", "population", _PRISON),
    "prevalence_in_injectors": _ratio("infected_injectors", "active_injectors"),
    "share_ever_injected": _ratio("ever_injected_20_to_69", "aged_20_to_69"),
    "share_of_infections_under_40": _ratio("infections_under_40", "infections"),
    "share_of_infected_55_or_over": _ratio("infected_55_or_over", "infected"),
    "share_of_infected_with_cirrhosis": _ratio("infected_with_cirrhosis", "infected"),
    "antibody_in_prison": _ratio("antibody_positive", "population", _PRISON),
    "incidence_in_prison": _ratio("infections", "uninfected_years", _PRISON),
    "injecting_among_uninfected_in_prison": Measure(
        "Active injectors among the prisoners who do not carry the virus",
        _uninfected_inside("active_injectors", "infected_injectors"),
        _uninfected_inside("population", "infected"),
    ),
    "prevalence_in_entrants": _ratio("entrants_infected", "admissions"),
    "antibody_in_entrants": _ratio("entrants_antibody_positive", "admissions"),
    "share_of_entrants_tested": _ratio("entrants_tested", "entrants_within_reach"),
    "share_of_entrants_ever_injected": _ratio("entrants_ever_injected", "admissions"),
    "share_of_infected_entrants_f2_or_worse": _ratio(
        "entrants_infected_f2_or_worse", "entrants_infected"
    ),
    "diagnosed_share": _ratio("diagnosed", "infected"),
}
