"""The queue of life events, which lets the engine skip the 98% who do nothing in a month.

Each person's next death, arrest, release and change in injecting is drawn ahead. Only those with
something due are visited in a month. Most people have nothing ahead but death, and are not
even tracked: their death is added to `quiet_deaths` when it is drawn.
"""

from taphcv.engine.census import enter, leave, prefetch_for_move
from taphcv.engine.compiling import helper, inlined
from taphcv.engine.intrinsics import prefetch
from taphcv.engine.world import BUCKET, NEVER, NO_BUCKET, OLDEST, READING, UNDRAWN, World


@helper
def _open_bucket(world: World, month: int) -> None:
    state, bucket = world.state, world.state.free_bucket
    if bucket != NO_BUCKET:
        state.free_bucket = world.event_queue[bucket, 0]
    else:
        bucket = state.buckets_used = state.buckets_used + 1
        if bucket == len(world.event_queue):
            raise MemoryError("The event queue is full: a rule changes people's lives too often.")
    world.event_queue[bucket, 0] = state.last_bucket[month]
    state.last_bucket[month], state.bucket_fill[month] = bucket, 1


@inlined
def schedule(world: World, who: int, month: int) -> None:
    """Makes a person due in that month.

    An entry is never taken back. Each process checks for itself whether its event is still due.
    """
    state = world.state
    if month < state.end_month:
        if state.bucket_fill[month] % BUCKET == 0:
            _open_bucket(world, month)
        world.event_queue[state.last_bucket[month], state.bucket_fill[month]] = who
        state.bucket_fill[month] += 1


@inlined
def count_quiet_death(world: World, month: int, sex: int, born: int, change: int) -> None:
    if month != NEVER:
        world.quiet_deaths[month, sex, OLDEST - (month - born)] += change


@helper
def track(world: World, who: int) -> None:
    """Moves a person's death to the event queue, because something has happened to them."""
    person = world.people[who]
    if not person.tracked:
        person.tracked = True
        count_quiet_death(world, person.death_month, person.sex, person.birth_month, -1)
        schedule(world, who, person.death_month)


@inlined
def mark_due(world: World, who: int) -> None:
    """Has a tracked person's UNDRAWN events drawn at the start of the next month."""
    state, person = world.state, world.people[who]
    if not person.is_due:
        person.is_due = True
        world.due[state.due_count] = who
        state.due_count += 1


@helper
def involve(world: World, who: int) -> None:
    """Has a person's life simulated from now on, because scenarios may differ in it."""
    if world.is_bystander[who]:
        world.is_bystander[who] = False
        if world.state.lives == READING:
            mark_due(world, who)


@helper
def move(world: World, who: int, setting: int, injection: int, occasional: bool) -> None:
    """Changes a person's setting or injecting, and with it their mortality."""
    person = world.people[who]
    if person.death_month == UNDRAWN:  # a second move in one month is more than a step can tell
        involve(world, who)
    track(world, who)
    leave(world, who)
    person.setting, person.injection, person.occasional = setting, injection, occasional
    enter(world, who)
    person.death_month = UNDRAWN
    mark_due(world, who)


@helper
def collect_due(world: World) -> None:
    """Takes this month's people off the queue into `world.due`, and frees their buckets.

    Bystanders whose steps are being read are left out.
    """
    state, count = world.state, 0
    bucket, fill = state.last_bucket[state.month], state.bucket_fill[state.month]
    while bucket != NO_BUCKET:
        entries = world.event_queue[bucket]
        prefetch(world.event_queue, entries[0] * BUCKET)
        for index in range(1, fill):
            who = world.due[count] = entries[index]
            count += state.lives != READING or not world.is_bystander[who]
        earlier = entries[0]
        entries[0], state.free_bucket = state.free_bucket, bucket
        bucket, fill = earlier, BUCKET
    for who in world.due[:count]:
        prefetch(world.people, who)
    for who in world.due[:count]:
        mark_due(world, who)  # which drops those who are there twice
        prefetch_for_move(world, who, world.people[who])
        prefetch(world.cases, max(world.people[who].case, 0))
