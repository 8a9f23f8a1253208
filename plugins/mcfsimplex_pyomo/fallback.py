"""Hands a model that is no network to the solver that the user named for it."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common import results as new
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoSolutionError
from pyomo.core import Objective, value
from pyomo.core.expr import replace_expressions
from pyomo.opt import SolverFactory as LegacyFactory

import mcfsimplex as mcf

from . import components


def solve_with(name: str, model: Any, tee: Sequence[Any], time_limit: float | None) -> new.Results:
    """Its results in the new form, with nothing loaded."""
    if name == "mcfsimplex":
        raise mcf.InputError("the fallback must be another solver")
    if name in NewFactory and NewFactory(name).available():
        return NewFactory(name).solve(
            model,
            tee=tee,
            time_limit=time_limit,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    solver = LegacyFactory(name)
    if not solver.available(exception_flag=False):
        hint = ' Install it with: pip install "mcfsimplex[highs]"' if "highs" in name else ""
        raise mcf.InputError(f"the fallback solver {name!r} is not available.{hint}")
    legacy = solver.solve(model, tee=bool(tee), timelimit=time_limit, load_solutions=False)
    return _converted(model, solver, legacy)


def _converted(model: Any, solver: Any, legacy: Any) -> new.Results:
    results = new.Results()
    loader = results.solution_loader = _LegacyLoader(model, solver, legacy)
    matches = (
        condition
        for condition, old in new.legacy_termination_condition_map.items()
        if old == legacy.solver.termination_condition
    )
    results.termination_condition = next(matches, new.TerminationCondition.unknown)
    is_optimal = results.termination_condition.name == "convergenceCriteriaSatisfied"
    if loader.get_number_of_solutions():
        results.solution_status = new.SolutionStatus["optimal" if is_optimal else "feasible"]
        objective = components.objective_of(model)
        if objective is not None:
            results.incumbent_objective = loader.evaluate(objective)
            results.objective_bound = results.incumbent_objective if is_optimal else None
    return results


class _LegacyLoader(SolutionLoader):
    def __init__(self, model: Any, solver: Any, legacy: Any) -> None:
        self._pyomo_model, self._solver, self._legacy = model, solver, legacy

    def get_number_of_solutions(self) -> int:
        failed = str(self._legacy.solver.termination_condition) in ("infeasible", "unbounded")
        return 0 if failed else min(1, len(self._legacy.solution))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        return self._entries("variable", "Value", vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return dict(self._entries("constraint", "Dual", cons_to_load).items())

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        # Pyomo 6.10 leaves them out of the results of its APPSI solvers.
        if self.get_number_of_solutions() and hasattr(self._solver, "get_reduced_costs"):
            return ComponentMap(self._solver.get_reduced_costs(vars_to_load))
        return self._entries("variable", "Rc", vars_to_load)

    def evaluate(self, objective: Objective) -> float:
        values = {id(variable): number for variable, number in self.get_vars().items()}
        return float(value(replace_expressions(objective.expr, values)))

    def _entries(self, table: str, key: str, wanted: Sequence[Any] | None) -> Mapping[Any, float]:
        if not self.get_number_of_solutions():
            raise NoSolutionError(f"the fallback ended {self._legacy.solver.termination_condition}")
        symbols = self._legacy._smap
        found = ComponentMap()
        for symbol, entry in getattr(self._legacy.solution(0), table).items():
            part = symbols.bySymbol.get(symbol, symbols.aliases.get(symbol))
            if part is not None and key in entry:
                found[part] = entry[key]
        return found if wanted is None else ComponentMap((part, found[part]) for part in wanted)
