"""The compiled bounds of branch and bound. `alive[ends[v]:ends[v + 1]]` are the points left in set v."""

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import kernel
from solvers.core.law import Floats
from solvers.system.diagram.passes import evaluate, slopes
from solvers.system.selective.net import LEVELS, Net
from solvers.system.selective.terms import Ints


class Scratch(NamedTuple):
    """Working arrays, by point unless said otherwise."""

    alive: Ints
    ends: Ints
    chance: Floats
    """By slot and block: (down, up)."""
    value: Floats
    """By entry: (down, up)."""
    loss: Floats
    share: Floats
    """A mix of the points of each set, at which the next cut is taken."""
    cut: Floats
    average: Floats
    """The running mean of the cuts, and last of their constants."""
    picks: Ints
    """Three rows of one point for each set."""


@kernel
def best_case(net: Net, s: Scratch) -> float:
    """The hazard of the diagram if each slot had the best chances left to it."""
    for slot in range(len(s.chance)):
        s.chance[slot, 0], s.chance[slot, 1] = 1.0, 0.0
    for a in range(s.ends[-1]):
        for link in range(net.links[s.alive[a]], net.links[s.alive[a] + 1]):
            slot = net.slot[link]
            s.chance[slot, 0] = min(s.chance[slot, 0], net.chance[link, 0])
            s.chance[slot, 1] = max(s.chance[slot, 1], net.chance[link, 1])
    evaluate(net.entries, net.spans, s.chance, s.value)
    return float(np.log1p(s.chance[-1, 0] / s.chance[-1, 1]))


@kernel
def losses(net: Net, s: Scratch) -> None:
    """After `best_case`: each point's own hazard, plus what it alone would add to the diagram's.

    A point with several slots counts the one that matters most.
    """
    slope, up = slopes(net.entries, net.spans, s.chance, s.value), max(s.chance[-1, 1], 1e-300)
    for point in range(len(net.table)):
        lost = 0.0
        for link in range(net.links[point], net.links[point + 1]):
            slot = net.slot[link]
            if s.chance[slot, 0] < 0.5:
                part = slope[slot] * (net.chance[link, 0] - s.chance[slot, 0]) / up
            else:
                part = slope[slot] * (s.chance[slot, 1] - net.chance[link, 1]) / up
            lost = part if link == net.links[point] or abs(part) > abs(lost) else lost
        if abs(lost) > 0.02:
            lost = -np.log1p(-min(lost, 1 - 1e-8))
        s.loss[point] = net.table[point, 2] + lost * (1 - 1e-6)


