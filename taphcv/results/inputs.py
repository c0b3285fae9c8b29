"""What went into an analysis, which every kind of results keeps beside its tables."""

from dataclasses import dataclass
from typing import Annotated, Any

import pandas as pd

from taphcv.execution.fingerprints import package_versions
from taphcv.parameters.by_year import in_words, is_by_year
from taphcv.parameters.labels import labels_of
from taphcv.parameters.lever_words import described
from taphcv.parameters.schema import Parameters
from taphcv.parameters.study import Study
from taphcv.results.saved import SavedAs


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    preset: str
    scenarios: list[str]  # the comparator first
    seed: int
    discount_rate: float
    willingness_to_pay: float
    dollar_year: int
    versions: dict[str, str]  # of Python and the packages that computed the results
    parameters: pd.DataFrame
    scenario_changes: Annotated[pd.DataFrame, SavedAs("scenarios")]
    study_file: Annotated[str, SavedAs("study.toml")]
    labels: dict[str, str] | None = None  # these two, by the scenarios' names
    descriptions: dict[str, str] | None = None
    what_was_read: dict[str, list[str]] | None = None  # by key, if the user gave tables

    def name_of(self, scenario: str) -> str:
        """Its name in the files, for a report that knows the scenarios by their labels."""
        return {label: name for name, label in (self.labels or {}).items()}.get(scenario, scenario)

    def description_of(self, scenario: str) -> str:
        return (self.descriptions or {}).get(self.name_of(scenario), "")


def _shown(value: Any) -> str:
    if value is None:
        return ""
    if is_by_year(value):
        return in_words(value)
    if isinstance(value, dict) and value.get("members"):  # too long for a spreadsheet's cell
        return f"{len(value['members'])} fits of {', '.join(value['keys'])} (see study.toml)"
    if isinstance(value, dict):
        return "; ".join(f"{column} = {cells}" for column, cells in value.items())
    return str(value).lower() if isinstance(value, bool) else str(value)


def parameter_table(study: Study[Any]) -> pd.DataFrame:
    """Every parameter as text, with its unit and source and whether it is the preset's."""
    rows = [
        {**row, "value": _shown(row["value"]), "printed": _shown(row["printed"])}
        for row in study.describe()
    ]
    table = pd.DataFrame(rows)
    by_year = table.pop("by_year")
    changed = [bool(study.entries[key].origin) for key in table["key"]]
    return table.assign(changed=changed, by_year=by_year)


def descriptions_of(study: Study[Any]) -> dict[str, str]:
    """A scenario of the prison model that has none is described by its levers."""
    given = {name: words.description for name, words in study.words.items() if words.description}
    if study.schema is not Parameters:
        return given
    return {name: given.get(name) or described(own) for name, own in study.scenarios.items()}


def inputs_of(study: Study[Any]) -> Inputs:
    changes = [
        (name, key, _shown(value) or "none")
        for name, changed in study.scenarios.items()
        for key, value in changed.items()
    ]
    return Inputs(
        preset=study.preset,
        scenarios=list(study.scenarios),
        seed=study["run.seed"],
        discount_rate=study["economics.discount_rate"],
        willingness_to_pay=study["economics.willingness_to_pay"],
        dollar_year=study["economics.dollar_year"],
        versions=dict(package_versions()),
        parameters=parameter_table(study),
        scenario_changes=pd.DataFrame(changes, columns=["scenario", "key", "value"]),
        study_file=study.to_toml(),
        labels=labels_of(study.scenarios, study.words) if study.words else None,
        descriptions=descriptions_of(study) or None,
        what_was_read=study.what_was_read() or None,
    )
