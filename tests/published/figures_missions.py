"""Maaroufi's five missions. The text prints one plan for each break."""

from collections.abc import Iterator

from tests.published.figure import Figure
from tests.support import example, solve

PUBLISHED = ["A, D", "D", "A, B, C, D", "nothing"]
WHY = (
    "The thesis prints one plan for each break, without saying how its replications come down to one state. "
    "Here each history gets the best plan for its own state, so a break has many."
)


def figures() -> Iterator[Figure]:
    missions = solve("mission-plan", example("mission-plan") | {"time_limit": 600})["missions"]
    for number, (published, mission) in enumerate(zip(PUBLISHED, missions[1:], strict=True), 2):
        shares = {", ".join(plan["actions"]) or "nothing": plan["probability"] for plan in mission["plans"]}
        commonest = next(iter(shares))
        ours = f"most often {commonest} ({shares[commonest]:.0%} of histories)"
        if published != commonest:
            share = (
                f"{shares[published]:.0%}"
                if published in shares
                else f"under {min(shares.values()) + 0.005:.0%}"
            )
            ours += f"; {published} in {share}"
        yield Figure("Maaroufi 2013", "2.6.2", f"Replaced before mission {number}", published, ours, WHY)
