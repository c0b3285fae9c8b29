"""Diagnosis under usual care, which reaches people in the community only (eTable 7)."""

import numpy as np

from taphcv.engine.compiling import helper
from taphcv.engine.draws import Stream, own_draw
from taphcv.engine.hazards import monthly
from taphcv.engine.records import Record, record
from taphcv.engine.states import Infection, Setting, Stage
from taphcv.engine.thinning import thin_cases
from taphcv.engine.traits import UNDIAGNOSED, watch
from taphcv.engine.world import World, flows
from taphcv.parameters.schema import Parameters

FLOWS = ("usual_care_diagnoses",)


def kernel_parameters(parameters: Parameters) -> Record:
    probability = np.zeros(len(Stage))
    for stage in (Stage.F0, Stage.F1, Stage.F2, Stage.F3, Stage.F4):
        probability[stage] = monthly(getattr(parameters.diagnosis, stage.name.lower()))
    return record(probability=probability, highest=probability.max())


@helper
def diagnose(world: World, params: Record) -> None:
    state = world.state
    count = thin_cases(world, Stream.DIAGNOSIS, UNDIAGNOSED, params.highest)
    for row in world.candidates[:count]:
        case = world.cases[row]
        if case.infection != Infection.CHRONIC or case.aware or case.setting == Setting.PRISON:
            continue
        draw = own_draw(world, case, Stream.DIAGNOSIS, state.month)
        if draw < params.probability[case.stage]:
            case.aware = True
            watch(world, case)
            flows(world).usual_care_diagnoses[case.setting] += 1