@kernel
def cut(net: Net, s: Scratch, limit: float) -> float:
    """Fill `s.cut` so that its sum over any plan, plus the number returned, is at most the plan's hazard.

    A block's chance of failing is a sum over paths of products of (down, up), so its logarithm is convex in
    theirs and lies above its tangent at the mix `s.share`. An entry may also pretend that its slot fails less
    often than it does; each takes the level that gives the highest value, which tightens the tangent.
    """
    entries, spans, slots = net.entries, net.spans, len(s.chance) - len(net.spans)
    mean, weight = np.zeros((slots, LEVELS, 2)), np.empty((slots, LEVELS, 2))
    flow, level, reach = (
        np.zeros((slots, LEVELS, 2)),
        np.empty(len(entries), np.uint8),
        np.zeros(len(entries)),
    )
    for v in range(len(s.ends) - 1):
        fixed = s.ends[v + 1] - s.ends[v] == 1
        for a in range(s.ends[v], s.ends[v + 1]):
            point = s.alive[a]
            limit -= s.share[point] * net.table[point, 2]
            for link in range(net.links[point], net.links[point + 1]):
                for k in range(LEVELS):
                    for side in range(2):
                        log = net.logs[link, LEVELS if fixed else k, side]
                        mean[net.slot[link], k, side] += s.share[point] * log
    for slot in range(slots):
        for k in range(LEVELS):
            weight[slot, k, 0], weight[slot, k, 1] = np.exp(mean[slot, k, 0]), np.exp(mean[slot, k, 1])
    value, end, total = s.value, spans[-1, 1], 0.0
    value[0, 0], value[1, 0] = 0.0, 1.0
    for i in range(2, end):
        slot, low, high = entries[i, 0], value[entries[i, 1], 0], value[entries[i, 2], 0]
        best, chosen = weight[slot, 0, 0] * high + weight[slot, 0, 1] * low, 0
        for k in range(1, LEVELS):
            other = weight[slot, k, 0] * high + weight[slot, k, 1] * low
            chosen = k if other > best else chosen
            best = max(best, other)
        value[i, 0], level[i] = best, chosen
    for block in range(len(spans) - 1):
        total -= np.log1p(-min(value[spans[block, 3], 0], 1 - 1e-6))
    # The hazard is convex in log(down) too; its tangent is taken where the blocks would just meet the limit.
    stretch, constant = min(max(limit / total, 1e-6), 1e6) if limit < np.inf and total > 0 else 1.0, 0.0
    for block in range(len(spans) - 1):
        down = value[spans[block, 3], 0]
        if down > 1e-250:
            hazard = min(-np.log1p(-min(down, 1 - 1e-6)) * stretch, 12.0)
            constant += hazard + np.expm1(hazard) * np.log(down / -np.expm1(-hazard))
            reach[spans[block, 3]] = np.expm1(hazard) / down
    for i in range(end - 1, 1, -1):
        slot, k, low, high = entries[i, 0], level[i], entries[i, 1], entries[i, 2]
        failed, survived = reach[i] * weight[slot, k, 0], reach[i] * weight[slot, k, 1]
        reach[high] += failed
        reach[low] += survived
        flow[slot, k, 0] += failed * value[high, 0]
        flow[slot, k, 1] += survived * value[low, 0]
    for v in range(len(s.ends) - 1):
        fixed = s.ends[v + 1] - s.ends[v] == 1
        for a in range(s.ends[v], s.ends[v + 1]):
            point = s.alive[a]
            s.cut[point] = net.table[point, 2]
            for link in range(net.links[point], net.links[point if fixed else point + 1]):
                slot = net.slot[link]
                for k in range(LEVELS):
                    for side in range(2):
                        s.cut[point] += flow[slot, k, side] * (net.logs[link, k, side] - mean[slot, k, side])
    for slot in range(slots):
        for k in range(LEVELS):
            constant -= 1e-11 * (flow[slot, k, 0] + flow[slot, k, 1])
    return constant


@kernel
def _pick(
    s: Scratch, gain: Floats, by_gain: float, use: Floats, by_use: float, picks: Ints
) -> tuple[float, float]:
    total_gain = total_use = 0.0
    for v in range(len(s.ends) - 1):
        best, least = s.alive[s.ends[v]], np.inf
        for a in range(s.ends[v], s.ends[v + 1]):
            price = by_gain * gain[s.alive[a]] + by_use * use[s.alive[a]]
            if price < least:
                best, least = s.alive[a], price
        picks[v] = best
        total_gain += gain[best]
        total_use += use[best]
    return total_gain, total_use


@kernel
def relax(s: Scratch, gain: Floats, use: Floats, limit: float) -> tuple[float, float, float]:
    """The least sum of `gain` over mixes whose sum of `use` is within the limit, the multiplier of `use`, and
    the share of `picks[0]` in the best mix, whose rest is `picks[1]`."""
    over_gain, over_use = _pick(s, gain, 1.0, use, 0.0, s.picks[0])
    under_gain, under_use = _pick(s, gain, 0.0, use, 1.0, s.picks[1])
    if over_use <= limit or over_use <= under_use:
        return over_gain, 0.0, 1.0
    least, rate = over_gain, 0.0
    for _ in range(40):
        rate = max(0.0, (under_gain - over_gain) / (over_use - under_use))
        new_gain, new_use = _pick(s, gain, 1.0, use, rate, s.picks[2])
        least = new_gain + rate * (new_use - limit)
        if new_gain - over_gain + rate * (new_use - over_use) >= -1e-9 * (under_gain - over_gain):
            break
        if new_use > limit:
            over_gain, over_use, row = new_gain, new_use, 0
        else:
            under_gain, under_use, row = new_gain, new_use, 1
        for v in range(len(s.ends) - 1):
            s.picks[row, v] = s.picks[2, v]
        if over_use <= under_use:
            return least, rate, 1.0
    return least, rate, max(0.0, (limit - under_use) / (over_use - under_use))
