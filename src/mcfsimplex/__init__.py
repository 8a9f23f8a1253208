"""Minimum-cost flows for arrays, Pyomo models and networkx graphs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcfsimplex_hooks import pyomo_hook

from .errors import InputError, NotANetworkError, VerificationError
from .network import Network
from .sensitivity import Ranges, ranges
from .solution import Basis, Solution, State, Stats, Status
from .solver import Solver
from .solving import solve
from .verification import verify

if TYPE_CHECKING:
    from mcfsimplex_networkx import (
        GraphSolver,
        capacity_scaling,
        cost_of_flow,
        from_networkx,
        max_flow_min_cost,
        min_cost_flow,
        min_cost_flow_cost,
        network_simplex,
        solve_graph,
        to_networkx,
    )

    from .lp.linprog import linprog

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "GraphSolver",
    "InputError",
    "Network",
    "NotANetworkError",
    "Ranges",
    "Solution",
    "Solver",
    "State",
    "Stats",
    "Status",
    "VerificationError",
    "capacity_scaling",
    "cost_of_flow",
    "from_networkx",
    "linprog",
    "max_flow_min_cost",
    "min_cost_flow",
    "min_cost_flow_cost",
    "network_simplex",
    "ranges",
    "solve",
    "solve_graph",
    "to_networkx",
    "verify",
]


def __getattr__(name: str) -> Any:
    # These names need SciPy or networkx, which take longer to import than all the rest.
    if name not in __all__:
        raise AttributeError(f"module 'mcfsimplex' has no attribute {name!r}")
    home = "mcfsimplex.lp.linprog" if name == "linprog" else "mcfsimplex_networkx"
    globals()[name] = getattr(import_module(home), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


pyomo_hook.install()
