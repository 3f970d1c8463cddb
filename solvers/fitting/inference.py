"""What every fit shares: its refusal, the depth of its confidence region, and the ranking of models."""

import math

from scipy import special

from solvers.core.errors import InputError


class NoFitError(InputError):
    """The data hold no estimate of this model. `reason` is a clause that says why."""

    def __init__(self, reason: str, pointer: str = "") -> None:
        super().__init__(f"No estimate exists: {reason}.", pointer)
        self.reason = reason


def likelihood_drop(observations: float, parameters: int = 2) -> float:
    """How far the log-likelihood falls from its peak to the ends of a 95% interval.

    Large samples give 1.92, which covers only 89% at five failures. This is the drop that is exact in normal
    regression, n / 2 * log(1 + t^2 / d), with Student's t on d = n - parameters + 1 degrees of freedom.
    """
    if parameters == 1:
        return 1.920729410347062 * (1 + 1 / (6 * observations))
    freedom = max(observations - parameters + 1, 1.0)
    quantile = float(special.stdtrit(freedom, 0.975))
    return (freedom + parameters - 1) / 2 * math.log1p(quantile**2 / freedom)


def aicc(log_likelihood: float, parameters: int, observations: float) -> float:
    """Akaike's criterion with the small-sample term; infinite unless observations > parameters + 1."""
    spare = observations - parameters - 1
    if spare <= 0:
        return math.inf
    return 2 * parameters - 2 * log_likelihood + 2 * parameters * (parameters + 1) / spare
