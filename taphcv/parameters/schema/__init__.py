"""The parameters of the prison-community model."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PrivateAttr, model_validator

from taphcv.parameters.by_year import ByYear, split_year
from taphcv.parameters.fields import (
    FitUncertainty,
    Schema,
    Section,
    Switch,
    Unit,
    Whole,
    Year,
    about,
    catalogue,
)
from taphcv.parameters.schema.care import (
    Diagnosis,
    Generics,
    HarmReduction,
    Jails,
    Regimens,
    Screening,
    Treatment,
)
from taphcv.parameters.schema.common import MAX_YEARS
from taphcv.parameters.schema.disease import Acute, Baseline, Fibrosis, Liver, Transmission
from taphcv.parameters.schema.ensemble import Ensemble
from taphcv.parameters.schema.history import History
from taphcv.parameters.schema.observed import Observed
from taphcv.parameters.schema.people import Incarceration, Injection, Population
from taphcv.parameters.schema.values import Costs, Economics, Elimination, Quality
from taphcv.parameters.timeline import Timeline, value_of

Replicates = Annotated[Whole, Field(ge=1, le=100_000), Unit("replicates")]


class Run(Section):
    agents: Annotated[Whole, Field(ge=1), Unit("agents")] = about(
        "Simulated people at the start; never more than population.size are used"
    )
    replicates: Replicates = about("Independent repeats of the whole simulation")
    replicates_per_case: Replicates = about("Repeats of each case of a one-way analysis")
    replicates_per_draw: Replicates = about("Repeats of each draw of a probabilistic analysis")
    draw_parameters: Switch = about(
        "Each replicate draws a fit from calibration.ensemble, and prices and weights from the "
        "preset's ranges"
    )
    seed: Annotated[Whole, Field(ge=0, lt=2**63), Unit("whole number")] = about(
        "The same seed gives the same numbers"
    )


class Time(Section):
    start_year: Year = about("The run-in starts this January")
    policy_year: Year = about("Scenarios part ways, and outcomes count, from this January")
    horizon_years: Annotated[Whole, Field(ge=1), Unit("years")] = about("Years of outcomes")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.run_in_years < 0:
            raise ValueError(
                f"start_year ({self.start_year}) must not be after policy_year ({self.policy_year})"
            )
        if self.years > MAX_YEARS:
            raise ValueError(
                f"the run-in and horizon_years add up to {self.years} years; "
                f"keep them to {MAX_YEARS}"
            )
        return self

    @property
    def run_in_years(self) -> int:
        return self.policy_year - self.start_year

    @property
    def years(self) -> int:
        """Years simulated, the run-in included."""
        return self.run_in_years + self.horizon_years

    @property
    def last_year(self) -> int:
        return self.policy_year + self.horizon_years - 1

    @property
    def policy_years(self) -> range:
        return range(self.policy_year, self.last_year + 1)

    def month_of(self, year: int) -> int:
        """The month of the simulation in which a calendar year begins."""
        return 12 * (year - self.start_year)


class Calibration(Section):
    uncertainty: Annotated[FitUncertainty, Unit("covariance of logarithms")] = about(
        "Uncertainty of the fitted values, written by calibrate and read by psa"
    )
    ensemble: Annotated[Ensemble, Unit("each key's own")] = about(
        "Fits that all meet the targets, written by calibrate and read by run and psa"
    )
    fitted_to: Annotated[str, Unit("text")] = about(
        "The observed figures that the study has been fitted to, written by run"
    )


class Parameters(Schema):
    """Every input of the prison-community model, with its value in the policy year.

    `in_year` and `series` give the values of other years.
    """

    scenario_sections: ClassVar[tuple[str, ...]] = (
        "screening",
        "treatment",
        "harm_reduction",
        "jails",
        "costs",
        "regimens",
        "generics",
        "diagnosis",
        "transmission",
    )

    study_only: ClassVar[tuple[str, ...]] = (
        "screening.established",
        "treatment.during_run_in",
        "jails.share",
    )

    practice: ClassVar[tuple[str, ...]] = (
        "screening",
        "treatment",
        "harm_reduction",
        "jails",
        "costs",
        "regimens",
    )

    by_year: ClassVar[tuple[str, ...]] = (
        *practice,
        "transmission",
        "diagnosis",
        "incarceration.scale",
        "incarceration.time_served_factor",
        "incarceration.reincarceration_factor",
        "injection.start_probability",
        "injection.quit_probability",
        "population.excess_deaths.rate",
        "history.prisoners",
        "history.admissions",
        "history.courses",
        "observed",
    )

    not_by_year: ClassVar[tuple[str, ...]] = (
        *study_only,
        "screening.start_year",
        "screening.years",
        "costs.prison_drugs.subscription_years",
        "costs.start_up",
    )

    ruled_by_year: ClassVar[tuple[str, ...]] = (
        "costs.prison_drugs.subscription",
        "treatment.cap.dollars",
        "screening.min_age",
        "screening.max_age",
        "screening.born_from",
        "screening.born_until",
    )

    _timeline: Timeline | None = PrivateAttr(None)

    run: Run
    time: Time
    observed: Observed
    history: History
    population: Population
    injection: Injection
    incarceration: Incarceration
    baseline: Baseline
    transmission: Transmission
    acute: Acute
    fibrosis: Fibrosis
    liver: Liver
    diagnosis: Diagnosis = about("Diagnosis in the community")
    screening: Screening
    treatment: Treatment
    regimens: Regimens
    generics: Generics
    harm_reduction: HarmReduction
    jails: Jails
    costs: Costs
    quality: Quality
    economics: Economics
    elimination: Elimination
    calibration: Calibration

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        first_year, start = self.time.policy_year, self.screening.start_year
        if start is not None and start < first_year:
            raise ValueError(
                f"screening.start_year ({start}) must not be before time.policy_year ({first_year})"
            )
        for key in self.calibration.uncertainty.keys:
            parameter = catalogue(Parameters).get(split_year(key)[0])
            if parameter is None or parameter.number_type is not float:
                raise ValueError(f"calibration.uncertainty names {key}, which cannot be fitted")
        fee, cap = self.costs.prison_drugs.subscription, self.treatment.cap.dollars
        if fee is not None and cap is not None and fee > cap:
            raise ValueError(
                "costs.prison_drugs.subscription is more than treatment.cap.dollars; "
                "raise the cap, or limit treatment.cap.courses instead"
            )
        return self

    def __copy__(self) -> Self:
        """A copy may be given other values, so it must not answer with this one's years."""
        copied = super().__copy__()
        copied._timeline = self._timeline and Timeline(self._timeline.tables)
        return copied

    def _own_timeline(self) -> Timeline | None:
        """Pydantic takes far longer to read the attribute."""
        return (self.__pydantic_private__ or {}).get("_timeline")

    @property
    def tables(self) -> Mapping[str, ByYear]:
        """The values that change by year, by key."""
        timeline = self._own_timeline()
        return timeline.tables if timeline else {}

    def in_year(self, year: int) -> Self:
        """The values of one calendar year. Years whose values are equal get the same object."""
        timeline = self._own_timeline()
        return timeline.in_year(self, int(year)) if timeline else self

    def series(self, key: str, years: Iterable[int]) -> list[Any]:
        """One key's value in each of these calendar years."""
        if table := self.tables.get(key):
            last = table.years[-1]
            return [table.at(int(year)) if year < last else table.values[-1] for year in years]
        value = value_of(self, key)
        return [value for _ in years]

    @property
    def agents(self) -> int:
        """The number of agents at the start."""
        return min(self.run.agents, self.population.size)

    @property
    def people_per_agent(self) -> float:
        return self.population.size / self.agents
