"""The event-driven engine: an outbreak visits only infected nodes.

On infection a node draws its recovery and all that could transmit before then, within the leg:
its new links, its own repeats, and its partners' repeats towards it. These events wait in one
bucket a step.

A susceptible node starts at most one contact a step. With m of its k partners infectious, that
contact infects it with probability exactly m·x/k, where x = λr. Each of the m partners "rings" it
independently, at a rate ρ/k with ρ >= -ln(1 - x), so some ring comes with probability
1 - exp(-mρ/k), which is a little too much. One draw for the node and the step removes the excess.
That draw nearly always passes whatever m is, so m is seldom counted.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..support.checks import Int32s, Ints, Records
from ..support.compiled import BLOCK, at, bare_kernel, first_after, inlined, prefetch
from . import batch
from .batch import COUNT, FIRST_CASE, NEW_TIE, OLD_TIE, RING, Rules, write_record
from .draws import GOLDEN, candidate, exponential, mix, random_bits, uniform, unit
from .growth_kernels import MUTUAL, STARTED, Leg, node_p_new

# `slot` indexes the leg's partners. A `mark` of 0 or more makes the event a candidate ring,
# which is real if the partner's true rate exceeds the mark.
EVENT = np.dtype([("next", "i4"), ("source", "i4"), ("slot", "i4"), ("mark", "f4")])
_REPEAT, _NEW_LINK = -1.0, -2.0
# The `until` of a node that can never be infected.
Saved = tuple[Int32s, Int32s]  # The nodes of the waiting runs, before and after a leg.
IMMUNE = 2**31 - 1

# Working state. `clock` moves on with every pass through a leg, which outdates the `since` and
# `until` that earlier passes left in the nodes. `last` is the last step with anyone infectious.
# `sum` and `squares` add up the number infected, and its square, over steps.
TALLY = np.dtype(
    [("seed", "u8"), ("sum", "f8"), ("squares", "f8")]
    + [(name, "i8") for name in ("free", "used", "pushed", "records", "carried", "clock", "last")]
)


class EventState(NamedTuple):
    """Work space, which a run leaves as it found it, and two bounds.

    ρ = x(1 + bend·x) is at least -ln(1 - x), and at most stretch·x, for every x of the batch.
    """

    bend: float
    stretch: float
    pool: Ints
    tally: Records
    events: Records
    bucket: Int32s
    busy: NDArray[np.uint64]
    change: Int32s
    recent: Int32s
    ever: Int32s
    touched: Int32s
    infected: Int32s
    carried: Int32s
    records: Records
    stop: Int32s


class _Spell(NamedTuple):
    """A node's infectious steps in a leg, begin <= step < end, and the links gained by each."""

    node: int
    lam: float
    begin: int
    end: int
    gained_at_begin: int
    gained_at_end: int


@inlined
def _has(bits: Int32s, i: int) -> Any:
    return bits[at(i >> 5)] >> (i & 31) & 1


@inlined
def _push(leg: Leg, state: EventState, step: int, source: int, slot: int, mark: float) -> None:
    tally = state.tally[0]
    index = tally["free"]
    if index >= 0:
        tally["free"] = state.events[at(index)]["next"]
    else:
        index = tally["used"]
        if index == state.events.size:
            raise MemoryError("the queue of events is full")
        tally["used"] += 1
    event = state.events[at(index)]
    event["next"], event["source"] = state.bucket[at(step)], source
    event["slot"], event["mark"] = slot, mark
    state.bucket[at(step)] = index
    state.busy[at(step >> 6)] |= np.uint64(1) << np.uint64(step & 63)

    # Waiting for memory would take most of the time. So each push also fetches one more link of
    # the chain slot -> partner -> births for two earlier events. None of this affects the result.
    pushed, top = tally["pushed"], np.uint32(leg.nodes.size - 1)
    tally["pushed"] += 1
    state.recent[at(pushed & 15)] = slot
    prefetch(leg.partners, slot)
    j = leg.partners[at(state.recent[at(pushed - 7 & 15)])]
    prefetch(leg.nodes, j)
    prefetch(leg.pull, j)
    j = min(np.uint32(leg.partners[at(state.recent[at(pushed - 14 & 15)])]), top)
    _prefetch_births(leg, j)


