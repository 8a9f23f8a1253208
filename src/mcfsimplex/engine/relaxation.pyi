from .budget import Budget
from .problem import Problem, Values
from .residual import ResidualGraph

def relaxation(
    problem: Problem, budget: Budget, flow: Values | None = None, potential: Values | None = None
) -> tuple[ResidualGraph, Values]: ...
