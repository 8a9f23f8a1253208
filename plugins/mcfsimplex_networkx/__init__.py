"""networkx's minimum-cost flow functions, on the mcfsimplex engine."""

from .conversion import from_networkx, to_networkx
from .functions import (
    capacity_scaling,
    cost_of_flow,
    max_flow_min_cost,
    min_cost_flow,
    min_cost_flow_cost,
    network_simplex,
)
from .labelled import GraphSolution, solve_graph
from .solver import GraphRanges, GraphSolver

__all__ = [
    "GraphRanges",
    "GraphSolution",
    "GraphSolver",
    "capacity_scaling",
    "cost_of_flow",
    "from_networkx",
    "max_flow_min_cost",
    "min_cost_flow",
    "min_cost_flow_cost",
    "network_simplex",
    "solve_graph",
    "to_networkx",
]
