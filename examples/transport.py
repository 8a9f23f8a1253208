"""Ship from mills to towns at the least cost, and see what more stock would be worth."""

import pyomo.environ as pyo

stock = {"Hull": 300, "Leeds": 450}
need = {"York": 250, "Derby": 200, "Ely": 250}
price = {
    ("Hull", "York"): 6,
    ("Hull", "Derby"): 11,
    ("Hull", "Ely"): 12,
    ("Leeds", "York"): 7,
    ("Leeds", "Derby"): 9.5,
    ("Leeds", "Ely"): 16,
}

model = pyo.ConcreteModel()
model.ship = pyo.Var(list(price), domain=pyo.NonNegativeReals)
model.supply = pyo.Constraint(list(stock), rule=lambda m, mill: sum(m.ship[mill, :]) <= stock[mill])
model.demand = pyo.Constraint(list(need), rule=lambda m, town: sum(m.ship[:, town]) >= need[town])
model.cost = pyo.Objective(expr=sum(price[route] * model.ship[route] for route in price))
model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)

pyo.assert_optimal_termination(pyo.SolverFactory("mcfsimplex").solve(model))

print(f"Total cost: {pyo.value(model.cost):,g}")
for (mill, town), ship in model.ship.items():
    if ship.value:
        print(f"  {mill} -> {town}: {ship.value:g}")
print("Shadow prices:")
for constraint, dual in model.dual.items():
    print(f"  {constraint.name}: {dual:g}")
