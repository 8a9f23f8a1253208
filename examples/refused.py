"""A budget across all routes is not a flow balance. The solver says so, and offers a way on."""

import pyomo.environ as pyo

import mcfsimplex as mcf
from mcfsimplex_pyomo import analyze

mills, towns = ["Hull", "Leeds"], ["York", "Ely"]
model = pyo.ConcreteModel()
model.ship = pyo.Var(mills, towns, domain=pyo.NonNegativeReals)
model.supply = pyo.Constraint(mills, rule=lambda m, mill: sum(m.ship[mill, :]) <= 60)
model.demand = pyo.Constraint(towns, rule=lambda m, town: sum(m.ship[:, town]) >= 50)
routes = list(model.ship.values())
model.cost = pyo.Objective(expr=sum(c * x for c, x in zip([6, 12, 5, 16], routes, strict=True)))
fuel = sum(litres * x for litres, x in zip([2, 9, 4, 3], routes, strict=True))
model.budget = pyo.Constraint(expr=fuel <= 500)

try:
    pyo.SolverFactory("mcfsimplex").solve(model)
except mcf.NotANetworkError as refusal:
    print(refusal)

model.budget.deactivate()
print(analyze(model))
