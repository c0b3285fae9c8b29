"""Transmission between monthly pairs in the same setting (S1.3).

Each infectious person has one partner a month, and infects them with probability

    [1 - (1 - P0)^(D_I x D_E)] x (1 - A if aware) x (1 - T if ever treated)

where D_I = D_E = h if both inject and 1 otherwise. Injectors mix in proportion to their risk: an
occasional one has a share of a frequent one's chance both of passing the virus to another injector
and of being their partner.

Few contacts can transmit, so the contact's draw is drawn first and the partner is looked for only
if it might. That leaves the distribution that of forming every pair.
"""

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import Stream, keyed_draw, stream_key, subkey, uniform
from taphcv.engine.processes import harm_reduction
from taphcv.engine.processes.infection import infect
from taphcv.engine.records import Record, record
from taphcv.engine.states import Infection, Injection, RiskGroup, Setting, Stage
from taphcv.engine.thinning import thin_cases
from taphcv.engine.world import (
    NO_CASE,
    World,
    age_in_years,
    flows,
    is_alive,
    is_at_risk,
    risk_group,
)
from taphcv.parameters.schema import Parameters

FLOWS = ("infections", "infections_in_injectors", "infections_under_40", "reinfections")

NOBODY = -1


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


@helper
def find_partner(world: World, params: Record, who: int) -> int:
    """This month's partner, or NOBODY if the person is alone in their setting."""
    state, person = world.state, world.people[who]
    headcount = state.headcount[person.setting]
    injectors = headcount[Injection.ACTIVE]
    others = headcount[Injection.NEVER] + headcount[Injection.FORMER]
    if person.injection == Injection.ACTIVE:
        meets_injector = params.mixing
        injectors -= 1
    else:
        meets_injector = (1 - params.mixing) * injectors / others  # balances the mixed pairs
        others -= 1
    if injectors + others == 0:
        return NOBODY
    draw = keyed_draw(state.key, Stream.MIXING, state.month, who)
    wants_injector = others == 0 or (injectors > 0 and draw < meets_injector)

    # Trying people's numbers until one fits finds the same partner in every scenario, which
    # picking from a list of the eligible would not.
    key = subkey(stream_key(state.key, Stream.PARTNER, state.month), who)
    level_key = subkey(stream_key(state.key, Stream.PARTNER_LEVEL, state.month), who)
    shares_needles = wants_injector and person.injection == Injection.ACTIVE
    at_risk, born, attempt = wants_injector or person.setting == Setting.PRISON, state.born, -1
    while True:
        attempt += 1
        candidate = int(uniform(key, attempt) * born)
        if is_at_risk(world, candidate) != at_risk:
            continue
        other = world.people[candidate]
        fits = other.setting == person.setting
        fits &= (other.injection == Injection.ACTIVE) == wants_injector
        if fits and candidate != who and is_alive(world, candidate):
            is_rarer = shares_needles and other.occasional
            if not is_rarer or uniform(level_key, attempt) < params.occasional_ratio:
                return candidate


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
            probability = params.sharing[risk_group(world.people[infector.person])]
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
def transmit(world: World, params: Record, infection: Record) -> None:
    state = world.state
    count = thin_cases(world, Stream.TRANSMISSION, params.highest)
    for row in world.candidates[:count]:
        case = world.cases[row]
        if case.infection == Infection.NONE or case.infection_month == state.month:
            continue
        draw = keyed_draw(state.key, Stream.TRANSMISSION, state.month, case.person)
        left = _precautions(params, case)
        injects = case.injection == Injection.ACTIVE  # which spares most a look at their own row
        group = risk_group(world.people[case.person]) if injects else RiskGroup.NEVER.value
        if draw >= left * params.highest_for[case.setting, group]:
            continue
        partner = find_partner(world, params, case.person)
        if partner != NOBODY and draw < left * _probability(world, params, case, partner):
            _expose(world, infection, partner, case.genotype)
