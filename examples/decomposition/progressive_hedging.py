"""Stock depots before the season's demand is known, by mpi-sppy's progressive hedging.

    python progressive_hedging.py
    mpiexec -n 2 python -m mpi4py progressive_hedging.py

The linearised proximal term is a convex piecewise cost on each first-stage arc, so every
subproblem stays a network.
"""

import random

import pyomo.environ as pyo
from mpisppy.opt.ph import PH
from mpisppy.utils import sputils

SEASONS = [f"season{number}" for number in range(4)]
OUTPUT = {"Hull": 140, "Leeds": 160}
DEPOTS = ["Selby", "Retford", "Corby"]
USUAL_DEMAND = {"York": 70, "Derby": 60, "Ely": 50, "Luton": 80}
HAUL = {
    "Hull": {"Selby": 3, "Retford": 5, "Corby": 8},
    "Leeds": {"Selby": 2, "Retford": 4.5, "Corby": 9},
}
DELIVERY = {
    "Selby": {"York": 1, "Derby": 6, "Ely": 9, "Luton": 11},
    "Retford": {"York": 4, "Derby": 2, "Ely": 6, "Luton": 8},
    "Corby": {"York": 9, "Derby": 4, "Ely": 2, "Luton": 3},
}
SPOT_PRICE = 25


def season_model(name):
    draw = random.Random(name)
    demand = {town: round(usual * draw.uniform(0.5, 1.5)) for town, usual in USUAL_DEMAND.items()}

    m = pyo.ConcreteModel(name)
    m.stock = pyo.Var(list(OUTPUT), DEPOTS, bounds=(0, 120))
    m.deliver = pyo.Var(DEPOTS, list(demand), domain=pyo.NonNegativeReals)
    m.buy = pyo.Var(list(demand), domain=pyo.NonNegativeReals)
    m.mill = pyo.Constraint(list(OUTPUT), rule=lambda m, i: sum(m.stock[i, :]) <= OUTPUT[i])
    m.depot = pyo.Constraint(DEPOTS, rule=lambda m, d: sum(m.deliver[d, :]) <= sum(m.stock[:, d]))
    m.town = pyo.Constraint(
        list(demand), rule=lambda m, t: sum(m.deliver[:, t]) + m.buy[t] == demand[t]
    )
    stocking = sum(HAUL[mill][depot] * m.stock[mill, depot] for mill, depot in m.stock)
    delivering = sum(DELIVERY[depot][town] * m.deliver[depot, town] for depot, town in m.deliver)
    m.cost = pyo.Objective(expr=stocking + delivering + SPOT_PRICE * sum(m.buy.values()))
    sputils.attach_root_node(m, stocking, [m.stock])
    m._mpisppy_probability = 1 / len(SEASONS)
    return m


def hedge():
    """Each rank builds and solves only its own share of the seasons."""
    options = {
        "solver_name": "mcfsimplex",
        "linearize_proximal_terms": True,
        "proximal_linearization_tolerance": 0.1,
        "defaultPHrho": 0.3,
        "PHIterLimit": 30,
        "convthresh": 1e-2,
        "verbose": False,
        "display_progress": False,
    }
    hedging = PH(options, SEASONS, season_model)
    hedging.ph_main()
    return hedging


def mean_plan(hedging):
    """The seasons agree only in the limit, but the mean of their plans is always feasible."""
    own = list(hedging.local_scenarios.values())
    return {
        arc: hedging.mpicomm.allreduce(sum(m.stock[arc].value for m in own)) / len(SEASONS)
        for arc in own[0].stock
    }


def expected_cost(hedging, plan):
    """What the first-stage `plan` costs when each season makes the best of it."""
    solver, cost = pyo.SolverFactory("mcfsimplex"), 0
    for name in hedging.local_scenario_names:
        season = season_model(name)
        for arc, amount in plan.items():
            season.stock[arc].fix(amount)
        pyo.assert_optimal_termination(solver.solve(season))
        cost += pyo.value(season.cost) / len(SEASONS)
    return hedging.mpicomm.allreduce(cost)


if __name__ == "__main__":
    hedging = hedge()
    plan = mean_plan(hedging)
    cost, bound = expected_cost(hedging, plan), hedging.post_solve_bound()
    if hedging.cylinder_rank == 0:
        print(f"Ranks: {hedging.n_proc}")
        print(f"Expected cost: {cost:.2f}")
        print(f"Lower bound: {bound:.2f}")
        for (mill, depot), amount in plan.items():
            print(f"  {mill} -> {depot}: {amount:.1f}")
