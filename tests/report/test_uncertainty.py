"""What a run that draws its parameters says of its intervals, for results that are known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import findings_of, infected, still

import taphcv
from taphcv.analyses import one_replicate
from taphcv.economics.noise import OUTCOMES, noise_table
from taphcv.report.run import terminal
from taphcv.report.run.answer import answer
from taphcv.report.run.noise import Noise
from taphcv.report.run.reading import Run

pytestmark = pytest.mark.usefixtures("no_png")
KEY = "transmission.baseline_probability"


@cache
def study():
    table = {"keys": [KEY], "centre": [0.1], "members": [[0.05], [0.2]]}
    drawn = {KEY: 0.1, "calibration.ensemble": table, "run.draw_parameters": True}
    scenarios = {"usual": {}, "safer": {KEY: 0}, "twin": {KEY: 0}}
    size = {"run.agents": 1000, "run.replicates": 3, "scenarios": scenarios}
    return still(infected(0.3), drawn, size)


@cache
def results():
    return taphcv.run(study(), jobs=1)


def test_the_answer_owns_up_to_ties_and_to_few_replicates():
    findings = findings_of(results())
    text = " ".join(answer(Run(findings), findings.drawn))
    assert "safer on average, and its chance of being the best is 1.5 in 3" in text
    assert "In every replicate, safer and twin do equally well" in text
    assert "With only 3 replicates, they are too narrow" in text
    assert "SE" not in text
    assert terminal.summary(findings)[1].headers[-1] == "Chance of being best"


@pytest.mark.parametrize(
    ("noise", "words"), [(0, "under a tenth"), (1 / 3, "about a third"), (3, "nearly all")]
)
def test_noise_is_named_roughly_and_its_cure_only_where_it_is_large(noise, words):
    findings, names = findings_of(results()), list(study().scenarios)
    gains = np.outer([9, 10, 11], [0, 1, 1])  # whose variance is 1
    first, again = (
        dict.fromkeys(OUTCOMES, 0 * own) | {"qalys": own}
        for own in (gains, gains + np.sqrt(2 * noise) * np.array([0, 1, 1]))
    )
    said = Noise(Run(findings), noise_table(first, again, names, 1), 3)
    text = " ".join(said.sentences("safer", "usual"))
    assert f"simulation noise is {words} of the variance" in text
    assert ("More agents" in text) == ("look more even" in text) == (noise > 0)
    assert said.table().rows[1][3].startswith(words)


def test_the_numbers_depend_on_neither_jobs_nor_resuming(tmp_path, monkeypatch):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        taphcv.run(study(), jobs=2, progress=stop, out=tmp_path)
    computed, simulate = [], one_replicate.simulate
    monkeypatch.setattr(
        one_replicate, "simulate", lambda *own: computed.append(1) or simulate(*own)
    )
    monkeypatch.setattr("taphcv.report.files.save_with_report", lambda *_, **__: None)  # slow
    resumed = taphcv.run(study(), jobs=1, out=tmp_path)
    assert len(computed) == 3  # of three replicates and two repeats
    for name, table in results().tables.items():
        pd.testing.assert_frame_equal(resumed.tables[name], table, check_exact=True)


def test_a_one_way_analysis_is_of_the_centre_and_says_so():
    found = taphcv.sensitivity(study(), only="Drug price", replicates=1, jobs=1)
    centre = taphcv.run(study().with_values({"run.draw_parameters": False}), replicates=1, jobs=1)
    averted = -centre.summary.query("outcome == 'infections'")["difference"]
    assert found.tables["infections_averted"]["mean"][:3].tolist() == averted.tolist()
    assert "centre of the ensemble" in " ".join(found.notices)
    assert list(centre.history) == ["year", "setting", "outcome", "mean", "mean_se"]
    assert centre.history.empty
