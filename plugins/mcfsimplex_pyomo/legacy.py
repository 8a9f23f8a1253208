"""The solver that `pyomo.environ.SolverFactory` returns."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pyomo.common.collections import Bunch
from pyomo.common.enums import SolverAPIVersion
from pyomo.opt import SolverResults

from .options import as_options
from .persistence import Persistence
from .solver import McfSimplex

if TYPE_CHECKING:
    from .engine_run import Engine

logger = logging.getLogger("pyomo.solvers.mcfsimplex")

# These choose how a file is written for a solver, and we write none.
FILE_SETTINGS = frozenset(
    {
        "executable",
        "file_determinism",
        "io_options",
        "keepfiles",
        "skip_trivial_constraints",
        "solnfile",
        "solver_io",
        "validate",
    }
)


class LegacyMcfSimplex(Persistence):
    """`McfSimplex` with the calls and results of Pyomo's legacy solvers.

    Attributes:
        options: Those of `McfSimplex`, by key or by attribute, for every later solve.
    """

    name = type = "mcfsimplex"

    def __init__(self, options: Any = None, solver_options: Any = None, **settings: Any) -> None:
        _refuse_unknown(settings)
        self._solver = McfSimplex()
        self.options = Bunch(**(as_options(options) | as_options(solver_options)))

    def solve(
        self,
        model: Any = None,
        *,
        tee: Any = False,
        load_solutions: bool = True,
        options: Any = None,
        solver_options: Any = None,
        options_string: str | None = None,
        timelimit: float | None = None,
        logfile: str | Path | None = None,
        suffixes: list[str] | None = None,
        warmstart: bool = False,
        save_results: bool = True,
        symbolic_solver_labels: bool = False,
        report_timing: bool = False,
        raise_exception_on_nonoptimal_result: bool = False,
        **settings: Any,
    ) -> SolverResults:
        """Options given here hold for this call alone. A failed solve changes no value.

        Every solve after the first starts from the last basis, with or without `warmstart`.
        """
        from .legacy_results import as_legacy

        _refuse_unknown(settings)
        chosen: dict[str, Any] = {}
        layers = self.options, {"time_limit": timelimit}, options, solver_options, options_string
        for layer in layers:
            chosen |= as_options(layer)
        results = self._solver.solve(
            model,
            tee=tee or report_timing,
            solver_options=chosen,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=raise_exception_on_nonoptimal_result,
        )
        if logfile is not None:
            Path(logfile).write_text(results.solver_log, encoding="utf-8")
        if load_solutions and not results.solution_loader.get_number_of_solutions():
            logger.warning("No solution was loaded: %s", results.extra_info.message)
        model = self._kept_engine().model if model is None else model
        return as_legacy(model, results, load_solutions, suffixes or [], symbolic_solver_labels)

    def _kept_engine(self) -> "Engine":
        return self._solver._kept_engine()

    def set_options(self, options: Any) -> None:
        for name, value in as_options(options).items():
            self.options[name] = value

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return self._solver.version()

    def has_capability(self, capability: str) -> bool:
        return capability in ("linear", "integer")

    def warm_start_capable(self) -> bool:
        return True

    def default_variable_value(self) -> None:
        return None

    def config_block(self, init: bool = False) -> Any:
        from pyomo.scripting.solve_config import default_config_block

        return default_config_block(self, init)[0]

    @classmethod
    def api_version(cls) -> SolverAPIVersion:
        return SolverAPIVersion.V1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None


def _refuse_unknown(settings: dict[str, Any]) -> None:
    for name in settings.keys() - FILE_SETTINGS:
        raise TypeError(f"mcfsimplex takes no argument {name!r}; solver options go in options=")