@inlined
def _prefetch_births(leg: Leg, i: Any) -> None:
    first = leg.nodes[at(i)]["first"]
    prefetch(leg.births, first)
    prefetch(leg.births, first + BLOCK - 1)


@inlined
def _gained_before(leg: Leg, node: Any, step: int) -> Any:
    first = node["first"]
    return first_after(leg.births, first, first + node["gained"], 0, 4 * step - 1) - first


@inlined
def _repeat(leg: Leg, i: int, degree: int) -> Any:
    """Return r, the chance that node i repeats in a step in which it starts no new link."""
    a, p = np.float64(leg.nodes[at(i)]["activity"]), node_p_new(leg.traits, i, degree)
    return a * (1.0 - p) / max(1.0 - a * p, 1e-300)


@inlined
def _repeat_in(leg: Leg, i: int, gained: int, step: int) -> Any:
    """Return the chance that node i repeats in this step, given the leg's new links."""
    node = leg.nodes[at(i)]
    link, end = node["first"] + gained, node["first"] + node["gained"]
    while (link < end) & (leg.births[at(link)] >> 2 == step):
        if leg.births[at(link)] & STARTED:
            return 0.0
        link += 1
    return _repeat(leg, i, node["degree"] + gained)


@inlined
def _fall_ill(leg: Leg, rules: Rules, state: EventState, i: int, begin: int, last: int) -> None:
    """Note that node i is infectious from step `begin` to `last`."""
    tally, node = state.tally[0], leg.nodes[at(i)]
    node["since"], node["until"] = tally["clock"] + begin, tally["clock"] + last
    tally["last"] = max(tally["last"], last)
    # Recovery has no memory, so the next leg draws it afresh for those who outlast this one.
    state.carried[at(tally["carried"])] = i
    tally["carried"] += last == leg.steps
    if rules.prevalence or rules.moments:
        state.change[at(begin)] += 1
        state.change[at(last + 1)] -= 1


@inlined
def _queue_new_links(leg: Leg, state: EventState, spell: _Spell, gap: float, wait: float) -> None:
    """Skip along the links that the node gains while infectious, to those that transmit."""
    tally, node = state.tally[0], leg.nodes[at(spell.node)]
    first_slot = node["row"] + node["degree"]
    # The second round is for links that both ends started, which make two contacts.
    for second in range(1 + leg.any_mutual):
        link = spell.gained_at_begin + (exponential(tally) if second else wait) * gap
        while link < spell.gained_at_end:
            gained = int(link)
            link = gained + 1 + exponential(tally) * gap
            birth = leg.births[at(node["first"] + gained)]
            if not second or birth & MUTUAL:
                _push(leg, state, birth >> 2, spell.node, first_slot + gained, _NEW_LINK)


@inlined
def _queue_repeats(leg: Leg, state: EventState, spell: _Spell, wait: float) -> None:
    """Skip to the steps in which the node repeats a contact and transmits."""
    i, lam = spell.node, spell.lam
    tally, node = state.tally[0], leg.nodes[at(i)]
    row, degree = node["row"], node["degree"]
    # r only rises, so its last value bounds it.
    x = lam * _repeat(leg, i, degree + spell.gained_at_end)
    rate = x * (1.0 + state.bend * x)
    time = spell.begin + wait / rate
    while time < spell.end:
        step = int(time)
        time = step + 1 + exponential(tally) / rate
        gained = _gained_before(leg, node, step)
        x, draw = lam * _repeat_in(leg, i, gained, step), uniform(tally)
        if (draw * rate < x or -draw * math.expm1(-rate) < x) and degree + gained:
            slot = row + int(uniform(tally) * (degree + gained))
            _push(leg, state, step, i, slot, _REPEAT)


