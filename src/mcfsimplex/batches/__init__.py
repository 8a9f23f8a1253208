"""Many networks, or many scenarios of one, on threads, processes or a cluster."""

from .calls import solve_many, solve_scenarios
from .collecting import BatchError

__all__ = ["BatchError", "solve_many", "solve_scenarios"]
