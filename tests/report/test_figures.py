"""The figures show the tables' numbers, and all their text fits."""

import pytest
from report.layout import assert_text_fits
from report.samples import AWKWARD, awkward_run, lone_run, small_run
from support import outcome

from taphcv.report.palette import looks_of

T_FOR_TWO_REPLICATES = 12.706


def test_lines_start_from_the_year_before_the_policy():
    results = small_run()
    today = results.history.query("outcome == 'prevalence' and setting == 'prison'").iloc[-1]
    for line in results.figures["prison_prevalence"].axes[0].lines:
        assert line.get_xydata()[0] == pytest.approx([2014, 100 * today["mean"]])


def test_the_key_of_the_budget_has_the_colours_of_every_scenarios_bars():
    figure = small_run().figures["prison_budget"]
    key = [patch.get_facecolor() for patch in figure.legends[0].get_patches()]
    assert len(set(key)) == 3
    for axes in figure.axes:
        assert [patch.get_facecolor() for patch in axes.patches] == key


def test_infections_averted_are_the_paired_difference_in_its_band():
    results = small_run()
    rows = results.yearly.query(
        "scenario == '1yr-all' and outcome == 'infections' and setting == 'prison'"
    )
    (axes,) = results.figures["infections_averted_prison"].axes
    assert rows["difference"].any()
    assert axes.lines[-1].get_ydata() == pytest.approx([0, *-rows["difference"]])
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    top = -rows["difference"] + T_FOR_TWO_REPLICATES * rows["difference_se"]
    assert band.max() == pytest.approx(top.max(), rel=1e-4)


def test_the_budgets_items_add_up_to_its_total():
    results = small_run()
    top_layer = results.figures["prison_budget"].axes[1].patches[-1]
    assert top_layer.get_data().values[0] == pytest.approx(
        outcome(results, "prison_budget_year1", "1yr-all")
    )


def test_a_scenario_keeps_its_colour_where_the_comparator_is_left_out():
    colours = [look.colour for look in looks_of(AWKWARD).values()]
    assert len(set(colours)) == 12
    figures = awkward_run().figures
    for name, expected in [("waiting_list", colours), ("infections_averted_prison", colours[1:])]:
        assert [line.get_color() for line in figures[name].legends[0].legend_handles] == expected


@pytest.mark.parametrize("results", [awkward_run, lone_run])
def test_no_text_is_cut_off_or_overlaps(results):
    assert_text_fits(results().figures)


def test_a_notebook_can_show_a_figure():
    assert lone_run().figures["care_cascade"]._repr_png_().startswith(b"\x89PNG")
