"""Runs the chosen algorithm, and takes its answer to a basis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from . import edits
from .basis import Basis, Repair
from .budget import Budget
from .crossover import crossover
from .dual import dual_simplex
from .leaving import SteepestEdge
from .pricing import AdaptiveList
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
ALGORITHMS = ("primal_simplex", "dual_simplex", *FLOW_METHODS)

# Left to choose, a warm solve gives the dual simplex this many steps for each arc.
# That settles edits with small cuts; where the cuts are large the primal is faster.
DUAL_STEPS_PER_ARC = 3
DUAL_STEPS_AT_LEAST = 100_000


@dataclass
class Run:
    """`used` collects the algorithms that have made an iteration."""

    algorithm: str
    budget: Budget
    pricing: Callable[..., object] = AdaptiveList
    dual_pricing: Callable[..., object] = SteepestEdge
    used: list[str] = field(default_factory=list)

    @property
    def can_resume(self) -> bool:
        """Whether the algorithm starts from a basis."""
        return self.algorithm not in FLOW_METHODS

    def max_cost(self, nodes: int) -> int:
        method = FLOW_METHODS.get(self.algorithm)
        return max_cost(nodes) // (method.potential_growth if method else 1)

    def solve(self, problem: Problem, start: Start | None = None) -> Basis:
        """An optimal basis, unless the budget runs out. From a start, only pivots are made."""
        basis = self.first_basis(problem) if start is None else Basis(problem, start)
        if start is None and self.algorithm == "dual_simplex":
            self.restore_feasibility(basis, problem)
        self.resume(basis, problem.supply)
        return basis

    def first_basis(self, problem: Problem) -> Basis:
        if self.algorithm not in FLOW_METHODS:
            return Basis(problem)
        self._note(self.algorithm, -1)
        return Basis(problem, crossover(*FLOW_METHODS[self.algorithm].solve(problem, self.budget)))

    def restore_feasibility(self, basis: Basis, problem: Problem) -> None:
        """Bring the tree's flows within their bounds: by dual pivots as far as they are
        wanted and get anywhere, and then by artificial arcs."""
        is_asked = self.algorithm == "dual_simplex"
        if self.algorithm != "primal_simplex" and basis.rebalance(problem.supply, Repair.LOOSE):
            shifted, before = edits.shift_costs(basis, flip=is_asked), self.budget.iterations
            if is_asked:
                basis.rebalance(problem.supply, Repair.LOOSE)
            steps = DUAL_STEPS_PER_ARC * len(problem.tail) + DUAL_STEPS_AT_LEAST
            dual_simplex(
                basis, problem, self.budget, self.dual_pricing, 2**62 if is_asked else steps
            )
            self._note("dual_simplex", before)
            if len(shifted):
                edits.reprice(basis, shifted, problem.cost)
        basis.rebalance(problem.supply, Repair.FEASIBLE)

    def resume(self, basis: Basis, supply: Values) -> None:
        before = self.budget.iterations
        if not primal_simplex(basis, self.budget, self.pricing):
            self.strengthen(basis, supply)
        self._note("primal_simplex", before)

    def strengthen(self, basis: Basis, supply: Values) -> None:
        """Make the basis strongly feasible, and optimal again."""
        if not basis.is_strong:
            basis.rebalance(supply, Repair.STRONG)
            self.resume(basis, supply)

    def _note(self, algorithm: str, iterations_before: int) -> None:
        if self.budget.iterations > iterations_before and algorithm not in self.used:
            self.used.append(algorithm)
