"""Interleaved timing, and the lines of the table."""

import gc
import math
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple


class Timed(NamedTuple):
    """What a contender returns if it has timed itself."""

    seconds: float
    optimum: Any


def clocked(call: Callable[[], Any]) -> Timed:
    gc.collect()
    started = time.perf_counter()
    answer = call()
    return answer if isinstance(answer, Timed) else Timed(time.perf_counter() - started, answer)


def race(contenders: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """Each contender's median seconds. They take turns, and must return the same optimum."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        results = {name: clocked(call) for name, call in contenders.items()}
        require_agreement({name: result.optimum for name, result in results.items()})
        for name, result in results.items():
            times[name].append(result.seconds)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def require_agreement(optima: Mapping[str, Any]) -> None:
    first = next(iter(optima.values()))
    for optimum in optima.values():
        inexact = isinstance(first, float) or isinstance(optimum, float)
        if not (math.isclose(optimum, first, rel_tol=1e-9) if inexact else optimum == first):
            raise SystemExit(f"the optima disagree: {dict(optima)}")


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    shown = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(shown), "|", flush=True)


def geometric_mean(ratios: Iterable[float]) -> float:
    return statistics.geometric_mean(ratios)