@inlined
def _queue_rings(leg: Leg, state: EventState, spell: _Spell, wait: float) -> None:
    """Ring every partner at the rate of the keenest; `_ring_infects` thins that to its own."""
    tally, node = state.tally[0], leg.nodes[at(spell.node)]
    row, degree = node["row"], node["degree"]
    k, top = degree + spell.gained_at_end, node["top_pull"] * state.stretch
    gap = 1.0 / (spell.lam * top * k)
    time = spell.begin + wait * gap
    while time < spell.end:
        step = int(time)
        time += exponential(tally) * gap
        draw = uniform(tally) * k
        tie = int(draw)
        born = leg.births[at(node["first"] + max(tie - degree, 0))]
        if (tie < degree) | (born < 4 * step):
            _push(leg, state, step, spell.node, row + tie, (draw - tie) * top)


@inlined
def _schedule(leg: Leg, rules: Rules, state: EventState, i: int, begin: int, rates: Any) -> None:
    """Queue the events of node i, which is infectious from step `begin` on."""
    tally, node = state.tally[0], leg.nodes[at(i)]
    lam, period, link_gap = rates
    last = int(min(begin + exponential(tally) * period, leg.steps))
    # Drawn together, the first waits overlap in the processor.
    link_wait, own_wait, ring_wait = exponential(tally), exponential(tally), exponential(tally)
    end = min(last + 1, leg.steps)
    _fall_ill(leg, rules, state, i, begin, last)
    gained_at_end = _gained_before(leg, node, end)
    spell = _Spell(i, lam, begin, end, _gained_before(leg, node, begin), gained_at_end)
    _queue_new_links(leg, state, spell, link_gap, link_wait)
    _queue_repeats(leg, state, spell, own_wait)
    _queue_rings(leg, state, spell, ring_wait)


@inlined
def _ring_infects(
    leg: Leg, state: EventState, j: int, step: int, mark: float, lam: float, salt: Any
) -> Any:
    node = leg.nodes[at(j)]
    gained = _gained_before(leg, node, step)
    k, x = node["degree"] + gained, lam * _repeat_in(leg, j, gained, step)
    rate = x * (1.0 + state.bend * x)
    if mark * lam * k >= rate:
        return False
    # A hash, so that all rings of this node in this step share the draw.
    draw = unit(mix(salt + np.uint64(step << 32 | j) * GOLDEN))
    if draw * rate < x:
        return True
    now, infectious = state.tally[0]["clock"] + step, 0
    for partner in leg.partners[node["row"] : node["row"] + k]:
        if _has(state.ever, partner):
            other = leg.nodes[at(partner)]
            infectious += (other["since"] <= now) & (now <= other["until"])
    return -draw * math.expm1(-rate * infectious / k) < x * infectious / k


@inlined
def _reach(state: EventState, run: Any, i: int) -> None:
    # Past `touched`'s end the bits are cheaper to handle than a list, and its last entry is spare.
    state.touched[at(min(run["size"], state.ever.size))] = i
    run["size"] += 1 - _has(state.ever, i)
    state.ever[at(i >> 5)] |= 1 << (i & 31)


@inlined
def _count_infected(leg: Leg, rules: Rules, state: EventState, run: Any, steps: int) -> None:
    tally, infected = state.tally[0], 0
    total = squares = 0.0
    for step in range(steps):
        infected += state.change[step]
        total += infected
        squares += infected * infected
        if rules.prevalence and state.change[step + 1]:
            count = infected + state.change[step + 1]
            write_record(state, run, run["lifespan"] + step + 1, -1, count, COUNT)
    tally["sum"] += total
    tally["squares"] += squares
    state.change[: tally["last"] + 2] = 0


