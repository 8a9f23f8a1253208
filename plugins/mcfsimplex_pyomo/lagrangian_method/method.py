"""The way in: from a Pyomo model to its results."""

import logging
from typing import Any

import numpy as np
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from ..decomposition import Progress, finish, selected
from ..reading import Reading
from .generation import ONLY_A_BOUND, Generation
from .splitting import Indices, Split, side_rows

logger = logging.getLogger("pyomo.solvers.mcfsimplex")


def lagrangian(
    model: Any,
    relax: Any = None,
    *,
    gap: float = 0,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    tee: Any = False,
) -> SolverResults:
    """Solve a network with side constraints by Dantzig-Wolfe column generation.

    An LP ends at its optimum, with values and suffixes loaded. A MIP gets the Lagrangian
    bound: unless a solution in integers meets that bound, the termination condition is
    ``other``. After a limit or Ctrl-C the best solution so far is loaded, if there is one.

    Args:
        relax: The side constraints: a component, a slice or a list of them. By default,
            those that `analyze` reports.
        gap: Stop when the bounds are within this share of the objective.
        time_limit: In seconds.
        tee: True, or a stream, to show the bounds as they close.

    Returns:
        Pyomo's results, with true bounds in ``results.problem``. ``results.history`` has them
        for each iteration, and ``results.multipliers`` maps each relaxed constraint to the
        dual that gave the best bound.

    Raises:
        NotANetworkError: Before any iteration, if what is left is not a network.
        InputError: If `relax` holds anything but constraints of this model.
    """
    progress = Progress(gap, time_limit, iteration_limit, tee)
    reading = Reading(model)
    program = reading.program
    program.check(reading.names)
    split = Split(program, reading.names, _relaxed_rows(reading, relax))
    progress.sense, progress.offset = reading.sense, reading.offset
    progress.log.line(f"Relaxed {len(split.relaxed):,} of {program.rows:,} constraints")
    generation = Generation(split, progress)
    with progress:
        generation.run()

    duals = generation.duals()
    own_duals = None if program.integer.any() else duals
    results = finish("lagrangian", reading, progress, generation.values, own_duals)
    vars(results)["multipliers"] = {
        reading.constraints[row]: float(reading.sense * duals[row]) + 0.0
        for row in split.relaxed.tolist()
        if duals is not None
    }
    if progress.message == ONLY_A_BOUND:
        results.solver.termination_condition = TerminationCondition.other
        results.solver.status = SolverStatus.warning
        logger.warning(
            "lagrangian ended at %.10g; %s", progress.objective(progress.lower), ONLY_A_BOUND
        )
    return results


def _relaxed_rows(reading: Reading, relax: Any) -> Indices:
    if relax is None:
        return side_rows(reading.program, reading.names)
    rows = (reading.rows.get(id(part)) for part in selected(reading, "relax", relax, "constraint"))
    return np.unique(np.array([row for row in rows if row is not None], np.intp))
