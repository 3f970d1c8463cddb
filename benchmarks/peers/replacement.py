"""relife and repyability on the replacement workloads. JSON in and out."""

import json
import statistics
import sys
import time
import warnings

import numpy as np
import surpyval
from relife.lifetime_models import Weibull
from relife.policies import AgeReplacementPolicy
from relife.stochastic_processes import RenewalProcess
from repyability import NonRepairable

warnings.simplefilter("ignore")
work = json.load(sys.stdin)


def measured(call, repeats):
    """Median seconds of a call, after one to warm up, and what it returns."""
    value, seconds = call(), []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return {"seconds": statistics.median(seconds), "value": np.nan_to_num(value).ravel().tolist()}


def one_age():
    shape, scale, preventive, corrective = work["one"]
    unit = NonRepairable(surpyval.Weibull.from_params([scale, shape]))
    unit.set_costs_planned_and_unplanned(preventive, corrective)
    return unit.find_optimal_replacement()


shapes, scales, ratios = (np.array(column) for column in work["fleet"])


def fleet_ages():
    policy = AgeReplacementPolicy(Weibull(shapes, 1 / scales))
    # With a preventive cost of 1, its Newton iteration steps to a negative age on this fleet and raises.
    return policy.compute_optimal_ar(cf=100 * ratios, cp=np.full_like(ratios, 100))


shape, scale, horizon, points, exact, tolerance = work["renewal"]


def relife_renewal(steps):
    return np.ravel(RenewalProcess(Weibull(shape, 1 / scale)).renewal_function(horizon, steps)[1])[-1]


def repyability_renewal():
    unit = NonRepairable(surpyval.Weibull.from_params([scale, shape]))
    return unit.failures(np.linspace(0, horizon, points)).expected_failures[-1]


# relife's accuracy depends on its grid, so it gets the coarsest that is good enough.
steps = next(
    (n for n in (1001, 2001, 3001, 4001, 6001, 8001) if abs(relife_renewal(n) / exact - 1) <= tolerance), 8001
)
results = {
    "one": measured(one_age, 21),
    "fleet": measured(fleet_ages, 5),
    "relife_renewal": measured(lambda: relife_renewal(steps), 5),
    "repyability_renewal": measured(repyability_renewal, 11),
}
print(json.dumps(results))
