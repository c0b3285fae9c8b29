"""Notices on values that change by year, where they may not hold when the user expects."""

from collections.abc import Iterator
from typing import Any

from taphcv.parameters.by_year import ByYear, is_by_year, parsed
from taphcv.parameters.loading import PrisonStudy
from taphcv.uncertainty.members import is_users

_FEE = "costs.prison_drugs.subscription"


def _is_single_value(table: ByYear, study: PrisonStudy) -> bool:
    """Whether the top layer is what the rule for the years on record makes of a single value."""
    last = study.parameters.history.last_year
    return last is not None and table.years == (last + 1,)


def _own_tables(study: PrisonStudy) -> dict[str, ByYear]:
    tables = study.parameters.tables.items()
    return {key: own for key, own in tables if is_users(study, key)}


def _on_history(study: PrisonStudy, preset: PrisonStudy) -> Iterator[str]:
    keys = [
        key
        for key, table in _own_tables(study).items()
        if _is_single_value(table, study) and key in preset.parameters.tables
    ]
    if keys:
        last = study["history.last_year"]
        yield (
            f"{', '.join(keys)}: your value holds from {last + 1}, and the years up to {last} keep "
            "the preset's. To change those too, give a table of years."
        )


def _unused_years(table: ByYear, first: int, last: int) -> list[int]:
    """Points outside these years, but for those at the ends of a line that runs into them."""
    early = [year for year in table.years if year < first]
    late = [year for year in table.years if year > last]
    if table.linear and table.years[0] < last and last not in table.years:
        late = late[1:]
    return early + late


def _listed(years: list[int]) -> str:
    return ", ".join(map(str, years)) if len(years) < 4 else f"{years[0]} to {years[-1]}"


def _on_unused_years(study: PrisonStudy, preset: PrisonStudy) -> Iterator[str]:
    time, late, early = study.parameters.time, [], []
    tables: dict[str, Any] = dict(_own_tables(study))
    for name, changes in study.scenarios.items():
        for key, value in changes.items():
            if is_by_year(value) and value != preset.scenarios.get(name, {}).get(key):
                tables[f"{key} in {name}"] = parsed(value)
    for label, table in tables.items():
        unused = _unused_years(table, time.policy_year, time.last_year)
        if years := [year for year in unused if year > time.last_year]:
            late.append(f"{label} ({_listed(years)})")
        from_policy = label not in study.entries or (
            label == _FEE and not _is_single_value(table, study)
        )
        if from_policy and (years := [year for year in unused if year < time.policy_year]):
            early.append(f"{label} ({_listed(years)})")
    if late:
        yield (
            f"The simulation ends in {time.last_year}, so these values never hold: "
            f"{'; '.join(late)}. Check the years, or raise time.horizon_years."
        )
    if early:
        yield (
            f"Scenarios and subscriptions start in {time.policy_year} (time.policy_year), so these "
            f"values change nothing before then: {'; '.join(early)}."
        )


def on_years(study: PrisonStudy, preset: PrisonStudy) -> list[str]:
    return [*_on_history(study, preset), *_on_unused_years(study, preset)]
