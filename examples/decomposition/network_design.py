"""Lay the cheapest pipes that carry every season's water.

No demand may go unmet and there are no penalty arcs: where a design falls short, the
network's cut becomes a feasibility cut.
"""

import pyomo.environ as pyo

from mcfsimplex_pyomo import benders

# For each pipe: the cost of laying it, its capacity, and the cost of pumping a unit.
pipes = {
    ("Lake", "Alton"): (90, 40, 1),
    ("Lake", "Brent"): (70, 25, 2),
    ("Lake", "Corby"): (150, 30, 2),
    ("Well", "Brent"): (40, 20, 3),
    ("Well", "Derry"): (80, 25, 1),
    ("Alton", "Brent"): (30, 15, 1),
    ("Alton", "Corby"): (45, 20, 1),
    ("Brent", "Corby"): (35, 15, 2),
    ("Brent", "Derry"): (50, 20, 1),
    ("Derry", "Corby"): (25, 10, 1),
}
# What each place needs; a source can give at most its negative number.
need = {
    "winter": {"Lake": -70, "Well": -10, "Alton": 12, "Brent": 10, "Corby": 14, "Derry": 16},
    "summer": {"Lake": -40, "Well": -35, "Alton": 15, "Brent": 18, "Corby": 22, "Derry": 9},
}

model = pyo.ConcreteModel()
model.lay = pyo.Var(list(pipes), domain=pyo.Binary)
model.flow = pyo.Var(list(need), list(pipes), domain=pyo.NonNegativeReals)


@model.Constraint(list(need), list(need["winter"]))
def balance(m, season, place):
    return sum(m.flow[season, :, place]) - sum(m.flow[season, place, :]) >= need[season][place]


@model.Constraint(list(need), list(pipes))
def carries(m, season, *pipe):
    return m.flow[season, pipe] <= pipes[pipe][1] * m.lay[pipe]


model.cost = pyo.Objective(
    expr=sum(
        laying * model.lay[pipe] + pumping * sum(model.flow[season, pipe] for season in need)
        for pipe, (laying, _, pumping) in pipes.items()
    )
)

results = benders(model)
pyo.assert_optimal_termination(results)

print(f"Total cost: {pyo.value(model.cost):,g}")
print(f"Feasibility cuts: {results.solver.feasibility_cuts}")
for (start, end), lay in model.lay.items():
    if lay.value:
        print(f"  {start} -> {end}")
