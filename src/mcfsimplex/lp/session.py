"""Solves linear programs on the network engine."""

from typing import Any

from ..options import Options
from ..solution import Status
from ..solving import solve
from .diagnosis import recognise
from .program import LinearProgram, Names
from .result import Conflict, Result, result_of


class Session:
    """Solves one program after another."""

    def solve(self, program: LinearProgram, names: Names | None = None, **options: Any) -> Result:
        """Takes the options of `mcfsimplex.solve`, and raises what `recognise` does."""
        names = names or Names()
        found = recognise(program, names)
        Options.parse(options)
        if isinstance(found, Conflict):
            return Result(program, Status.INFEASIBLE, found.message, conflict=found)
        return result_of(program, names, found, solve(found.network, **options))
