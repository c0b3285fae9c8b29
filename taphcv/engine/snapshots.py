"""Saves a world and takes it back there, so that scenarios can share a run-in."""

import numpy as np

from taphcv.engine.world import NO_ROW, World, with_rows

Snapshot = list[np.ndarray]


def _in_use(world: World) -> list[np.ndarray]:
    """The arrays as bytes, which copy faster than records, without their unused ends."""
    state = world.state
    of_cases = world.cases, world.case_numbers, world.traits, world.recount_months
    arrays = [
        *(array[: state["row_count"]] for array in (world.people, world.cells)),
        *(array[: state["case_count"]] for array in of_cases),
        world.inmates[: state["inmate_count"]],
        world.injectors,
        world.due[: state["due_count"]],
        world.event_queue[: state["buckets_used"] + 1],
        world.quiet_deaths,
        world.ledger,
    ]
    return [array.view(np.uint8) for array in arrays]


def save(world: World) -> Snapshot:
    return [world.state.base.copy(), *(array.copy() for array in _in_use(world))]


def restore(world: World, saved: Snapshot) -> None:
    """The world has either gone on from the snapshot, or been created anew with the same key."""
    state, *arrays = saved
    before, after = world.state["row_count"], state["row_count"][0]
    world.rows[with_rows(world)["number"][after:]] = NO_ROW
    world.people[after:before].view(np.uint8)[:] = 0
    world.state.base[:] = state  # first, as it says how much of each array is in use
    for array, contents in zip(_in_use(world), arrays, strict=True):
        array[:] = contents
    world.rows[with_rows(world)["number"][before:]] = np.arange(before, after)
