"""The method of the literature for a series of blocks, as a peer: patterns, dominance, then a MILP.

It lists every combination of actions in each block, drops the dominated ones, and has HiGHS choose one for
each block at gap 0. It takes only what `plants.plant` makes, and shares no code with the solver.
"""

import math

import highspy
import numpy as np


def _options(part, request):
    """Rows of (cost, chance of surviving) for doing nothing and for each action that applies."""
    law, mission, labour = part["lifetime"], request["mission"]["duration"], request["costs"]["labour_rate"]

    def survival(age):
        return math.exp(
            (age / law["scale"]) ** law["shape"] - ((age + mission) / law["scale"]) ** law["shape"]
        )

    rows = [(0.0, survival(part["age"]) * part["working"])]
    for action in part["actions"]:
        if not (action.get("when") == "failed" and part["working"]):
            age = part["age"] * action.get("age_factor", 0)
            rows.append((action["cost"] + labour * action["duration"], survival(age)))
    return np.array(rows)


def _patterns(members, k):
    """The cost and log reliability of a block's undominated patterns."""
    cost, working = np.zeros(1), np.eye(k, 1)  # chances that exactly 0 to k - 1 members work
    for options in members:
        cost = (cost[:, None] + options[:, 0]).ravel()
        after = working[:, :, None] * (1 - options[:, 1])
        after[1:] += working[:-1, :, None] * options[:, 1]
        working = after.reshape(k, -1)
    down = working.sum(axis=0)
    order = np.lexsort((down, cost))
    order = order[
        down[order] < np.append(1 - 1e-12, np.minimum.accumulate(down[order]))[:-1].clip(max=1 - 1e-12)
    ]
    return cost[order], np.log1p(-down[order])


def least_cost(request):
    """The cost of the cheapest plan that meets the target."""
    options = {part["id"]: _options(part, request) for part in request["components"]}
    votes = [
        block.get("k_of_n") or {"k": 1, "of": block["parallel"]} for block in request["structure"]["series"]
    ]
    costs, logs = zip(*(_patterns([options[name] for name in v["of"]], v["k"]) for v in votes), strict=True)
    cost, sizes = np.concatenate(costs), [len(block) for block in costs]
    columns, ones = np.arange(len(cost), dtype=np.int32), np.ones(len(cost))
    model = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        model.setOptionValue(option, value)
    model.addVars(len(cost), 0 * ones, ones)
    model.changeColsCost(len(cost), columns, cost)
    model.changeColsIntegrality(len(cost), columns, ones.astype(np.uint8))
    starts, one_each = (np.cumsum(sizes) - sizes).astype(np.int32), np.ones(len(sizes))
    model.addRows(len(sizes), one_each, one_each, len(cost), starts, columns, ones)
    # Scaled so that the solver's absolute tolerance lets no plan below the target through.
    scale = 1e3 / math.log(request["mission"]["min_reliability"])
    model.addRow(-highspy.kHighsInf, 1e3, len(cost), columns, scale * np.concatenate(logs))
    model.run()
    return model.getInfo().objective_function_value + request["costs"]["setup"]
