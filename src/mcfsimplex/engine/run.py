"""Runs the chosen algorithm, and takes its answer to a basis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .basis import Basis
from .budget import Budget
from .crossover import crossover
from .primal import primal_simplex
from .problem import Problem, Start, Values, max_cost
from .residual import ResidualGraph
from .shortest_paths import capacity_scaling, successive_shortest_path


class FlowMethod(NamedTuple):
    """An algorithm that works on the residual graph and needs a crossover."""

    solve: Callable[[Problem, Budget], tuple[ResidualGraph, Values]]
    # How many times the cost of a longest path its potentials can grow to.
    potential_growth: int


FLOW_METHODS = {
    "successive_shortest_path": FlowMethod(successive_shortest_path, 4),
    "capacity_scaling": FlowMethod(capacity_scaling, 128),
}
ALGORITHMS = ("primal_simplex", *FLOW_METHODS)


@dataclass(frozen=True)
class Run:
    algorithm: str
    pricing: str
    budget: Budget

    def max_cost(self, nodes: int) -> int:
        method = FLOW_METHODS.get(self.algorithm)
        return max_cost(nodes) // (method.potential_growth if method else 1)

    def solve(self, problem: Problem, start: Start | None = None) -> Basis:
        """An optimal basis, unless the budget runs out. From a start, only pivots are made."""
        if start is None and self.algorithm in FLOW_METHODS:
            start = crossover(*FLOW_METHODS[self.algorithm].solve(problem, self.budget))
        basis = Basis(problem, start)
        self.resume(basis)
        return basis

    def resume(self, basis: Basis) -> None:
        primal_simplex(basis, self.budget, self.pricing)
