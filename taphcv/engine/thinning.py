"""Thinning: finds the few people to whom a process can do anything.

A process passes its greatest probability, and then holds the draws of the candidates against their
own. The loops that mark people have no branches, so that they become vector instructions.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from taphcv.engine.compiling import helper
from taphcv.engine.draws import Stream, rough, rough_draw, stream_key, uniform
from taphcv.engine.intrinsics import WORD, as_bits, prefetch
from taphcv.engine.world import World, is_injector

_AT_ONCE = 4  # candidates from one word, before a branch that the processor cannot foresee


@helper
def list_marked(world: World, first: int, end: int) -> int:
    """Lists in `world.candidates` the marked numbers of a range, counts them, and unmarks them."""
    marks, candidates, found = world.marks, world.candidates, np.uint64(0)
    for start in range(0, end - first, WORD):
        bits = as_bits(marks, start)
        while bits:
            for _ in range(_AT_ONCE):
                candidates[found] = first + start + np.int64(trailing_zeros(bits))
                found += np.uint64(bits != 0)
                bits &= bits - np.uint64(1)
    for index in range(end - first):
        marks[index] = False
    return int(np.int64(found))


@helper
def mark_people(
    world: World, stream: Stream, occasion: int, first: int, end: int, highest: float
) -> None:
    """Marks those in a range of people whose draw is below `highest`, beside any already marked."""
    key, marks, limit = stream_key(world.state.key, stream, occasion), world.marks, rough(highest)
    for index in range(end - first):
        marks[index] |= rough_draw(key, first + index) < limit


@helper
def _list_cases(world: World) -> int:
    count = list_marked(world, 0, world.state.case_count)
    for index in range(count):
        prefetch(world.cases, world.candidates[index])
    return count


@helper
def thin_cases(world: World, stream: Stream, trait: int, highest: float) -> int:
    """Lists and counts the cases that may have the trait, and whose draw is below `highest`."""
    state, marks, numbers, traits = world.state, world.marks, world.case_numbers, world.traits
    key, limit, wanted = stream_key(state.key, stream, state.month), rough(highest), np.uint8(trait)
    for row in range(state.case_count):
        marks[row] = rough_draw(key, numbers[row]) < limit
    for row in range(state.case_count):
        marks[row] &= traits[row] & wanted != 0
    return _list_cases(world)


@helper
def cases_with(world: World, traits: int) -> int:
    """Lists and counts the cases that may have any of these traits."""
    marks, own, wanted = world.marks, world.traits, np.uint8(traits)
    for row in range(world.state.case_count):
        marks[row] = own[row] & wanted != 0
    return _list_cases(world)


@helper
def first_injector(world: World, setting: int, key: np.uint64, attempt: int) -> int:
    """The first of a key's draws, from this one on, that picks an active injector in a setting."""
    born, picks = world.state.born, world.state.picks
    while True:
        for index in range(len(picks)):
            picks[index] = uniform(key, attempt + index) * born
        for index in range(len(picks)):
            if is_injector(world, setting, picks[index]):
                return attempt + index
        attempt += len(picks)
