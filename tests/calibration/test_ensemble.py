import shutil
from dataclasses import replace

import numpy as np
import pytest
from report.layout import assert_text_fits
from support import findings_of

import taphcv
from taphcv.calibration import ensemble
from taphcv.calibration.ensemble_record import calibrate
from taphcv.calibration.observations import Settings
from taphcv.calibration.targets import read_problem
from taphcv.execution.checkpoints import Checkpoints
from taphcv.execution.workers import Execution
from taphcv.parameters.loading import PRESETS, load_preset
from taphcv.parameters.schema import Parameters
from taphcv.report.kinds import page_of

# A tiny population in which everything is common, so that one simulation measures it well.
BUSY = {
    "scenarios": ["no-screening"],
    "run.agents": 8000,
    "time": {"policy_year": 2012, "horizon_years": 1},
    "population": {"size": 8000, "prisoners": 800},
    "injection.active_share.community": 0.15,
    "baseline.prevalence_factor": 10,
    "baseline.prevalence_ratio": {"injectors": 3, "prison": 3},
    "transmission.baseline_probability": 0.004,
    "transmission.needle_sharing_ratio": 2.0,
}
SHARING = "transmission.needle_sharing_ratio.2011"
TRUTH, UNDERCOUNT = {"incarceration.scale": 1.5, SHARING: 4.0}, 2.0
TARGETS = """
[ensemble]
members = 16
rounds = 3

[factors.Undercount]
low = 0.8
high = 3

[targets.Infections]
measure = "infections"
values = {{ 2010 = {infections[1]}, 2011 = {infections[2]} }}
shown = {{ 2009 = {infections[0]} }}
interval = [0.8, 1.25]
divided_by = "Undercount"

[targets.Admissions]
measure = "prison_admissions"
years = [2009, 2011]
value = {admissions}
tolerance = 0.1

[targets.Prisoners]
measure = "prison_population"
years = 2011
value = 15
low = 10
high = 20
fit = false

[free]
"incarceration.scale" = {{ low = 0.3, high = 3 }}
"transmission.needle_sharing_ratio.2011" = {{ low = 1, high = 8 }}
"costs.tests.rna" = {{ low = 0, high = 500 }}
"""


@pytest.fixture(scope="module")
def targets(tmp_path_factory):
    """Made by the model, through `run`, which shares no measuring code with the fit."""
    truth = taphcv.load(overrides=BUSY).with_values(TRUTH)
    truth = truth.with_values({"time": {"policy_year": 2009, "horizon_years": 3}})
    yearly = taphcv.run(truth, replicates=6, seed=99, jobs=1).yearly
    totals = yearly.query("setting in ['prison', 'community']").groupby(["outcome", "year"])["mean"]
    infections, admissions = totals.sum()["infections"], totals.sum()["admissions"]
    path = tmp_path_factory.mktemp("made") / "mine.toml"
    path.write_text(
        TARGETS.format(infections=list(infections / UNDERCOUNT), admissions=admissions.sum())
    )
    return path


@pytest.fixture(scope="module")
def fit(targets):
    return taphcv.calibrate(overrides=BUSY, targets=targets, jobs=1)


def test_its_intervals_cover_the_known_values(fit):
    fitted = fit.tables["fitted"].set_index("key")
    for key, value in {**TRUTH, "Undercount": UNDERCOUNT}.items():
        assert fitted["low_95"][key] < value < fitted["high_95"][key]
    assert fitted["spread_left"]["incarceration.scale"] < 0.3
    assert "the priors': costs.tests.rna." in " ".join(findings_of(fit).warnings)
    for key, row in fitted.dropna().iterrows():
        assert fit.tables["members"][key].between(row.lower_bound, row.upper_bound).all()


def test_a_miss_that_is_not_fitted_is_named_but_does_not_fail(fit):
    assert fit.tables["targets"]["met"].tolist() == [True, True, True, False]
    assert fit.failures == []
    assert "It misses “Prisoners”" in " ".join(page_of(fit._saved).answer)


def test_the_band_is_of_the_measure_with_its_factor(fit):
    band = fit.tables["bands"].query("series == 'Infections'").set_index("year")
    assert band.index.tolist() == [2009, 2010, 2011]
    assert band["model"][1:].tolist() == fit.tables["targets"]["fitted"][:2].tolist()
    assert (np.diff(band[["model_low", "model_25", "model", "model_75", "model_high"]]) > 0).all()


