"""Which course a patient gets, by setting, genotype, history and cirrhosis (eTable 8)."""

from itertools import product

import numpy as np

from taphcv.engine.compiling import helper, inlined
from taphcv.engine.draws import ONCE, Stream, own_draw
from taphcv.engine.records import Record, record
from taphcv.engine.states import Drugs, Genotype, Setting, Stage
from taphcv.engine.world import World
from taphcv.parameters.schema import Parameters

WEEKS_PER_MONTH = 4  # so 8, 12 and 24 weeks last 2, 3 and 6 months


def kernel_parameters(parameters: Parameters) -> Record:
    given = parameters.regimens
    shape = (len(Setting), len(Genotype), 2, 2)  # then: treated before, cirrhosis
    drugs, weeks = np.zeros((2, *shape), np.int64)
    cure, short_share = np.zeros((2, *shape))
    for setting, genotype, experienced in product(Setting, Genotype, (0, 1)):
        where = setting, genotype, experienced
        if getattr(parameters.treatment.regimen, setting.name.lower()) == "pangenotypic":
            regimen = given.pangenotypic
        else:
            by_genotype = given.experienced if experienced else given.naive
            regimen = getattr(by_genotype, genotype.name.lower())
            if genotype == Genotype.G1 and not experienced:
                short_share[where] = given.short_course.share, 0
        drugs[where] = Drugs[regimen.drugs.upper().replace("-", "_")]
        weeks[where] = regimen.weeks, regimen.weeks_cirrhosis
        cure[where] = regimen.cure, regimen.cure_cirrhosis
    return record(
        drugs=drugs,
        weeks=weeks,
        cure=cure * given.cure_factor,
        short_share=short_share,
        short_weeks=given.short_course.weeks,
    )


@helper
def prescribe(world: World, params: Record, case: Record) -> None:
    """Writes the course that this patient would get into their row, without starting it."""
    where = case.setting, case.genotype, int(case.ever_treated), int(case.stage >= Stage.F4)
    short = own_draw(world, case, Stream.SHORT_COURSE, ONCE) < params.short_share[where]
    case.course_weeks = params.short_weeks if short else params.weeks[where]
    case.drugs, case.cure_probability = params.drugs[where], params.cure[where]


@inlined
def course_months(case: Record) -> int:
    return (case.course_weeks + WEEKS_PER_MONTH - 1) // WEEKS_PER_MONTH
