"""`lagrangian` against HiGHS on a whole multicommodity LP, from the model to values and duals."""

from functools import partial

import numpy as np
import pyomo.environ as pyo

import mcfsimplex as mcf
import mcfsimplex_pyomo
from timing import clocked, heading, race, require_agreement, row

ARCS_A_NODE = 5
# The share of an arc's load that may stay on it, where a capacity is made to bite.
SQUEEZE = 0.7
# The sources of each commodity, and the share of arcs to squeeze so that about a twentieth bind.
CASES = ((5, 1 / 12), (25, 1 / 16))


def multicommodity(
    commodities: int, arcs: int, terminals: int, squeezed: float, seed: int
) -> pyo.ConcreteModel:
    """Each commodity has its own costs, `terminals` sources and as many sinks.

    A share `squeezed` of the arcs have less capacity than the commodities would use if each
    were alone. A dear ring with room for everything keeps the model feasible.
    """
    rng, nodes = np.random.default_rng(seed), arcs // ARCS_A_NODE
    tail = np.append(np.arange(nodes), rng.integers(nodes, size=arcs - nodes))
    head = (tail + np.append(np.ones(nodes, int), rng.integers(1, nodes, arcs - nodes))) % nodes
    cost = rng.integers(10, 100, arcs) + rng.integers(20, size=(commodities, arcs))
    cost[:, :nodes] += 100
    supply = np.zeros((commodities, nodes), int)
    for own in supply:
        amounts, ends = rng.integers(10, 50, terminals), rng.permutation(nodes)[: 2 * terminals]
        own[ends] = np.append(amounts, -rng.permutation(amounts))
    alone = (mcf.solve(mcf.Network(tail, head, *own)) for own in zip(cost, supply, strict=True))
    load = sum(solution.flow for solution in alone)
    capacity = 2 * load + 100
    capacity[:nodes] = supply.clip(0).sum()
    tight = rng.permutation(nodes + np.flatnonzero(load[nodes:]))[: round(squeezed * arcs)]
    capacity[tight] = SQUEEZE * load[tight]

    model = pyo.ConcreteModel()
    flow = model.flow = pyo.Var(range(commodities), range(arcs), domain=pyo.NonNegativeReals)
    leaving, entering = (
        [np.flatnonzero(end == node).tolist() for node in range(nodes)] for end in (tail, head)
    )
    cost, supply, capacity = cost.tolist(), supply.tolist(), capacity.tolist()

    def balance(_: pyo.ConcreteModel, k: int, node: int) -> object:
        out, into = (sum(flow[k, arc] for arc in side[node]) for side in (leaving, entering))
        return out - into == supply[k][node]

    def shared(_: pyo.ConcreteModel, arc: int) -> object:
        return sum(flow[k, arc] for k in range(commodities)) <= capacity[arc]

    model.balance = pyo.Constraint(range(commodities), range(nodes), rule=balance)
    model.shared = pyo.Constraint(range(arcs), rule=shared)
    model.cost = pyo.Objective(expr=sum(cost[k][arc] * flow[k, arc] for k, arc in flow))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def decompose(model: pyo.ConcreteModel, relax: object) -> float:
    results = mcfsimplex_pyomo.lagrangian(model, relax)
    pyo.assert_optimal_termination(results)
    return float(results.problem.upper_bound)


def highs(model: pyo.ConcreteModel, **options: object) -> float:
    results = pyo.SolverFactory("highs").solve(model, options=options)
    pyo.assert_optimal_termination(results)
    return float(results.problem.upper_bound)


def lagrangian(seed: int, rounds: int) -> None:
    """HiGHS's presolve can take a minute here, so its default settings run once a model."""
    heading(
        "20 commodities on 5,000 arcs, with duals: seconds",
        *("Sources of each", "Binding", "Ours", "Ours, finding the rows"),
        *("HiGHS", "Ratio", "HiGHS without presolve", "Ratio"),
    )
    for terminals, squeezed in CASES:
        model = multicommodity(20, 5000, terminals, squeezed, seed)
        default = clocked(partial(highs, model))
        contenders = {
            "tuned": partial(highs, model, presolve="off"),
            "given": partial(decompose, model, [model.shared]),
            "found": partial(decompose, model, None),
        }
        tuned, ours, finding = race(contenders, rounds).values()
        require_agreement({"default": default.optimum, "ours": pyo.value(model.cost)})
        binding = sum(abs(model.dual[limit]) > 1e-7 for limit in model.shared.values())
        peers = default.seconds, default.seconds / ours, tuned, tuned / ours
        row(terminals, binding, ours, finding, *peers)
