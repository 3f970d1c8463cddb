"""Estimating and minimising simulated cost rates. See docs/simulation.md.

- `draws`: random numbers for kernels.
- `sampling`: what a model supplies, and sums of its replications.
- `axes`: the decisions and their ranges.
- `estimation`: the cost rate of one policy, to a given precision.
- `search`: the best policy.
- `profiles`: the cost rate along each decision, for charts.
"""