def test_its_figures_fit(fit):
    assert_text_fits(fit.figures)


def test_the_fit_file_serves_a_preset(fit, tmp_path):
    folder = shutil.copytree(PRESETS, tmp_path / "presets")
    (folder / "mine.toml").write_text('based_on = "he2016"\n[scenarios.none]\n')
    (folder / "mine.fit.toml").write_text(findings_of(fit).fit_file)
    preset = load_preset(Parameters, folder, "mine")
    ensemble = preset["calibration.ensemble"]
    assert ensemble == fit.study["calibration.ensemble"]
    assert [preset[key] for key in ensemble["keys"]] == ensemble["centre"]
    assert f"\n    {ensemble['members'][0]},\n" in findings_of(fit).fit_file
    assert preset["transmission.needle_sharing_ratio.2010"] == 2
    assert preset["run.draw_parameters"] and preset["calibration.uncertainty"]["keys"] == []


def test_the_fitted_study_resumes_to_the_same_fit(fit, targets, tmp_path, monkeypatch):
    def interrupt(done, total):
        assert total == 4 * 16 + 8
        if done == 40:
            raise KeyboardInterrupt

    def again(progress):
        execution = Execution(1, None, progress, Checkpoints(tmp_path, ""))
        return calibrate(fit.study, read_problem(targets, fit.study), execution, taphcv.TapHCVModel)

    with pytest.raises(KeyboardInterrupt):
        again(interrupt)
    calls, predict = [], ensemble._predict
    monkeypatch.setattr(ensemble, "_predict", lambda *given: calls.append(1) or predict(*given))
    resumed = again(False)
    assert len(calls) == 4 * 16 + 8 - 40
    for name in "members", "targets", "bands":
        assert getattr(resumed, name).equals(fit.tables[name])


def test_members_that_the_model_refuses_are_replaced_or_left_out(targets):
    class Fussy(taphcv.TapHCVModel):
        def __init__(self, study, replicate):
            if replicate == 0:
                raise taphcv.InputError("Impossible.")
            super().__init__(study, replicate=replicate)

    study = taphcv.load(overrides=BUSY)
    problem = replace(read_problem(targets, study), settings=Settings(members=5, rounds=1))
    findings = calibrate(study, problem, Execution(jobs=1), Fussy)
    assert len(findings.members) == 4 and findings.members.notna().all(axis=None)
    assert "4 of 5 remain. The first: Impossible." in " ".join(findings.warnings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("rounds", "round", "[ensemble]: unknown key round. Did you mean rounds?"),
        ("[ensemble]", "[ensembel]", "Did you mean ensemble?"),
        ("interval", "intervall", "Infections: unknown key intervall. Did you mean interval?"),
        ('"Undercount"', '"Undercont"', "unknown factor Undercont. Did you mean Undercount?"),
        ('divided_by = "Undercount"', "", "no target uses the factor Undercount. Use it"),
        ("low = 0.8", "low = 4", "factor Undercount: low must be below high"),
        ("low = 0.8", "low = 0.8\nmost = 1", "high below most"),
        ("low = 10", "low = 30", "Prisoners: low (30) must be below high (20)"),
        ("value = 15", "value = 25", "Prisoners: the value must lie inside its interval"),
        ("[0.8, 1.25]", "[80, 125]", "interval in multiples of it"),
        ("high = 20", "high = 20\ntolerance = 0.1", "give only one of"),
        ("2010 =", "1999 =", "Infections: years must lie within those simulated, 2009"),
        ("2009 =", "2050 =", "Infections: years must lie within"),
        ("2009 =", "2010 =", "2010 is in both values and shown"),
        ("targets.Prisoners", 'targets."Infections, 2010"', "called Infections, 2010. Rename"),
        ("costs.tests.rna", "transmission.needle_sharing_ratio", "are free. Remove one"),
    ],
)
def test_a_bad_targets_file_is_refused(tmp_path, old, new, cause):
    path = tmp_path / "mine.toml"
    path.write_text(TARGETS.format(infections=[1, 2, 3], admissions=4).replace(old, new))
    with pytest.raises(taphcv.InputError) as error:
        taphcv.calibrate(targets=path)
    assert cause in str(error.value) and "mine.toml" in str(error.value)
