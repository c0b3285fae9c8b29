"""A cap that is never reached is named as the reason why more money changes nothing."""

import rich
from support import CERTAIN_TREATMENT, LIFERS, all_genotype, infected, still

import taphcv

# Of 1,000 infected prisoners 400 know it, and half of those are eligible: 200 courses, $2 million.
STUDY = still(
    LIFERS,
    infected(1),
    CERTAIN_TREATMENT,
    all_genotype(2),
    {"population": {"size": 1000, "prisoners": 1000}, "run.replicates": 3},
    {"baseline.aware.prison": 0.4, "treatment.eligible.prison": 0.5, "regimens.naive.g2.cure": 1},
    {"costs.prison_drugs.per_course": 10_000},
)


def run(model_class=None, **caps):
    scenarios = {name: {"treatment.cap.dollars": cap} for name, cap in caps.items()}
    return taphcv.run(STUDY.with_values({"scenarios": scenarios}), jobs=1, model_class=model_class)


def test_raising_a_cap_that_is_never_reached(capsys):
    results = run(today=50e6, more=80e6, most=120e6)
    page = results.report
    assert "do about equally well, because their caps are never reached" in page
    assert "narrow the error" not in page
    infected_left, diagnosed = (
        results.yearly.query("outcome == @name and setting == 'prison'")["mean"].iloc[0]
        for name in ("infected", "diagnosed")
    )
    assert 0.7 < (undiagnosed := 1 - diagnosed / infected_left) < 0.8  # 600 of 800
    assert f"about {undiagnosed:.0%} are undiagnosed (screening) and " in page
    assert f"{1 - undiagnosed:.0%} are not eligible" in page
    rich.print(results)
    assert "The cap was never reached in today" in capsys.readouterr().out


def test_a_cap_that_is_reached_is_not_called_unreached():
    results = run(today=1e6, more=80e6, most=120e6)
    assert "The cap was never reached in more and most." in results.report
    assert "because their caps" not in results.report


def test_a_cap_by_year_counts_in_the_years_of_the_policy():
    page = run(today={2014: 1e6, 2015: 50e6}, later={2020: 1e6}).report
    assert "The cap was never reached in today." in page and "of $50" in page


def test_a_cap_that_only_paces_the_courses_is_said_to_delay_them():
    page = run(today=2.6e6, more=80e6).report
    assert "delays some courses in today." in page
    assert "would not help" not in page and "equally well" not in page


def test_a_cap_that_stops_an_own_rule_is_reached():
    class TreatAll(taphcv.TapHCVModel):
        def intervene(self):
            self.prisoners.do("treat")

    assert "The cap was never reached in more." in run(TreatAll, today=1e6, more=80e6).report
