from .basis import Basis
from .budget import Budget

def primal_simplex(basis: Basis, budget: Budget, pricing: str) -> bool: ...
