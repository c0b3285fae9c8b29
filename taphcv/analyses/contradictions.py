"""Refuses observed figures that cannot all be true, before anything is simulated."""

from collections.abc import Iterator
from itertools import pairwise

from taphcv.engine.processes.history import counts_in
from taphcv.errors import InputError
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import (
    PREVALENCES,
    Figure,
    by_name,
    origin_of,
    require_years_on_record,
)

_SHORTEST_STAY, _LONGEST_STAY = 1 / 6, 20  # years, on average
_SMALLEST, _LARGEST = 1 / 20, 4  # prisoners, against the study's own
_BEFORE_CURES = 6  # the most that entrants' prevalence can be, against that at the year's end
_INFECTED_INSIDE = 0.1  # the most that are infected in a year inside, as a share of prisoners


class _Figures:
    """Each figure in any year: the nearest that is given, or else the study's own count."""

    def __init__(self, study: PrisonStudy) -> None:
        self.study, self.given = study, by_name(study)

    def _nearest(self, name: str, year: int) -> int:
        return min(self.given[name].values, key=lambda own: abs(own - year))

    def usual(self, name: str, year: int) -> float:
        return counts_in(self.study.parameters, year)[f"history.{name}"] or 0

    def value(self, name: str, year: int) -> float:
        if name not in self.given:
            return self.usual(name, year)
        return self.given[name].values[self._nearest(name, year)]

    def stated(self, name: str, year: int) -> str:
        if name not in self.given:
            return f"history.{name} ({self.usual(name, year):,.0f} in {year})"
        return self.given[name].stated(self._nearest(name, year))

    def years(self, *names: str) -> list[int]:
        return sorted({y for name in names if name in self.given for y in self.given[name].values})


def _on_size(figures: _Figures) -> Iterator[str]:
    for year in figures.years("prisoners"):
        own, usual = figures.value("prisoners", year), figures.usual("prisoners", year)
        if usual and not _SMALLEST <= own / usual <= _LARGEST:
            yield (
                f"{figures.stated('prisoners', year)} is far from the {usual:,.0f} prisoners of "
                f"{figures.study['population.name']}, whose residents this study has. Check it, or "
                "start from your own state (taphcv init FILE --state NAME)."
            )


def _on_stays(figures: _Figures) -> Iterator[str]:
    for year in figures.years("prisoners", "admissions"):
        prisoners, admissions = (figures.value(name, year) for name in ("prisoners", "admissions"))
        if (
            prisoners
            and admissions
            and not _SHORTEST_STAY <= prisoners / admissions <= _LONGEST_STAY
        ):
            yield (
                f"{figures.stated('prisoners', year)} and {figures.stated('admissions', year)} "
                f"cannot hold together: the mean stay would be {12 * prisoners / admissions:,.1f} "
                "months. Count admissions over a whole year, and to the same prisons."
            )
    for earlier, year in pairwise(figures.years("prisoners")):
        growth = figures.value("prisoners", year) - figures.value("prisoners", earlier)
        if growth > (year - earlier) * figures.value("admissions", year) > 0:
            yield (
                f"{figures.stated('prisoners', year)} and {figures.stated('admissions', year)} "
                f"cannot hold together: the prisons would grow by {growth:,.0f} from {earlier}, "
                "which is more than were admitted. Check both."
            )


def _on_antibodies(given: dict[str, Figure]) -> Iterator[str]:
    virus, antibody = given.get("entrants_viraemic"), given.get("entrants_antibody")
    for year, share in virus.values.items() if virus else ():
        if virus and antibody and share > antibody.values.get(year, 1):
            yield (
                f"{virus.stated(year)} and {antibody.stated(year)} cannot hold together: nearly "
                "everybody with the virus has antibodies. Give both as shares of all entrants."
            )


def _most_infected(figures: _Figures, year: int) -> tuple[float, list[str]]:
    """The highest share of those who pass through prison, and the figures that say so."""
    names = [name for name in PREVALENCES if name in figures.given]
    of_entrants = [figures.value(name, year) for name in names if name.startswith("entrants")]
    inside = figures.value("prisoners_viraemic", year) if "prisoners_viraemic" in names else 0
    return max(min(of_entrants or [_BEFORE_CURES * inside or 1]), inside), names


def _on_courses(figures: _Figures) -> Iterator[str]:
    for year in figures.years("courses"):
        share, names = _most_infected(figures, year)
        prisoners, admissions = (figures.value(name, year) for name in ("prisoners", "admissions"))
        infected = (prisoners + admissions) * min(share, 1)
        most = infected + prisoners * max(min(_INFECTED_INSIDE, share / 2, 1 - share), 0)
        if prisoners and admissions and figures.value("courses", year) > most:
            stated = ", ".join(figures.stated(n, year) for n in ["prisoners", "admissions", *names])
            yield (
                f"{figures.stated('courses', year)} cannot hold together with {stated}: those "
                f"make at most about {infected:,.0f} {'infected ' * bool(names)}people who are "
                "inside at some time in the year. Check them, and count only courses that start "
                "in prison in one year."
            )


def require_consistent(study: PrisonStudy) -> None:
    require_years_on_record(study)
    figures = _Figures(study)
    faults = [*_on_size(figures)] or [
        *_on_stays(figures),
        *_on_antibodies(figures.given),
        *_on_courses(figures),
    ]
    if faults:
        origin = origin_of(study, next(iter(figures.given.values())))
        raise InputError("\n".join(f"{origin}: {fault}" for fault in faults[:4]))
