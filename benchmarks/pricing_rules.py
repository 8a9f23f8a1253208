"""Kelly and O'Neill's comparison of pricing rules, on their classes of problems."""

from functools import partial

import mcfsimplex as mcf
from mcfsimplex.generators import OURGEN_CLASSES, ourgen
from timing import heading, race, row

RULES = (
    *("best_eligible", "first_eligible", "block_search", "arc_sample", "two_phase"),
    *("candidate_list", "bbg_queue", "adaptive_list"),
)


def pricing(seed: int, rounds: int) -> None:
    heading("Pricing rules: mean pivots / milliseconds", "Class", *RULES)
    for name, problems in OURGEN_CLASSES.items():
        networks = [ourgen(**problem, seed=seed) for problem in problems]
        pivots: dict[str, float] = {}

        def solve_all(
            rule: str, networks: list[mcf.Network] = networks, pivots: dict[str, float] = pivots
        ) -> int:
            solutions = [mcf.solve(each, "primal_simplex", rule) for each in networks]
            pivots[rule] = sum(solution.stats.pivots for solution in solutions) / len(networks)
            return sum(solution.objective for solution in solutions)

        seconds = race({rule: partial(solve_all, rule) for rule in RULES}, rounds)
        row(name, *(f"{pivots[r]:,.0f} / {1000 * seconds[r] / len(networks):.1f}" for r in RULES))
