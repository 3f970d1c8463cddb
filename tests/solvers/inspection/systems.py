"""Requests that the inspection tests, figures and benchmarks share."""


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def exponential(mean):
    return {"type": "exponential", "mean": mean}


def uniform(lower, upper):
    return {"type": "uniform", "lower": lower, "upper": upper}


def system(laws, inspection=20):
    """Components with these pairs of laws and equal costs."""
    costs = {"inspection": inspection, "preventive": 900, "corrective": 3000}
    components = [
        {"time_to_alert": alert, "alert_to_failure": delay, "costs": costs} for alert, delay in laws
    ]
    return {"components": components, "costs": {"setup": 500, "downtime": 150}}


def thesis(inspection=100):
    """Maaroufi 2013, 1.5.1."""
    rows = [("c1", 0.002, 0.01, 3000, 5500), ("c2", 0.0017, 0.0095, 4000, 6000)]
    components = [
        {
            "id": name,
            "time_to_alert": weibull(2, 1 / alert),
            "alert_to_failure": weibull(2, 1 / delay),
            "costs": {"inspection": inspection, "preventive": preventive, "corrective": corrective},
        }
        for name, alert, delay, preventive, corrective in rows
    ]
    return {"components": components, "costs": {"setup": 1000, "downtime": 200}}


THESIS = thesis()

STRESS_DRIVEN = {
    "degradation": {"shape": 0.5, "scale": 0.5, "failure_level": 15},
    "stress": {
        "mean": 0,
        "sd": 1,
        "limit": 0.8,
        "drift_after_failure": 0.3,
        "impact": {"type": "momentary", "extra_shape": 3},
    },
    "costs": {"inspection": 5, "alarm": 2, "service": 1, "preventive": 50, "corrective": 150, "downtime": 25},
}
CHART_POLICY = {"inspection_interval": 6, "preventive_level": 7, "control_limit": 1.5, "service_interval": 8}

WEATHERED = {
    "degradation": {"shape_rate": 1, "scale": 1, "failure_level": 30},
    "stress": {"acceleration": 3, "mean_calm_time": 60, "mean_stressed_time": 30},
    "costs": {"inspection": 2, "preventive": 50, "corrective": 150, "downtime": 40},
}
TWO_RULES = {
    "calm": {"inspection_interval": 9, "preventive_level": 21},
    "stressed": {"inspection_interval": 3, "preventive_level": 18},
}
