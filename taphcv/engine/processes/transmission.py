"""Transmission between monthly pairs in the same setting (S1.3).

Each infectious person has one partner a month, and infects them with probability

    [1 - (1 - P0)^(D_I x D_E)] x (1 - A if aware) x (1 - T if ever treated)

where D_I = D_E = h if both inject and 1 otherwise. Injectors mix in proportion to their risk: an
occasional one has a share of a frequent one's chance both of passing the virus to another injector
and of being their partner.

Few contacts can transmit, so the contact's draw is drawn first and the partner is looked for only
if it might. That leaves the distribution that of forming every pair. People's numbers are tried
until one fits, which finds the same partner in every scenario, as picking from a list would not.
"""

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, own_draw, stream_key, subkey, uniform
from taphcv.engine.processes import harm_reduction
from taphcv.engine.processes.cohorts import row_of
from taphcv.engine.processes.infection import infect
from taphcv.engine.records import Record, record
from taphcv.engine.states import Infection, Injection, RiskGroup, Setting, Stage
from taphcv.engine.thinning import first_injector, thin_cases
from taphcv.engine.traits import INFECTED
from taphcv.engine.world import (
    NO_CASE,
    NO_ROW,
    OCCASIONAL,
    World,
    age_in_years,
    flows,
    is_alive,
    is_injector,
    risk_group,
)
from taphcv.parameters.schema import Parameters

FLOWS = ("infections", "infections_in_injectors", "infections_under_40", "reinfections")


def kernel_parameters(parameters: Parameters) -> Record:
    given, programmes = parameters.transmission, parameters.harm_reduction
    sharing = 1 - (1 - given.baseline_probability) ** given.needle_sharing_ratio**2
    by_group = np.zeros(len(RiskGroup))
    by_group[[RiskGroup.FREQUENT, RiskGroup.OCCASIONAL]] = 1, given.occasional_ratio
    by_setting = [1, given.prison_ratio]
    # The most that a contact can risk, by the infector's setting and group.
    highest_for = np.outer(by_setting, np.maximum(given.baseline_probability, sharing * by_group))
    highest_for *= np.prod([max(each.risk_ratio, 1) for _, each in programmes])
    highest_for[Setting.COMMUNITY] *= max(given.after_release.risk_ratio, 1)
    return record(
        baseline=given.baseline_probability,
        sharing=sharing * by_group,
        occasional_ratio=given.occasional_ratio,
        by_setting=np.array(by_setting, float),
        highest_for=highest_for,
        highest=highest_for.max(),
        mixing=given.injector_mixing,
        if_aware=1 - given.awareness_reduction,
        if_treated=1 - given.treatment_reduction,
        harm_reduction=harm_reduction.kernel_parameters(parameters),
        release_months=given.after_release.months,
        release_ratio=given.after_release.risk_ratio,
    )


@inlined
def _is_alone(world: World, case: Record) -> bool:
    there = world.state.headcount[case.setting]
    return there[Injection.NEVER] + there[Injection.ACTIVE] + there[Injection.FORMER] == 1


@helper
def _meets_injector(world: World, params: Record, case: Record) -> bool:
    """Whether this month's partner injects. Somebody else has to be in the setting."""
    state = world.state
    headcount = state.headcount[case.setting]
    injectors = headcount[Injection.ACTIVE]
    others = headcount[Injection.NEVER] + headcount[Injection.FORMER]
    if case.injection == Injection.ACTIVE:
        chance = params.mixing
        injectors -= 1
    else:
        chance = (1 - params.mixing) * injectors / others  # balances the mixed pairs
        others -= 1
    draw = own_draw(world, case, Stream.MIXING, state.month)
    return others == 0 or (injectors > 0 and draw < chance)


@helper
def _find_injector(world: World, params: Record, case: Record, key: np.uint64) -> int:
    state, shares_needles = world.state, case.injection == Injection.ACTIVE
    level_key = subkey(stream_key(state.key, Stream.PARTNER_LEVEL, state.month), case.number)
    attempt = -1
    while True:
        attempt = first_injector(world, case.setting, key, attempt + 1)
        number = int(uniform(key, attempt) * state.born)
        is_rarer = shares_needles and is_injector(world, OCCASIONAL, number)
        is_met = not is_rarer or uniform(level_key, attempt) < params.occasional_ratio
        if is_met and number != case.number:
            return world.rows[number]


@helper
def _find_other(world: World, demography: Record, case: Record, key: np.uint64) -> int:
    attempt = -1
    while True:
        attempt += 1
        number = int(uniform(key, attempt) * world.state.born)
        if case.setting == Setting.PRISON and world.rows[number] == NO_ROW:
            continue
        who = row_of(world, demography, number)
        other = world.people[who]
        fits = other.setting == case.setting and other.injection != Injection.ACTIVE
        if fits and number != case.number and is_alive(world, who):
            return who


@helper
def injector_risk_ratio(world: World, params: Record, who: int) -> float:
    """How harm reduction and a recent release change an active injector's risk of infection."""
    state, person = world.state, world.people[who]
    ratio, setting = (
        harm_reduction.infection_ratio(world, params.harm_reduction, who),
        person.setting,
    )
    if setting == Setting.COMMUNITY and state.month - person.release_month < params.release_months:
        ratio *= params.release_ratio
    return ratio


@helper
def _probability(world: World, params: Record, infector: Record, partner: int) -> float:
    probability = params.baseline
    if world.people[partner].injection == Injection.ACTIVE:
        if infector.injection == Injection.ACTIVE:
            probability = params.sharing[risk_group(infector)]
        probability *= injector_risk_ratio(world, params, partner)
    return probability * params.by_setting[infector.setting]


@inlined
def _precautions(params: Record, infector: Record) -> float:
    """What is left of the risk after the infector's awareness and treatment."""
    left = params.if_aware if infector.aware else 1.0
    return left * params.if_treated if infector.ever_treated else left


@helper
def _expose(world: World, infection: Record, who: int, genotype: int) -> None:
    person = world.people[who]
    if person.case != NO_CASE and world.cases[person.case].infection != Infection.NONE:
        return
    case = infect(world, infection, who, genotype)
    flows(world).infections[person.setting] += 1
    if person.injection == Injection.ACTIVE:
        flows(world).infections_in_injectors[person.setting] += 1
    flows(world).infections_under_40[person.setting] += age_in_years(world, person) < 40
    if case.stage != Stage.HEALTHY:  # only a cure ends a chronic infection
        flows(world).reinfections[person.setting] += 1


@helper
def transmit(world: World, params: Record, infection: Record, demography: Record) -> None:
    state = world.state
    count = thin_cases(world, Stream.TRANSMISSION, INFECTED, params.highest)
    for row in world.candidates[:count]:
        case = world.cases[row]
        if case.infection == Infection.NONE or case.infection_month == state.month:
            continue
        draw = own_draw(world, case, Stream.TRANSMISSION, state.month)
        left = _precautions(params, case)
        if draw >= left * params.highest_for[case.setting, risk_group(case)] or _is_alone(
            world, case
        ):
            continue
        key = subkey(stream_key(state.key, Stream.PARTNER, state.month), case.number)
        if _meets_injector(world, params, case):
            partner = _find_injector(world, params, case, key)
        elif draw < left * (params.baseline * params.by_setting[case.setting]):
            partner = _find_other(world, demography, case, key)
        else:
            continue
        if draw < left * _probability(world, params, case, partner):
            _expose(world, infection, partner, case.genotype)
