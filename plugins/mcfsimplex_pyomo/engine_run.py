"""One solve of a model that has been read, as the results of Pyomo's new interface."""

from typing import Any

from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition

import mcfsimplex as mcf
from mcfsimplex.lp import Result, Session

from .loader import Loader
from .log import Log
from .reading import Reading

CONDITIONS = {
    mcf.Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    mcf.Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    mcf.Status.UNBOUNDED: TerminationCondition.unbounded,
    mcf.Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    mcf.Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
}


class Engine:
    """What a solver object keeps between solves."""

    def __init__(self) -> None:
        self.session = Session()

    def run(self, model: Any, options: dict[str, Any], log: Log) -> Results:
        reading = Reading(model)
        program = reading.program
        log.line(f"Read {program.columns:,} variables and {program.rows:,} constraints")
        result = self.session.solve(program, reading.names, **options)
        if result.recognition and result.solution:
            network, stats = result.recognition.network, result.solution.stats
            log.line(
                f"Solved a network of {network.num_nodes:,} nodes and {network.num_arcs:,} arcs "
                f"by {stats.algorithm} in {stats.iterations:,} iterations"
            )
        results = as_results(reading, result)
        objective = results.incumbent_objective
        ending = result.message if objective is None else f"the objective is {objective:.15g}"
        log.line(f"{result.status.replace('_', ' ').capitalize()}: {ending}")
        return results


def as_results(reading: Reading, result: Result) -> Results:
    results, is_optimal = Results(), result.status == mcf.Status.OPTIMAL
    results.solution_loader = Loader(reading, result)
    results.termination_condition = CONDITIONS[result.status]
    if result.objective is not None:
        results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        if reading.objective is not None:
            results.incumbent_objective = reading.sense * result.objective + reading.offset
            results.objective_bound = results.incumbent_objective if is_optimal else None

    info = results.extra_info
    info.message = result.message
    info.sense, info.size = reading.sense, (len(reading.variables), len(reading.constraints))
    if result.solution is not None:
        info.stats = result.solution.stats
    if result.conflict is not None:
        rows, columns = result.conflict.rows, [*result.conflict.at_lower, *result.conflict.at_upper]
        info.conflict_constraints = tuple(reading.constraints[row].name for row in rows)
        info.conflict_bounds = tuple(reading.variables[at].name for at in dict.fromkeys(columns))
    if result.cycle is not None:
        info.unbounded_variables = tuple(reading.variables[at].name for at in result.cycle)
    return results
