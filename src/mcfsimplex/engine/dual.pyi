from collections.abc import Callable

from .basis import Basis
from .budget import Budget
from .problem import Problem

def dual_simplex(
    basis: Basis,
    problem: Problem,
    budget: Budget,
    pricing: Callable[..., object],
    most_steps: int = ...,
) -> bool: ...
