"""surpyval's Weibull and Kijima fits of the lives on standard input, each with its median seconds."""

import json
import statistics
import sys
import time

import numpy as np
from surpyval import Weibull
from surpyval.recurrent import GeneralizedRenewal


def weibull(task):
    model = Weibull.fit(task["times"], c=task["censored"])
    model.param_cb("alpha")
    model.param_cb("beta")
    return float(model.beta)


def kijima(task):
    model = GeneralizedRenewal.fit(task["ages"], kijima=task["kijima"])
    return float(model.model.params[1])


def measured(task):
    work = kijima if "kijima" in task else weibull
    task = {name: np.array(value) if isinstance(value, list) else value for name, value in task.items()}
    shape, seconds = work(task), []
    for _ in range(5):
        start = time.perf_counter()
        work(task)
        seconds.append(time.perf_counter() - start)
    return {"shape": shape, "seconds": statistics.median(seconds)}


print(json.dumps([measured(task) for task in json.load(sys.stdin)]))
