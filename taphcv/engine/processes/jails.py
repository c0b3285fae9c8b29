"""Prisoners who are held in local jails, where the prisons' programme may not reach them."""

from taphcv.engine.compiling import inlined
from taphcv.engine.draws import Stream, own_draw
from taphcv.engine.states import Setting
from taphcv.engine.world import World


@inlined
def stay_is_beyond_reach(world: World, share: float, who: int) -> bool:
    """Each stay has one draw, whatever its length, which lasts through the month of release."""
    person = world.people[who]
    return own_draw(world, person, Stream.JAIL, person.arrest_draws) < share


@inlined
def is_beyond_reach(world: World, share: float, setting: int, who: int) -> bool:
    """`share` is that of all prisoners."""
    return setting == Setting.PRISON and share > 0 and stay_is_beyond_reach(world, share, who)
