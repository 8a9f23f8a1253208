"""The model and the basis that a solver object holds, and a solve of them."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition

import mcfsimplex as mcf
from mcfsimplex.lp import Result, Session

from . import updating
from .loader import Loader
from .log import Log
from .reading import REFUSALS, Reading
from .sensitivity import ModelRanges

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
        self.model: Any = None
        self._session, self._lock = Session(), threading.RLock()
        # None after a failed read or an interrupted update, so that the next use reads everything.
        self._reading: Reading | None = None
        self._solved: tuple[Reading, Result] | None = None

    def read(self, model: Any) -> Reading:
        with self._lock:
            earlier = self._reading.program if self._reading else None
            self.model, self._reading, self._solved = model, None, None
            self._reading = Reading(model, earlier)
            return self._reading

    def update(self, parts: Sequence[Any]) -> None:
        with self._editing() as reading:
            self._reading = updating.update(reading, parts)

    def remove_constraints(self, constraints: Iterable[Any]) -> None:
        with self._editing() as reading:
            updating.remove_constraints(reading, constraints)

    def add_column(self, model: Any, *column: Any) -> None:
        with self._editing() as reading:
            if model is not reading.model:
                raise mcf.InputError("add_column was given another model than the solver holds")
            updating.add_column(reading, *column)

    def ranges(self) -> ModelRanges:
        if self._solved is None:
            raise mcf.InputError("ranges need a solve on the network engine since the last update")
        return ModelRanges(*self._solved)

    def _current(self) -> Reading:
        if self.model is None:
            raise mcf.InputError("there is no model yet: pass one to solve or to set_instance")
        return self._reading or self.read(self.model)

    @contextmanager
    def _editing(self) -> Iterator[Reading]:
        with self._lock:
            reading, solved = self._current(), self._solved
            self._reading = self._solved = None
            try:
                with reading.whole_or_not_at_all():
                    yield reading
            except REFUSALS:
                self._reading, self._solved = reading, solved
                raise
            self._reading = self._reading or reading

    def run(self, model: Any, options: dict[str, Any], log: Log) -> Results:
        with self._lock:
            return self._run(self._current() if model is None else self.read(model), options, log)

    def _run(self, reading: Reading, options: dict[str, Any], log: Log) -> Results:
        program = reading.program
        log.line(f"Read {program.columns:,} variables and {program.rows:,} constraints")
        result = self._session.solve(program, reading.names, reading.keys, **options)
        self._solved = reading, result
        if result.recognition and result.solution:
            network, stats = result.recognition.network, result.solution.stats
            log.line(
                f"Solved a network of {network.num_nodes:,} nodes and {network.num_arcs:,} arcs "
                f"by {stats.algorithm} in {stats.iterations:,} iterations"
            )
            if stats.reason:
                log.line(f"Method: {stats.reason}")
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
