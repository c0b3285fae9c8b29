"""The kernels in two halves, which two workers compile at once. Each then loads the other's."""

from typing import Any

import numba

from taphcv.engine import baseline, life_course, month
from taphcv.engine.kernel_parameters import SharedParameters, YearlyParameters
from taphcv.parameters.schema import Parameters


def compile_half(parameters: Parameters, half: int) -> None:
    """Any parameters will do, as only their types matter."""
    shared = SharedParameters(parameters)
    world, shared_row = shared.empty_world(0, 0), shared.record.base
    year_row = YearlyParameters(parameters, parameters).row(parameters.time.policy_year)
    halves: list[list[tuple[Any, ...]]] = [
        [
            (baseline.populate, world, shared.start, shared.record),
            (life_course.plan_ahead, world, shared_row),
            (month.spread_and_progress, world, shared_row, year_row),
        ],
        [
            (month.live, world, shared_row, year_row),
            (month.diagnose_and_treat, world, year_row),
            (month.close, world, shared_row, year_row),
        ],
    ]
    for kernel, *arguments in halves[half]:
        kernel.compile(tuple(map(numba.typeof, arguments)))
