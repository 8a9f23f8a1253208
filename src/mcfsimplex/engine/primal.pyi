from collections.abc import Callable

from .basis import Basis
from .budget import Budget

def primal_simplex(
    basis: Basis, budget: Budget, pricing: Callable[..., object], last_pivot: int = ...
) -> bool: ...
