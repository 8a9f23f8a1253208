"""The calls that let a tight loop skip the search for changes, for both solver classes."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .engine_run import Engine
    from .sensitivity import ModelRanges


class Persistence:
    """``solve(model)`` always reads the whole model. ``solve()`` reads nothing: it solves
    the model of the last such call, or of `set_instance`, with the updates given since.
    """

    def _kept_engine(self) -> "Engine":
        raise NotImplementedError

    def set_instance(self, model: Any) -> None:
        """Read a model for later calls of ``solve()``."""
        self._kept_engine().read(model)

    def update(self, *components: Any) -> None:
        """Read these variables, constraints or objectives again, new or deactivated ones too.

        With any other component, such as a parameter, read all but the removed constraints.
        With none, read everything. If it raises, the solver holds what it held before.
        """
        self._kept_engine().update(components)

    def remove_constraints(self, constraints: Iterable[Any]) -> None:
        """Leave these out, even if they are active, until they or their block are updated."""
        self._kept_engine().remove_constraints(constraints)

    def add_column(
        self,
        model: Any,
        var: Any,
        obj_coef: Any,
        constraints: Sequence[Any],
        coefficients: Sequence[Any],
    ) -> None:
        """Add a variable to the objective and the constraints, in the model and the solver."""
        self._kept_engine().add_column(model, var, obj_coef, constraints, coefficients)

    def ranges(self) -> "ModelRanges":
        """The sensitivity ranges of the last solve."""
        return self._kept_engine().ranges()

    # The names that Pyomo's persistent solvers use.
    add_var = update_var = add_constraint = set_objective = add_block = update

    def add_constraints(self, components: Iterable[Any]) -> None:
        for_reading = list(components)
        if for_reading:
            self.update(*for_reading)

    update_variables = add_constraints

    def remove_constraint(self, constraint: Any) -> None:
        self.remove_constraints([constraint])
