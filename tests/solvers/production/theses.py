"""The inputs of Maaroufi (2013), 3.4, and of Radhoui (2008), chapters II to V."""


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def normal(mean, sd):
    return {"type": "normal", "mean": mean, "sd": sd}


def exponential(mean):
    return {"type": "exponential", "mean": mean}


def uniform(lower, upper):
    return {"type": "uniform", "lower": lower, "upper": upper}


DEMAND = [15, 17, 15, 15, 15, 14, 16, 14, 16, 13, 15, 14, 15, 12, 15, 13, 15, 11, 16, 13, 15, 12, 14, 16]
PLAN = {
    "demand": {"mean": DEMAND, "sd": 1},
    "initial_stock": 20,
    "service_level": 0.95,
    "safety_stock": "per_period",
    "costs": {"holding": 6, "production": 3},
    "lines": [
        {"id": "L1", "max_rate": 8, "lifetime": weibull(2, 13), "repair_time": exponential(1.5)},
        {
            "id": "L2",
            "max_rate": 8,
            "lifetime": weibull(2, 12.77),
            "repair_time": exponential(1.5),
            "covers": ["L1"],
            "costs": {"preventive": 80, "repair": 100},
        },
    ],
}
PRINTED_RATES = {
    "L1": [5, 8, 4, 7, 8, 7, 8, 8, 7, 8, 8, 7, 7, 6, 8, 7, 8, 6, 8, 6, 8, 6, 7, 8],
    "L2": [5, 7, 3, 7, 7, 6, 8, 7, 7, 8, 7, 7, 6, 5, 8, 7, 7, 6, 7, 6, 7, 6, 7, 8],
}

CHAPTER_2 = {
    "time_in_control": weibull(1.25, 1),
    "restoration_time": {"type": "gamma", "shape": 2, "scale": 0.025},
    "production_rate": 32400,
    "demand_rate": 20160,
    "rejects_per_time": 3600,
    "preparation_time": 0.03,
    "costs": {
        "setup": 500,
        "preventive": 75,
        "restoration": 1000,
        "holding": 1,
        "shortage": 30,
        "reject_holding": 10,
    },
}

# The thesis starts from a reject rate of 0, which cannot grow; 0.04 is about where its table III.1 starts.
CHAPTER_3 = {
    "reject_rate": {
        "type": "growth",
        "initial": 0.04,
        "step": 0.5,
        "growth": {"type": "beta", "a": 3, "b": 3},
    },
    "production_rate": 100,
    "demand_rate": 20,
    "overhaul_threshold": 0.95,
    "durations": {"preventive": normal(0.5, 0.1), "overhaul": normal(2, 0.5)},
    "costs": {"holding": 5, "shortage": 45, "reject": 70, "preventive": 500, "overhaul": 2000},
}

CHAPTER_4 = {
    "reject_rate": {"type": "beta", "a": {"slope": 1}, "b": {"intercept": 2}},
    "production_rate": 100,
    "demand_rate": 20,
    "overhaul_threshold": 0.95,
    "durations": {"preventive": normal(4, 0.5), "overhaul": normal(20, 2)},
    "costs": {
        "holding": 10,
        "shortage": 450,
        "reject": 30,
        "inspection": 5,
        "preventive": 500,
        "overhaul": 4000,
    },
}

CHAPTER_5 = {
    "lot_size": 50,
    "lot_time": 1.5,
    "demand": {"quantity": 30, "period": 1},
    "initial_reject_rate": 0.1,
    "growth": uniform(0, 1),
    "overhaul_threshold": 0.7,
    "durations": {"preventive": normal(4, 0.5), "overhaul": normal(10, 2)},
    "costs": {"holding": 250, "shortage": 450, "reject": 50, "preventive": 800, "overhaul": 2000},
}
DESIGN = {"buffer": [40, 60], "preventive_threshold": [0.2, 0.5]}


def equation_v5(x, y):
    """The thesis's quadratic, in the buffer and the threshold mapped to [-1, 1]."""
    return 10679 - 87 * x + 118 * x**2 + 186 * y**2


def buffer_policy(buffer, preventive_threshold, buffer_threshold, inspection_interval):
    return {
        "buffer": buffer,
        "preventive_threshold": preventive_threshold,
        "buffer_threshold": buffer_threshold,
        "inspection_interval": inspection_interval,
    }
