"""Seeded requests of selective maintenance: plants of redundant blocks, and fault trees with worn parts."""

import random


def worn_part(rng, name, actions=3):
    """A Weibull part at 20% to 100% of its scale, failed one time in five, with up to three actions."""
    scale, cost, hours = rng.randint(250, 900), rng.randint(200, 3000), rng.uniform(1, 8)
    choices = [
        {"id": "replace", "cost": cost, "duration": round(hours, 1)},
        {
            "id": "overhaul",
            "cost": round(cost * rng.uniform(0.4, 0.7)),
            "duration": round(0.7 * hours, 1),
            "age_factor": 0.4,
        },
        {
            "id": "patch",
            "cost": round(cost * rng.uniform(0.1, 0.25)),
            "duration": round(0.3 * hours, 1),
            "age_factor": 1,
            "when": "failed",
        },
    ]
    return {
        "id": name,
        "lifetime": {"type": "weibull", "shape": round(rng.uniform(1.3, 3.5), 2), "scale": scale},
        "age": round(scale * rng.uniform(0.2, 1)),
        "working": rng.random() > 0.2,
        "actions": choices[:actions],
    }


def plant(size, seed):
    """A series of parallel and 2-out-of-n blocks of 3 to 5 parts, `size` parts in all."""
    rng, parts, blocks = random.Random(seed), [], []
    while left := size - len(parts):
        width = left if left <= 5 else rng.randint(3, min(5, left - 3))
        names = [f"u{len(blocks)}.{i}" for i in range(width)]
        parts += [worn_part(rng, name) for name in names]
        voting = width > 3 and rng.random() < 0.6
        blocks.append({"k_of_n": {"k": 2, "of": names}} if voting else {"parallel": names})
    return {
        "components": parts,
        "structure": {"series": blocks},
        "mission": {"duration": 50},
        "costs": {"setup": 500, "labour_rate": 10},
    }


def worn_tree(imported, seed, actions):
    """The fault tree of an imported request, with a worn part for each event."""
    rng = random.Random(seed)
    return {
        "components": [worn_part(rng, event["id"], actions) for event in imported["components"]],
        "fault_tree": imported["fault_tree"],
        "mission": {"duration": 40},
    }
