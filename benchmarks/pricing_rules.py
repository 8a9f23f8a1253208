"""Kelly and O'Neill's comparison of pricing rules, on networks the size of their classes."""

from functools import partial

import numpy as np

import mcfsimplex as mcf
from timing import heading, race, row

# Nodes, sources, sinks, the range of arc counts, and the total supply.
CLASSES = {
    "A": (200, 100, 100, (1398, 2900), 1000),
    "B": (300, 150, 150, (3196, 6370), 1000),
    "C": (400, 200, 200, (1619, 4786), 200),
    "D": (400, 8, 60, (2961, 3894), 4000),
    "E": (400, 8, 60, (3124, 4806), 4000),
    "F": (400, 4, 12, (2046, 3602), 4000),
}
RULES = (
    *("best_eligible", "first_eligible", "block_search", "arc_sample", "two_phase"),
    *("candidate_list", "bbg_queue", "adaptive_list"),
)


def network(name: str, arcs: int, rng: np.random.Generator) -> mcf.Network:
    """Dear arcs that carry the supply, then random ones. Only inner nodes bring capacities."""
    nodes, sources, sinks, _, total = CLASSES[name]
    senders = rng.permutation(
        np.append(np.arange(sources), rng.integers(sources, size=total - sources))
    )
    takers = nodes - 1 - np.append(np.arange(sinks), rng.integers(sinks, size=total - sinks))
    supply = np.bincount(senders, minlength=nodes) - np.bincount(takers, minlength=nodes)
    pairs = np.unique([np.sort(senders), np.sort(takers)], axis=1)
    rest = arcs - pairs.shape[1]
    tail, head = rng.integers(nodes - sinks, size=rest), rng.integers(sources, nodes, rest)
    limits = (
        rng.integers(total // 25, total // 5, rest) if sources + sinks < nodes else [total] * rest
    )
    return mcf.Network(
        np.append(pairs[0], tail),
        np.append(pairs[1], head),
        np.append(np.full(pairs.shape[1], 1000), rng.integers(1, 101, rest)),
        supply,
        np.append(np.full(pairs.shape[1], total), limits),
    )


def pricing(seed: int, rounds: int) -> None:
    heading("Pricing rules: mean pivots / milliseconds", "Class", *RULES)
    rng = np.random.default_rng(seed)
    for name, (*_, sizes, _) in CLASSES.items():
        networks = [network(name, arcs, rng) for arcs in np.linspace(*sizes, 5).astype(int)]
        pivots: dict[str, float] = {}

        def solve_all(
            rule: str, networks: list[mcf.Network] = networks, pivots: dict[str, float] = pivots
        ) -> int:
            solutions = [mcf.solve(each, "primal_simplex", rule) for each in networks]
            pivots[rule] = sum(solution.stats.pivots for solution in solutions) / len(networks)
            return sum(solution.objective for solution in solutions)

        seconds = race({rule: partial(solve_all, rule) for rule in RULES}, rounds)
        row(name, *(f"{pivots[r]:,.0f} / {1000 * seconds[r] / len(networks):.1f}" for r in RULES))
