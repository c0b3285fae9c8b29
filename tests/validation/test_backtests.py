"""The back-tests count what they say, and their fits never saw what they predict."""

import numpy as np
import pandas as pd
import pytest
from support import CERTAIN_TREATMENT, LIFERS, infected, sentences_of, still

import taphcv
from taphcv.calibration.targets import SHIPPED, read_problem
from taphcv.validation.backtests import california, future, stays, stop_c


def test_the_shipped_fits_have_todays_free_keys():
    national = taphcv.load(preset="us2026")
    problem = read_problem(None, national)
    assert list(pd.read_csv(future.FITS)) == [*(one.key for one in problem.free), *problem.factors]
    local = stop_c._problem(national)
    assert list(pd.read_csv(stop_c.FITS)) == [*(one.key for one in local.free), "mean_stay"]
    assert max(one.years[1] for one in local.observations) < stop_c.SCALE_UP


def test_a_fit_up_to_2019_sees_none_of_the_predicted_targets(tmp_path):
    text = (SHIPPED / "us2026.toml").read_text().replace("[ensemble]", "[ensemble]\nuntil = 2019")
    (tmp_path / "targets.toml").write_text(text)
    problem = read_problem(tmp_path / "targets.toml", taphcv.load(preset="us2026"))
    fitted = {one.name: one.is_fitted for one in problem.observations}
    assert [fitted[name] for name in future._PREDICTED] == [False] * 4
    assert fitted["New infections, 2019"]


def test_stays_and_returns_are_counted_as_a_closed_form_has_them():
    arrests = {
        "first_time": {"age": [18], "probability": [0.02]},
        "scale": 1,
        "male_ratio": 1,
        "max_age": 100,
    }
    changes = {"run.agents": 3000, "time": {"start_year": 2009, "horizon_years": 32}}
    study = still(sentences_of(1.5), changes, {"incarceration": arrests})
    median, mean, short, *back = stays.follow(taphcv.TapHCVModel(study))["late"]
    assert (median, mean, short) == (1.5, 1.5, 0)
    assert back == pytest.approx(100 * (1 - 0.98 ** np.array([12, 36])), abs=4)


def test_the_cured_are_followed_for_two_years():
    care = {
        "time": {"start_year": 2018, "policy_year": 2019, "horizon_years": 3},
        "run.agents": 200,
        "baseline.aware.prison": 1,
        "treatment.regimen.prison": "pangenotypic",
        "regimens.pangenotypic.cure": 1,
    }
    study = still(LIFERS, infected(1), CERTAIN_TREATMENT, care)
    found = california.follow(taphcv.TapHCVModel(study))
    assert (found["months_cured"], found["reinfected"], found["entrants"]) == (200 * 24, 0, 0)
