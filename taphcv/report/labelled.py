"""Results as people read them, with each scenario's label in the place of its name."""

from dataclasses import replace

import pandas as pd

from taphcv.results.saved import Saved

_COLUMNS_OF_NAMES = ("scenario", "against", "paid_by")
_TABLES_HEADED_BY_NAMES = ("psa_costs", "psa_qalys")


def labelled(saved: Saved) -> Saved:
    labels = saved.details.get("labels")
    if not labels:
        return saved

    def relabelled(name: str, table: pd.DataFrame) -> pd.DataFrame:
        if name in _TABLES_HEADED_BY_NAMES:
            return table.rename(columns=labels)
        columns = [column for column in _COLUMNS_OF_NAMES if column in table]
        return table.assign(**{c: table[c].map(lambda own: labels.get(own, own)) for c in columns})

    return replace(
        saved,
        tables={name: relabelled(name, table) for name, table in saved.tables.items()},
        details=saved.details | {"scenarios": [labels[n] for n in saved.details["scenarios"]]},
    )
