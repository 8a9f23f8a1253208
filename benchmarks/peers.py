"""Each solver as a call from the user's arrays to the optimum and the flows."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np

import mcfsimplex as mcf
from families import Instance
from timing import Timed, clocked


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


PEERS = {
    "LEMON simplex": lemon,
    "LEMON cost scaling": partial(lemon, method="_cost_scaling"),
    "LEMON capacity scaling": partial(lemon, method="_capacity_scaling"),
    "OR-Tools": ortools,
}


def fastest(instance: Instance) -> str:
    """Each peer has one try, in a process that is ended once it is behind the best so far."""
    context, seconds = multiprocessing.get_context("spawn"), {}
    # pylmcf takes no negative costs.
    for name in PEERS if instance.cost.min() >= 0 else ["OR-Tools"]:
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(target=_try, args=(name, instance, sender))
        process.start()
        sender.close()
        receiver.recv()
        if receiver.poll(min(seconds.values(), default=None)):
            seconds[name] = receiver.recv()
        process.kill()
        process.join()
    return min(seconds, key=seconds.__getitem__)


def _try(name: str, instance: Instance, sender: Any) -> None:
    is_ortools = name == "OR-Tools"
    import_module("ortools.graph.python.min_cost_flow" if is_ortools else "pylmcf")
    solve = partial(_ortools, instance, 1) if is_ortools else partial(PEERS[name], instance)
    sender.send("started")
    sender.send(clocked(solve).seconds)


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
