"""A case's traits: the bits of one byte, by which a process passes over most cases.

They only ever rule cases out, so each process still checks its candidates for itself.
"""

from taphcv.engine.compiling import inlined
from taphcv.engine.records import Record
from taphcv.engine.states import Infection, Setting, Stage
from taphcv.engine.world import NEVER, World

INFECTED = 1
UNDIAGNOSED = 2
AWAITS_CARE_OUTSIDE = 4
AWAITS_CARE_INSIDE = 8
ON_COURSE = 16
LIVER_AT_RISK = 32
CHANGED = 64  # since the tally last counted it
DEAD = 128


@inlined
def watch(world: World, case: Record) -> None:
    """A case has changed, so it may have any trait until the month's tally has looked at it."""
    world.traits[case.row] = DEAD - 1


@inlined
def traits_of(case: Record) -> int:
    infected, chronic = case.infection != Infection.NONE, case.infection == Infection.CHRONIC
    on_course, inside = case.course_end != NEVER, case.setting == Setting.PRISON
    return (
        INFECTED * infected
        | UNDIAGNOSED * (chronic & ~case.aware)
        | AWAITS_CARE_OUTSIDE * (chronic & case.aware & ~on_course & ~inside)
        | AWAITS_CARE_INSIDE * (chronic & case.aware & ~on_course & inside)
        | ON_COURSE * on_course
        | LIVER_AT_RISK * (chronic | (case.stage >= Stage.F4))
    )
