"""Budget impact, as ISPOR's task force sets it out (Sullivan et al., Value Health 2014;17:5-14).

It is by year, payer and item, against the comparator, and is not discounted.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from taphcv.engine.states import Setting
from taphcv.outcomes.estimates import paired_columns
from taphcv.outcomes.table import COSTS
from taphcv.outcomes.yearly import Yearly

PLANNING_YEARS = 5
BOTH = "both"
PAYERS = {"prison": [Setting.PRISON], "community": [Setting.COMMUNITY]}
PEOPLE = ("tests", "treatments", "cascade_cured", "cures")
_MONEY = [cost.name for cost in COSTS]
_TOTALLED = [*_MONEY, "cost_total", "budget_unspent", *PEOPLE]


def _table(values: np.ndarray, rows: pd.DataFrame, is_drawn: bool) -> pd.DataFrame:
    columns = paired_columns(values, is_drawn)
    return rows.assign(mean=columns.pop("mean"), difference=columns.pop("difference"), **columns)


def budget_table(
    yearly: Yearly, scenarios: Sequence[str], years: range, is_drawn: bool
) -> pd.DataFrame:
    """`yearly` is by replicate, scenario, year of the policy and setting.

    It has no totals, so that its rows add up.
    """
    settings = [setting for (setting,) in PAYERS.values()]
    values = np.stack([yearly[name][..., settings] for name in _MONEY], axis=-1)
    rows = product(scenarios, years, PAYERS, _MONEY)
    return _table(
        values, pd.DataFrame(rows, columns=["scenario", "year", "payer", "item"]), is_drawn
    )


def periods_of(years: range) -> list[range]:
    """Each of the first five years, each five years in turn, and then all of them."""
    fives = [years[at : at + PLANNING_YEARS] for at in range(0, len(years), PLANNING_YEARS)]
    return list(dict.fromkeys([*(range(year, year + 1) for year in fives[0]), *fives, years]))


def totals_table(
    yearly: Yearly, scenarios: Sequence[str], years: range, is_drawn: bool
) -> pd.DataFrame:
    """The money over each period, with totals, and the people tested, treated and cured."""
    payers = PAYERS | {BOTH: list(Setting)}
    cells = list(product(periods_of(years), payers, _TOTALLED))
    values = [
        yearly[item][:, :, np.isin(years, period)][..., payers[payer]].sum(axis=(2, 3))
        for period, payer, item in cells
    ]
    rows = [
        (name, period[0], period[-1], payer, item, "people" if item in PEOPLE else "dollars")
        for name, (period, payer, item) in product(scenarios, cells)
    ]
    columns = ["scenario", "first_year", "last_year", "payer", "item", "unit"]
    return _table(np.stack(values, axis=-1), pd.DataFrame(rows, columns=columns), is_drawn)
