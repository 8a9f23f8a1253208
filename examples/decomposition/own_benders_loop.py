"""A Benders loop of your own, with mcfsimplex as the solver of its subproblems.

Each scenario keeps one solver object, so every solve after its first is warm. The master's
choice enters as a mutable parameter, which leaves the subproblem a network.
"""

import pyomo.environ as pyo

capacity = {"Hull": 60, "Leeds": 80, "Derby": 50}
rent = {"Hull": 200, "Leeds": 330, "Derby": 150}
price = {
    "Hull": {"York": 3, "Ely": 7, "Bath": 9},
    "Leeds": {"York": 2, "Ely": 6, "Bath": 6},
    "Derby": {"York": 5, "Ely": 4, "Bath": 5},
}
demands = [{"York": 30, "Ely": 20, "Bath": 25}, {"York": 55, "Ely": 35, "Bath": 30}]
plants, towns, scenarios = list(capacity), list(demands[0]), range(len(demands))
LOST_SALE = 20


def shipping_model(demand):
    m = pyo.ConcreteModel()
    m.open = pyo.Param(plants, mutable=True, initialize=1)
    m.ship = pyo.Var(plants, towns, domain=pyo.NonNegativeReals)
    m.lost = pyo.Var(towns, domain=pyo.NonNegativeReals)
    m.supply = pyo.Constraint(
        plants, rule=lambda m, p: sum(m.ship[p, :]) <= capacity[p] * m.open[p]
    )
    m.served = pyo.Constraint(towns, rule=lambda m, t: sum(m.ship[:, t]) + m.lost[t] == demand[t])
    shipping = sum(price[plant][town] * ship for (plant, town), ship in m.ship.items())
    m.cost = pyo.Objective(expr=shipping + LOST_SALE * sum(m.lost.values()))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


master = pyo.ConcreteModel()
master.open = pyo.Var(plants, domain=pyo.Binary)
master.estimate = pyo.Var(scenarios, domain=pyo.NonNegativeReals)
master.cuts = pyo.ConstraintList()
master.cost = pyo.Objective(
    expr=sum(rent[plant] * master.open[plant] for plant in plants)
    + sum(master.estimate.values()) / len(scenarios)
)
master_solver = pyo.SolverFactory("highs")
subproblems = [(shipping_model(demand), pyo.SolverFactory("mcfsimplex")) for demand in demands]

is_cut_off = True
while is_cut_off:
    pyo.assert_optimal_termination(master_solver.solve(master))
    chosen = {plant: round(master.open[plant].value) for plant in plants}
    is_cut_off = False
    for scenario, (shipping, solver) in enumerate(subproblems):
        shipping.open.store_values(chosen)
        pyo.assert_optimal_termination(solver.solve(shipping))
        cost = pyo.value(shipping.cost)
        if cost > master.estimate[scenario].value + 1e-6:
            # A dual is the derivative of the cost by that plant's capacity.
            change = sum(
                shipping.dual[shipping.supply[p]] * capacity[p] * (master.open[p] - chosen[p])
                for p in plants
            )
            master.cuts.add(master.estimate[scenario] >= cost + change)
            is_cut_off = True

print(f"Expected cost: {pyo.value(master.cost):,.1f}")
print("Open plants:", *(plant for plant in plants if chosen[plant]))
