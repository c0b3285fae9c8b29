"""What a programme buys besides drugs, for a cap in dollars that covers all of it.

Staff, start-up and a subscription come off the cap first. Tests and linkage are bought while the
year's money lasts. Harm reduction and the test that ends a course are never refused, so money is
set aside for them. Under a cap on drugs alone, every price here is zero.
"""

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.programme_costs import cost_per_injector
from taphcv.engine.records import Record, record
from taphcv.engine.states import Injection, Setting
from taphcv.engine.world import World, flows, this_year
from taphcv.parameters.schema import Parameters

FLOWS = ("budget_refusals",)


def kernel_parameters(parameters: Parameters) -> Record:
    cap, costs = parameters.treatment.cap, parameters.costs
    tests, in_force = costs.tests, cap.covers == "programme" and cap.dollars is not None
    genotype = tests.genotype * (parameters.treatment.regimen.prison == "by-genotype")
    on_the_spot = parameters.screening.pathway == "point-of-care"
    finding = tests.point_of_care if on_the_spot else tests.antibody + tests.rna
    with_course = parameters.treatment.tests_with_each_course
    prices = {
        **dict(tests),
        "per_test": costs.staff.per_test,
        "per_course": costs.staff.per_course,
        "linkage": costs.linkage,
        "injector_month": cost_per_injector(parameters)[Setting.PRISON] / 12,
        "dearest_test": costs.staff.per_test + finding + tests.fibrosis + genotype,
        "work_up": with_course * (tests.rna + tests.fibrosis + genotype),
        "test_of_cure": with_course * tests.rna,
    }
    return record(in_force=in_force, **{name: float(in_force * at) for name, at in prices.items()})


@helper
def bought(world: World, prices: Record) -> float:
    """This year's spending on tests, linkage and the staff who are paid by the piece."""
    counts, inside = flows(world), Setting.PRISON.value
    return (
        counts.antibody_tests[inside] * prices.antibody
        + counts.rna_tests[inside] * prices.rna
        + counts.point_of_care_tests[inside] * prices.point_of_care
        + counts.genotype_tests[inside] * prices.genotype
        + counts.fibrosis_tests[inside] * prices.fibrosis
        + counts.people_tested[inside] * prices.per_test
        + counts.treatments[inside] * prices.per_course
        + counts.linkages[inside] * prices.linkage
    )


@helper
def harm_reduction_cost(world: World, prices: Record) -> float:
    """For the whole year, if as many injectors stay inside as are there now."""
    inside, active = Setting.PRISON.value, Injection.ACTIVE.value
    months = (12 - world.state.month % 12) * world.state.headcount[inside, active]
    for so_far in this_year(world).person_months[inside, active].flat:
        months += so_far
    return months * prices.injector_month


@inlined
def can_afford(world: World, prices: Record, dollars: float) -> bool:
    """Counts the refusal, if it is one."""
    if not prices.in_force or bought(world, prices) + dollars <= world.state.left_to_buy_with:
        return True
    flows(world).budget_refusals[Setting.PRISON] += 1
    return False
