"""Plan production and stock over six months, with the stock written as running totals."""

import pyomo.environ as pyo

orders = [100, 160, 240, 260, 180, 120]
months = range(len(orders))

model = pyo.ConcreteModel()
model.regular = pyo.Var(months, bounds=(0, 170))
model.overtime = pyo.Var(months, bounds=(0, 50))
model.stock = pyo.Var(months, domain=pyo.NonNegativeReals)
model.total = pyo.Var()


@model.Constraint(months)
def carried(m, month):
    return m.stock[month] == sum(m.regular[t] + m.overtime[t] - orders[t] for t in range(month + 1))


model.warehouse = pyo.Constraint(months, rule=lambda m, month: m.stock[month] <= 90)
spent = sum(26 * model.regular[t] + 40 * model.overtime[t] + 3 * model.stock[t] for t in months)
model.accounts = pyo.Constraint(expr=model.total == spent)
model.cost = pyo.Objective(expr=model.total)

pyo.assert_optimal_termination(pyo.SolverFactory("mcfsimplex").solve(model))

print(f"Total cost: {model.total.value:,g}")
for t in months:
    regular, overtime, stock = (x[t].value for x in (model.regular, model.overtime, model.stock))
    print(f"  month {t + 1}: make {regular:g} + {overtime:g} in overtime, keep {stock:g}")