@inlined
def _spread(leg: Leg, rules: Rules, state: EventState, run: Any) -> None:
    """Take a run from `infected` to its end, or to the leg's with `carried` still infected."""
    tally, lam = state.tally[0], run["lam"]
    if tally["clock"] > 2**30:
        tally["clock"] = 0
        for i in range(leg.nodes.size):
            if leg.nodes[i]["until"] != IMMUNE:
                leg.nodes[i]["since"] = leg.nodes[i]["until"] = 0
    tally["clock"] += tally["last"] + 2
    tally["free"], tally["used"], tally["carried"], tally["last"] = -1, 0, 0, 0
    period, link_gap = -1.0 / math.log1p(-rules.mu), -1.0 / math.log1p(-lam)
    salt, popped = random_bits(tally), tally["pushed"]
    stop_size = min(rules.stop_size, run["cut_off"])
    final_step = 0 if run["size"] >= stop_size else leg.steps - 1
    waiting, word = int(run["infected"]), 0
    while True:
        if waiting:
            waiting -= 1
            j, step = state.infected[waiting], -1
            prefetch(leg.nodes, state.infected[max(waiting - 4, 0)])
            _prefetch_births(leg, state.infected[max(waiting - 2, 0)])
        else:
            if popped == tally["pushed"]:
                break
            while state.busy[at(word)] == 0:
                word += 1
            bit = trailing_zeros(state.busy[at(word)])
            step = 64 * word + int(np.int64(bit))
            if step > final_step or state.stop[0]:
                state.bucket[step : tally["last"] + 1] = -1
                state.busy[word:] = 0
                break
            index = state.bucket[at(step)]
            event = state.events[at(index)]
            state.bucket[at(step)] = event["next"]
            state.busy[at(word)] ^= np.uint64(event["next"] < 0) << bit
            event["next"], tally["free"] = tally["free"], index
            popped += 1

            j, mark, now = leg.partners[at(event["slot"])], event["mark"], tally["clock"] + step
            if mark >= leg.pull[at(j)] * state.stretch:
                continue
            node = leg.nodes[at(j)]
            if rules.lasting:
                immune = _has(state.ever, j) > 0 or node["until"] == IMMUNE
            else:
                immune = node["until"] >= now
            # The tree also needs the other contacts that transmit to a node in the same step.
            if immune and not (rules.tree and node["since"] > now):
                continue
            if mark >= 0 and not _ring_infects(leg, state, j, step, mark, lam, salt):
                continue
            if rules.tree:
                kind = RING if mark >= 0 else NEW_TIE if mark == _NEW_LINK else OLD_TIE
                write_record(state, run, run["lifespan"] + step + 1, event["source"], j, kind)
                if immune:
                    continue
            _reach(state, run, j)
            run["infections"] += 1
            if run["size"] >= stop_size:
                final_step = step
            if run["size"] > rules.parents or run["lifespan"] + step >= rules.parent_time:
                continue
        _schedule(leg, rules, state, j, step + 1, (lam, period, link_gap))

    steps = min(tally["last"], final_step) + 1
    if rules.prevalence or rules.moments:
        _count_infected(leg, rules, state, run, steps)
    run["lifespan"] += steps
    run["infected"] = tally["carried"]
    if tally["last"] <= final_step:
        run["status"] = batch.EXTINCT
    elif run["size"] >= stop_size:
        run["status"] = batch.ENDEMIC


@inlined
def _clear(state: EventState, size: int) -> None:
    if size > state.ever.size:
        state.ever[:] = 0
    else:
        for i in state.touched[:size]:
            state.ever[at(i >> 5)] = 0


