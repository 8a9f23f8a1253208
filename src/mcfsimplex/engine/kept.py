"""A basis that is kept, and taken from one problem to the next."""

import numpy as np

from . import edits
from .basis import Basis
from .problem import Problem
from .run import Run


class KeptBasis:
    """Whatever stops a solve, the basis is left valid for `problem`, its own copy."""

    def __init__(self, basis: Basis, problem: Problem) -> None:
        self.basis = basis
        self.problem = Problem(*map(np.array, problem))

    def solve(self, problem: Problem, run: Run) -> None:
        """Solve one of as many nodes and arcs.

        New amounts come first, as they leave the basis dual feasible, and then new costs,
        as those leave it primal feasible.
        """
        basis, kept = self.basis, self.problem
        reshaped, repriced = edits.changed_arcs(kept, problem)
        kept.supply[:] = problem.supply
        try:
            edits.reshape(basis, reshaped, kept, problem)
            run.restore_feasibility(basis, kept)
        finally:
            kept.cost[repriced] = problem.cost[repriced]
            edits.reprice(basis, repriced, kept.cost)
        run.resume(basis, kept.supply)
