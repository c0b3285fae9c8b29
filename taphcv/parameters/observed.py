"""The figures that a study gives for its own prisons, and whether it has been fitted to them."""

from typing import NamedTuple

from taphcv.errors import InputError
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema.observed import Observed

PREVALENCE, FITTED_TO = "baseline.prison_prevalence", "calibration.fitted_to"
PREVALENCES = (
    "entrants_viraemic",
    "prisoners_viraemic",
    "entrants_antibody",
)  # the first is fitted
FASTEST_PACE = 0.5  # the most that a fit starts of the eligible in a month
TOLERANCE = 0.1  # within which a figure is met, as a share of it
SHARES = (*PREVALENCES, "entrants_tested")
MEASURE_OF = {
    "prisoners": "prison_population",
    "admissions": "prison_admissions",
    "entrants_viraemic": "prevalence_in_entrants",
    "entrants_antibody": "antibody_in_entrants",
    "prisoners_viraemic": "prevalence_in_prison",
    "entrants_tested": "share_of_entrants_tested",
    "courses": "treatments_in_prison",
}


def shown(name: str, value: float) -> str:
    return f"{100 * value:.3g}%" if name in SHARES else f"{value:,.0f}"


class Figure(NamedTuple):
    name: str  # as under [observed]
    key: str
    values: dict[int, float]  # by year, in order

    @property
    def latest(self) -> float:
        return self.values[max(self.values)]

    def stated(self, year: int | None = None) -> str:
        """Such as "observed.courses (750 in 2026)"."""
        year = year if year in self.values else max(self.values)
        return f"{self.key} ({shown(self.name, self.values[year])} in {year})"


def is_for_today(study: PrisonStudy) -> bool:
    """With a history, that older key is another name for observed.prisoners_viraemic."""
    return study["history.last_year"] is not None and study[PREVALENCE] is not None


def _values(study: PrisonStudy, key: str) -> dict[int, float]:
    """One number is of the year before the policy."""
    table = study.parameters.tables.get(key)
    if table is None:
        given = {study["time.policy_year"] - 1: study[key]}
    else:
        years = {year for layer in table.layers() for year in layer.years}
        given = {year: table.at(year) for year in sorted(years)}
    return {year: value for year, value in given.items() if value is not None}


def figures_of(study: PrisonStudy) -> list[Figure]:
    keys = [(name, f"observed.{name}") for name in Observed.model_fields]
    keys += [("prisoners_viraemic", PREVALENCE)] * is_for_today(study)
    return [Figure(name, key, values) for name, key in keys if (values := _values(study, key))]


def by_name(study: PrisonStudy) -> dict[str, Figure]:
    return {figure.name: figure for figure in figures_of(study)}


def fitted_prevalence(study: PrisonStudy) -> Figure | None:
    """The epidemic is fitted to one prevalence, and any others are checks."""
    given = by_name(study)
    return next((given[name] for name in PREVALENCES if name in given), None)


def signature(study: PrisonStudy) -> str:
    return "; ".join(
        f"{figure.name} {year}: {value:.10g}"
        for figure in figures_of(study)
        for year, value in figure.values.items()
    )


def awaits_fit(study: PrisonStudy) -> bool:
    return signature(study) not in {"", study[FITTED_TO]}


def origin_of(study: PrisonStudy, figure: Figure) -> str:
    return study.entries[figure.key].origin or study.origin


def require_years_on_record(study: PrisonStudy) -> None:
    time, figures = study.parameters.time, figures_of(study)
    for figure in figures:
        where = f"{origin_of(study, figure)}: {figure.key}"
        if study["history.last_year"] is None:
            raise InputError(
                f"{where} needs a preset with a history to fit, and {study.preset} has none. "
                "Start from us2026: taphcv init FILE --state NAME."
            )
        if not time.run_in_years:
            raise InputError(f"{where} is met in the years before time.policy_year. Leave some.")
        for year in figure.values:
            if not time.start_year <= year < time.policy_year:
                raise InputError(
                    f"{where} has a figure for {year}. Give years from {time.start_year} to "
                    f"{time.policy_year - 1}, or move time.policy_year."
                )
        if figure.key == PREVALENCE and len(by_name(study)) < len(figures):
            raise InputError(f"{where} and observed.prisoners_viraemic are the same. Keep one.")
