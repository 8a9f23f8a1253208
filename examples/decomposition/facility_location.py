"""Choose plants before demand is known. Each scenario then ships at least cost."""

import numpy as np
import pyomo.environ as pyo

from mcfsimplex_pyomo import benders

rng = np.random.default_rng(7)
plants, towns, scenarios = range(6), range(12), range(10)
capacity = [90, 140, 110, 70, 160, 100]
rent = [420, 610, 480, 300, 700, 450]
price = rng.integers(1, 15, (len(plants), len(towns))).tolist()
demand = rng.integers(5, 35, (len(scenarios), len(towns))).tolist()
LOST_SALE = 40

model = pyo.ConcreteModel()
model.open = pyo.Var(plants, domain=pyo.Binary)
model.ship = pyo.Var(scenarios, plants, towns, domain=pyo.NonNegativeReals)
model.lost = pyo.Var(scenarios, towns, domain=pyo.NonNegativeReals)


@model.Constraint(scenarios, plants)
def supply(m, s, plant):
    return sum(m.ship[s, plant, town] for town in towns) <= capacity[plant] * m.open[plant]


@model.Constraint(scenarios, towns)
def served(m, s, town):
    return sum(m.ship[s, plant, town] for plant in plants) + m.lost[s, town] == demand[s][town]


shipping = sum(price[plant][town] * ship for (_, plant, town), ship in model.ship.items())
model.cost = pyo.Objective(
    expr=sum(rent[plant] * model.open[plant] for plant in plants)
    + (shipping + LOST_SALE * sum(model.lost.values())) / len(scenarios)
)

results = benders(model, complicating=[model.open], gap=1e-6)
pyo.assert_optimal_termination(results)

print(f"Expected cost: {pyo.value(model.cost):,.1f}")
print("Open plants:", *(plant for plant in plants if model.open[plant].value))
