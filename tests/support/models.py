"""Pyomo models for tests, and checks on a solved one."""

import math

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn


def with_suffixes(model):
    for name in ("dual", "rc", "slack"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def transport():
    """Its optimum, 1,035, has one flow and one set of duals."""
    model = pyo.ConcreteModel()
    stock, need = {"Leeds": 60, "Hull": 70}, {"York": 50, "Bath": 45, "Ely": 20}
    prices = [7, 12, 9, 8, 11, 14]
    model.routes = pyo.Set(initialize=[(p, m) for p in stock for m in need])
    model.price = pyo.Param(
        model.routes, initialize=dict(zip(model.routes, prices, strict=True)), mutable=True
    )
    model.need = pyo.Param(list(need), initialize=need, mutable=True)
    model.ship = pyo.Var(model.routes, domain=pyo.NonNegativeReals)
    model.supply = pyo.Constraint(list(stock), rule=lambda m, p: sum(m.ship[p, :]) <= stock[p])
    model.demand = pyo.Constraint(list(need), rule=lambda m, c: sum(m.ship[:, c]) >= m.need[c])
    model.cost = pyo.Objective(expr=pyo.sum_product(model.price, model.ship))
    return with_suffixes(model)


def from_program(program, sense=pyo.minimize):
    """A model whose objective is `sense` times the program's."""

    def limit(number):
        return float(number) if math.isfinite(number) else None

    model, matrix = pyo.ConcreteModel(), program.matrix
    model.x = pyo.Var(
        range(program.columns),
        bounds=lambda _, j: (limit(program.lower[j]), limit(program.upper[j])),
        domain=lambda _, j: pyo.Integers if program.integer[j] else pyo.Reals,
    )
    model.row = pyo.Constraint(range(program.rows))
    for row in range(program.rows):
        entries = range(matrix.start[row], matrix.start[row + 1])
        terms = [float(matrix.value[at]) * model.x[int(matrix.column[at])] for at in entries]
        body = sum(terms or [model.x[0], -model.x[0]])
        lower, upper = limit(program.row_lower[row]), limit(program.row_upper[row])
        if (lower, upper) != (None, None):
            model.row[row] = (body, lower) if lower == upper else (lower, body, upper)
    terms = (int(sense) * cost * model.x[j] for j, cost in enumerate(program.cost.tolist()))
    model.cost = pyo.Objective(expr=sum(terms), sense=sense)
    return with_suffixes(model)


def highs_objective(model):
    """The termination condition and the objective, found on a copy."""
    copy = model.clone()
    results = pyo.SolverFactory("highs").solve(_without_suffixes(copy), load_solutions=False)
    return str(results.solver.termination_condition), results.problem.upper_bound


def _without_suffixes(model):
    for suffix in list(model.component_objects(pyo.Suffix)):
        model.del_component(suffix)
    return model


def require_optimal(model):
    """The optimality conditions, from the model's own expressions, values and suffixes."""
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    remainder = pyo.ComponentMap()

    def charge(expression, factor):
        linear = generate_standard_repn(expression)
        for variable, coefficient in zip(linear.linear_vars, linear.linear_coefs, strict=True):
            remainder[variable] = remainder.get(variable, 0) + factor * coefficient

    def require_complementary(part, level, price):
        lower = -math.inf if part.lb is None else part.lb
        upper = math.inf if part.ub is None else part.ub
        slack = 1e-8 * (1 + abs(level))
        assert lower - slack <= level <= upper + slack, part.name
        assert objective.sense * price <= 1e-8 or level <= lower + slack, part.name
        assert objective.sense * price >= -1e-8 or level >= upper - slack, part.name

    charge(objective.expr, 1)
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        charge(constraint.body, -model.dual[constraint])
        require_complementary(constraint, pyo.value(constraint.body), model.dual[constraint])
    for variable, reduced in remainder.items():
        assert np.isclose(model.rc[variable], reduced, atol=1e-7), variable.name
        require_complementary(variable, variable.value, reduced)