@inlined
def _copy(source: Any, target: Any, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inlined
def _begin(rules: Rules, state: EventState, run: Any) -> None:
    first_count = rules.first_count
    while run["size"] < first_count:
        i = candidate(state.tally[0], state.pool, first_count, run["size"], state.infected.size)
        if not _has(state.ever, i):
            state.infected[run["size"]] = i
            _reach(state, run, i)
            if rules.first_cases:
                write_record(state, run, 0, -1, i, FIRST_CASE)
    run["infected"] = run["infections"] = first_count
    run["first_case"] = state.infected[0]


@inlined
def _save(state: EventState, run: Any, saved: Int32s) -> Any:
    """Write the infected nodes, then the nodes ever infected, as a list or as bits."""
    _copy(state.carried, saved, run["infected"])
    if run["size"] > state.ever.size:
        _copy(state.ever, saved[run["infected"] :], state.ever.size)
    else:
        _copy(state.touched, saved[run["infected"] :], run["size"])
    return run["infected"] + min(run["size"], state.ever.size)


@inlined
def _restore(state: EventState, run: Any, saved: Int32s) -> None:
    _copy(saved, state.infected, run["infected"])
    if run["size"] > state.ever.size:
        _copy(saved[run["infected"] :], state.ever, state.ever.size)
    else:
        _copy(saved[run["infected"] :], state.touched, run["size"])
        for i in state.touched[: run["size"]]:
            state.ever[at(i >> 5)] |= 1 << (i & 31)


@bare_kernel
def pass_leg(
    leg: Leg, rules: Rules, state: EventState, runs: Records, saved: Saved, filled: int
) -> tuple[int, int]:
    """Take runs through the leg, saving those that outlive it in `after[filled:]`.

    Stops early when `after` or the records are full. Returns the runs done and the new `filled`.
    """
    tally, (before, after) = state.tally[0], saved
    for index in range(runs.size):
        if filled + state.infected.size + state.ever.size > after.size or state.stop[0]:
            return index, filled
        run = runs[index]
        undo = run["lifespan"], run["infections"], run["size"], run["infected"]
        records = tally["records"]
        tally["seed"] = run["seed"]
        if run["lifespan"] == 0:
            _begin(rules, state, run)
        else:
            _restore(state, run, before[run["saved"] :])
        _spread(leg, rules, state, run)
        if tally["records"] > state.records.size:
            _clear(state, run["size"])
            run["lifespan"], run["infections"], run["size"], run["infected"] = undo
            run["status"], tally["records"] = batch.ALIVE, records
            return index, filled
        if run["status"] == batch.ALIVE:
            run["seed"], run["saved"] = tally["seed"], filled
            filled += _save(state, run, after[filled:])
        _clear(state, run["size"])
    return runs.size, filled


@bare_kernel
def stay_alive(
    leg: Leg, rules: Rules, state: EventState, run: Any, until: int, past: Int32s, past_counts: Ints
) -> int:
    """Run SIS on a static leg to step `until`; return how often it died.

    A dead run takes up one of its own states from the later half of its life so far. A shorter
    memory holds too few states, and traps the run among small ones. A longer one recalls the start.
    `past` is a ring, and the run's `saved` counts the states that were put there.
    """
    tally, interval, slots = state.tally[0], leg.steps, past_counts.size
    tally["seed"], deaths = run["seed"], 0
    if run["lifespan"] == 0:
        _begin(rules, state, run)
    while run["lifespan"] < until and not state.stop[0]:
        age = int(run["lifespan"])
        intervals = age // interval
        # An old run keeps its states ever less often, so that the ring still spans half its life.
        if age % (interval * (1 + 2 * intervals // (3 * slots))) == 0:
            past_counts[run["saved"] % slots] = run["infected"]
            _copy(state.infected, past[run["saved"] % slots], run["infected"])
            run["saved"] += 1
        steps = min((intervals + 1) * interval, until) - age
        _spread(Leg(steps, *leg[1:]), rules, state, run)
        if run["status"] == batch.EXTINCT:
            deaths += 1
            back = int(uniform(tally) * min((run["saved"] + 1) // 2, slots))
            slot = (run["saved"] - 1 - back) % slots
            run["status"], run["infected"] = batch.ALIVE, past_counts[slot]
            _copy(past[slot], state.infected, run["infected"])
        else:
            _copy(state.carried, state.infected, run["infected"])
    run["seed"] = tally["seed"]
    return deaths
