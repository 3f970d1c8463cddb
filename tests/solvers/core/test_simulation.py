import math
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

from solvers.core import distributions as laws
from solvers.core.compiled import kernel
from solvers.core.control import Control
from solvers.core.errors import InputError
from solvers.core.simulation.axes import Axis
from solvers.core.simulation.draws import beta, branch, draw, gamma, normal, quantile_table, root_key
from solvers.core.simulation.estimation import estimate
from solvers.core.simulation.profiles import profiles
from solvers.core.simulation.sampling import COST, LENGTH, Simulation
from solvers.core.simulation.search import optimise

WEARING = laws.Weibull(shape=2.5, scale=100)
AGE = Axis("age", 1, 1000, log=True, never=True)


@kernel
def many(table, a, b, key):
    values = np.empty((4, 50_000))
    for n in range(values.shape[1]):
        values[0, n] = draw(table, branch(key, n), 0)
        values[1, n] = normal(branch(key, n), 1)
        values[2, n] = gamma(a, branch(key, n), 2)
        values[3, n] = beta(a, b, branch(key, n), 3)
    return values


@kernel
def ageing(life, values, key, first, rows, budget):
    for j in range(len(rows)):
        failure = draw(life, branch(key, first + j), 0)
        rows[j, LENGTH] = min(failure, values[0])
        rows[j, COST] = 5.0 if failure < values[0] else 1.0
    return len(rows), len(rows)


def age_model(law=WEARING):
    return Simulation(partial(ageing, quantile_table(law)), 2)


def age_cost(age):
    return float((1 + 4 * WEARING.cdf(age)) / WEARING.restricted_mean(age))


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (laws.Exponential(mean=3), stats.expon(scale=3)),
        (laws.Weibull(shape=0.6, scale=2), stats.weibull_min(0.6, scale=2)),
        (laws.Gamma(shape=0.2, scale=2), stats.gamma(0.2, scale=2)),
        (laws.Lognormal(mu=1, sigma=2), stats.lognorm(2, scale=math.e)),
        (laws.Normal(mean=1, sd=2), stats.truncnorm(-0.5, np.inf, 1, 2)),
        (laws.Beta(a=0.5, b=3, lower=1, upper=4), stats.beta(0.5, 3, 1, 3)),
        (laws.Uniform(lower=1, upper=4), stats.uniform(1, 3)),
        (laws.Loglogistic(shape=1.5, scale=2), stats.fisk(1.5, scale=2)),
        (laws.Gompertz(shape=0.1, rate=2), stats.gompertz(0.1, scale=0.5)),
    ],
)
def test_draws_follow_every_family(law, reference):
    assert stats.kstest(many(quantile_table(law), 1.0, 1.0, 5)[0], reference.cdf).pvalue > 0.001


def test_a_constant_is_drawn_exactly():
    assert set(many(quantile_table(laws.Constant(0.3)), 1.0, 1.0, 5)[0]) == {0.3}


@pytest.mark.parametrize(("a", "b"), [(0.05, 0.7), (1.0, 2.0), (40.0, 0.5)])
def test_draws_with_changing_parameters_follow_their_laws_independently(a, b):
    values = many(quantile_table(WEARING), a, b, root_key(1, 0))
    for row, law in zip(values[1:], (stats.norm(), stats.gamma(a), stats.beta(a, b)), strict=True):
        assert stats.kstest(row, law.cdf).pvalue > 0.001
    assert np.abs(stats.spearmanr(values.T).statistic - np.eye(4)).max() < 0.02


def test_intervals_cover_the_true_cost_as_often_as_they_claim():
    estimates = [estimate(age_model(), [50], Control(), seed, 0.01) for seed in range(100)]
    covered = sum(e.interval().low <= age_cost(50) <= e.interval().high for e in estimates)
    assert 88 <= covered < 100


def test_the_search_finds_the_optimum_of_a_known_cost():
    best = optimize.minimize_scalar(age_cost, bounds=(1, 200)).fun
    outcome = optimise(age_model(), [AGE], Control(), 0, 0.001)
    assert age_cost(outcome.values[0]) < 1.002 * best
    assert outcome.estimate.error() <= 0.001 * outcome.estimate.rate()
    assert (outcome.status, outcome.finished, outcome.warnings) == ("feasible", True, [])
    again = optimise(age_model(), [AGE.narrowed(outcome.values[0])], Control(), 0, 0.001)
    assert (again.status, again.estimate.rate()) == ("evaluated", outcome.estimate.rate())


def test_never_is_chosen_when_nothing_wears():
    assert optimise(age_model(laws.Exponential(mean=50)), [AGE], Control(), 0, 0.003).values == (math.inf,)


def test_an_optimum_on_a_bound_draws_a_warning():
    outcome = optimise(age_model(), [AGE.narrowed(None, (0, 20))], Control(), 0, 0.003)
    assert (outcome.values, [w.code for w in outcome.warnings]) == ((20,), ["on_bound"])


def test_bounds_without_a_whole_number_are_refused():
    with pytest.raises(InputError, match="/bounds/count"):
        Axis("count", 1, 9, integer=True).narrowed(None, (2.2, 2.8))


def test_the_search_leaves_a_wide_basin_for_a_deeper_slanting_valley():
    def run(values, key, first, rows, budget):
        count, level, spare = values
        valley = 1 + (level - count / 20) ** 2 * 30 + (count - 14) ** 2 / 200
        rows[:, LENGTH], rows[:, COST] = 1, min(valley, 1.2 + (level - 0.1) ** 2) + 1 / spare
        return len(rows), len(rows)

    axes = [Axis("count", 1, 20, integer=True), Axis("level", 0, 1), Axis("spare", 1, 50, never=True)]
    assert optimise(Simulation(run, 2), axes, Control(), 0, 0.01).values == pytest.approx(
        (14, 0.7, math.inf), abs=0.01
    )


@pytest.mark.parametrize("axis", [AGE, AGE.narrowed(5)])
def test_cycles_that_never_end_are_refused(axis):
    model = Simulation(lambda values, key, first, rows, budget: (0, budget + 1), 2, "It never ends.")
    with pytest.raises(InputError, match="It never ends"):
        optimise(model, [axis], Control(), 0, 0.001)


def test_a_stopped_search_answers_with_its_start_and_says_so():
    control = Control()
    control.stop()
    outcome = optimise(age_model(), [AGE], control, 0, 0.001, starts=[[40]])
    assert (outcome.values, outcome.finished) == ((40,), False)
    assert [w.code for w in outcome.warnings] == ["cut_short", "precision_not_reached"]
    assert outcome.estimate.rate() == pytest.approx(age_cost(40), rel=0.1)


def test_profiles_follow_the_true_cost():
    (curve,), warnings = profiles(age_model(), [AGE], (50.0,), age_cost(50), Control(), 0)
    assert curve.series[0].y == pytest.approx([age_cost(x) for x in curve.series[0].x], rel=0.06)
    assert not warnings
