"""The figure of the years before the policy."""

import math

import pandas as pd

from taphcv.parameters.fields import NONE
from taphcv.report.blocks import Chart
from taphcv.report.common.bands import bands_chart
from taphcv.report.run.reading import Run

_PANELS = {
    "Prisoners": ("prison", "population"),
    "Viraemia in prison": ("prison", "prevalence"),
    "New infections outside": ("community", "infections"),
    "Liver deaths outside": ("community", "liver_deaths"),
    "Courses in prison": ("prison", "treatments"),
    "Courses outside": ("community", "treatments"),
}


def history_charts(run: Run, history: pd.DataFrame | None) -> list[Chart]:
    """Only for a study with a record, as another's run-in stands for no real years."""
    if history is None or history.empty:
        return []
    last = run.in_force.text(run.comparator, "history.last_year")
    if last.casefold() == NONE:
        return []
    margin = run.margin * history["mean_se"]
    rows = history.assign(
        model=history["mean"],
        model_low=history.get("mean_low", history["mean"] - margin),
        model_high=history.get("mean_high", history["mean"] + margin),
        **dict.fromkeys(["observed", "low", "high", "given"], math.nan),
    ).groupby(["setting", "outcome"])
    table = pd.concat(rows.get_group(key).assign(series=title) for title, key in _PANELS.items())
    caption = (
        f"The years before the policy, as the model has them. The record ends in {last}. Prisoners "
        "and courses follow the study's counts wherever it gives them, and are no test of the "
        "model. Infections and deaths are all that occur, which is more than are reported."
        f"{run.intervals('Bands')} history.csv has every outcome."
    )
    return [bands_chart("history", caption, table, "Model's mean")]
