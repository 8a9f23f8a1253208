"""The solver of Pyomo's new interface."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError
from pyomo.core.staleflag import StaleFlagManager

from .log import Log
from .options import GAPS, as_options
from .persistence import Persistence

if TYPE_CHECKING:
    from .engine_run import Engine


class McfSimplex(Persistence, SolverBase):
    """Solves linear models that are networks.

    Its `solver_options` are those of `mcfsimplex.solve`, and ``fallback``: the name of a
    solver for models that are not networks. Without it they raise `NotANetworkError`.
    """

    CONFIG = BranchAndBoundConfig()

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._engine: Engine | None = None

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        from mcfsimplex import __version__

        return tuple(map(int, __version__.split(".")[:3]))

    def solve(self, model: Any = None, **settings: Any) -> Results:
        config = self.config(value=settings, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        started, log = datetime.now(UTC), Log(config.tee)
        results = self._run(model, config, log)
        results.solver_name = results.solver_name or self.name
        results.solver_version = results.solver_version or self.version()
        results.solver_config, results.solver_log = config, log.text + (results.solver_log or "")

        message = results.extra_info.message
        if config.raise_exception_on_nonoptimal_result:
            if results.solution_status != SolutionStatus.optimal:
                raise NoOptimalSolutionError(message)
        if config.load_solutions:
            if not results.solution_loader.get_number_of_solutions():
                raise NoFeasibleSolutionError(message)
            results.solution_loader.load_solution()
        results.timing_info.start_timestamp, results.timing_info.wall_time = started, log.seconds
        return results

    def _run(self, model: Any, config: Any, log: Log) -> Results:
        import mcfsimplex as mcf

        options = as_options({"time_limit": config.time_limit, "threads": config.threads or None})
        options |= as_options(config.solver_options.value())
        options = {name: value for name, value in options.items() if name not in GAPS}
        fallback = options.pop("fallback", None)
        try:
            return self._kept_engine().run(model, options, log)
        except mcf.NotANetworkError as refusal:
            if fallback is None:
                raise
            reason = str(refusal)
        from .components import ADVICE
        from .fallback import solve_with

        message = f"solved by the fallback {fallback}, as {reason.removesuffix(ADVICE).strip()}"
        log.line(f"Not a network: {message}")
        model = self._kept_engine().model
        results = solve_with(fallback, model, config.tee, options.get("time_limit"))
        results.solver_name = results.extra_info.fallback = fallback
        results.extra_info.message = message
        return results

    def _kept_engine(self) -> "Engine":
        from .engine_run import Engine

        self._engine = self._engine or Engine()
        return self._engine

    def __getstate__(self) -> dict[str, Any]:
        # Streams and timers cannot be pickled, and the kept model belongs to this process.
        settings = self.config.value() | {"tee": bool(self.config.tee), "timer": None}
        return settings | {"name": self.name}

    def __setstate__(self, settings: dict[str, Any]) -> None:
        McfSimplex.__init__(self, **settings)
