"""The options of a solve, checked in one place for every way in."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from .engine.budget import Budget
from .engine.leaving import DUAL_RULES
from .engine.pricing import RULES
from .engine.run import ALGORITHMS, Run
from .errors import InputError, unknown_name


@dataclass(frozen=True)
class Options:
    algorithm: str = "auto"
    pricing: str | None = None
    threads: int = 1
    time_limit: float | None = None
    iteration_limit: int | None = None
    partial: bool = False

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        for name in given.keys() - NAMES:
            raise unknown_name("option", name, NAMES)
        return cls(**given)

    def __post_init__(self) -> None:
        if self.algorithm not in ("auto", *ALGORITHMS):
            raise unknown_name("algorithm", self.algorithm, ("auto", *ALGORITHMS))
        rules = DUAL_RULES if self.algorithm == "dual_simplex" else RULES
        if self.pricing not in (None, *rules):
            raise unknown_name("pricing rule", self.pricing, rules)
        _require_number("threads", self.threads, numbers.Integral, 1)
        if self.time_limit is not None:
            _require_number("time_limit", self.time_limit, numbers.Real, 0)
        if self.iteration_limit is not None:
            _require_number("iteration_limit", self.iteration_limit, numbers.Integral, 0)
        if self.partial not in (True, False):
            raise InputError(f"partial must be True or False, not {self.partial!r}")

    def start_run(self) -> Run:
        """Starts the clock."""
        is_dual = self.algorithm == "dual_simplex"
        return Run(
            self.algorithm,
            (None if is_dual else self.pricing) or "adaptive_list",
            (self.pricing if is_dual else None) or "steepest_edge",
            Budget(self.time_limit, self.iteration_limit),
        )


NAMES = tuple(option.name for option in fields(Options))


def _require_number(name: str, value: Any, kind: type, least: int) -> None:
    if isinstance(value, bool) or not (isinstance(value, kind) and least <= value):  # type: ignore[operator]
        what = "an integer" if kind is numbers.Integral else "a number"
        raise InputError(f"{name} must be {what} of at least {least}, not {value!r}")
