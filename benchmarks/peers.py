"""Each solver as a call from the user's arrays to the optimum and the flows."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import numpy as np

import mcfsimplex as mcf
from families import Instance
from timing import Timed


def ours(instance: Instance, **options: Any) -> Any:
    return mcf.solve(mcf.Network(**instance._asdict()), **options).objective


def lemon(instance: Instance, method: str = "") -> int:
    """`method` is "", "_cost_scaling" or "_capacity_scaling"."""
    from pylmcf import pylmcf_cpp

    tail, head, cost, capacity, supply = instance
    flow = getattr(pylmcf_cpp, f"lmcf{method}")(supply, tail, head, capacity, cost)
    return int(flow @ cost)


def ortools(instance: Instance, repeats: int = 1) -> Timed:
    # OR-Tools bundles a HiGHS that clashes with highspy's, so it has its own process.
    return _own_process().submit(_ortools, instance, repeats).result()


@cache
def _own_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def _ortools(instance: Instance, repeats: int) -> Timed:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    tail, head, cost, capacity, supply = instance
    started = time.perf_counter()
    for _ in range(repeats):
        solver = SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
        solver.set_nodes_supplies(np.arange(len(supply)), supply)
        solver.solve()
        solver.flows(arcs)
    return Timed(time.perf_counter() - started, solver.optimal_cost())
