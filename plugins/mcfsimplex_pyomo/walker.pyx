"""The walk over a model's expressions and variables, which takes longer than the solve.

It knows the node types that linear models are made of, and leaves the rest to Pyomo.
"""

from array import array

import numpy as np
from pyomo.common.numeric_types import native_numeric_types, value
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr

from cpython cimport array as arrays
from libc.math cimport INFINITY

cdef enum Kind:
    OTHER, CONSTANT, VARIABLE, SUM, NEGATION, PRODUCT, DIVISION, NAMED

cdef enum:
    # Pyomo's own walker does not recurse, so it takes over below this depth.
    MOST_DEPTH = 100

cdef object MONOMIAL = numeric_expr.MonomialTermExpression
cdef dict KINDS = {
    numeric_expr.LinearExpression: SUM,
    numeric_expr.SumExpression: SUM,
    numeric_expr.NegationExpression: NEGATION,
    numeric_expr.ProductExpression: PRODUCT,
    numeric_expr.DivisionExpression: DIVISION,
    MONOMIAL: PRODUCT,
}


cdef Kind _kind(node) except *:
    kind = KINDS.get(type(node))
    if kind is not None:
        return kind
    if type(node) in native_numeric_types or not hasattr(node, "is_variable_type"):
        kind = CONSTANT
    elif node.is_variable_type():
        kind = VARIABLE
    elif node.is_named_expression_type():
        kind = NAMED
    elif node.is_parameter_type() or isinstance(node, numeric_expr.Numeric_NPV_Mixin):
        kind = CONSTANT
    else:
        kind = OTHER
    KINDS[type(node)] = kind
    return kind


cdef inline double _number(constant) except? -1:
    return constant if type(constant) is float or type(constant) is int else value(constant)


cdef class Walker:
    """Collects linear terms, and numbers each variable as it first meets it.

    `linearise` gives the (variable, coefficient) pairs and the constant of any other node.
    """

    cdef readonly list variables
    cdef readonly dict column_of
    cdef public Py_ssize_t delegated
    cdef object linearise
    cdef arrays.array columns, coefficients
    cdef Py_ssize_t count
    cdef double constant, constant_size

    def __init__(self, linearise):
        self.variables, self.column_of, self.linearise = [], {}, linearise
        self.columns, self.coefficients = array("i"), array("d")

    def read(self, expression):
        """Add an expression's terms. Returns their count so far, the constant, and the
        size of the numbers that made the constant up."""
        self.constant = self.constant_size = 0
        self.walk(expression, 1, 0)
        return self.count, self.constant, self.constant_size

    def take_terms(self):
        """The columns and coefficients since the last call."""
        count, columns, coefficients = self.count, self.columns, self.coefficients
        self.count, self.columns, self.coefficients = 0, array("i"), array("d")
        return np.asarray(columns)[:count], np.asarray(coefficients)[:count]

    cdef int walk(self, node, double factor, int depth) except -1:
        cdef Kind kind = _kind(node) if depth < MOST_DEPTH else OTHER
        if kind == VARIABLE:
            return self.add_term(node, factor)
        if kind == CONSTANT:
            return self.add_constant(factor * _number(node))
        if kind == SUM:
            for term in node.args:
                if type(term) is MONOMIAL:
                    coefficient, variable = term.args
                    self.add_term(variable, factor * _number(coefficient))
                else:
                    self.walk(term, factor, depth + 1)
            return 0
        if kind == NEGATION or kind == NAMED:
            return self.walk(node.arg(0), -factor if kind == NEGATION else factor, depth + 1)
        if kind == PRODUCT or kind == DIVISION:
            left, right = node.args
            if kind == PRODUCT and _kind(left) == CONSTANT:
                return self.walk(right, factor * _number(left), depth + 1)
            if _kind(right) == CONSTANT:
                factor = factor * _number(right) if kind == PRODUCT else factor / _number(right)
                return self.walk(left, factor, depth + 1)

        self.delegated += 1
        terms, constant = self.linearise(node)
        for variable, coefficient in terms:
            self.add_term(variable, factor * _number(coefficient))
        return self.add_constant(factor * _number(constant))

    cdef inline int add_constant(self, double amount) except -1:
        self.constant += amount
        self.constant_size += abs(amount)
        return 0

    cdef int add_term(self, variable, double coefficient) except -1:
        key = <size_t><void*>variable
        column = self.column_of.get(key)
        if column is None:
            column = self.column_of[key] = len(self.variables)
            self.variables.append(variable)
        if self.count == len(self.columns):
            arrays.resize(self.columns, 2 * self.count + 16)
            arrays.resize(self.coefficients, 2 * self.count + 16)
        self.columns.data.as_ints[self.count] = column
        self.coefficients.data.as_doubles[self.count] = coefficient
        self.count += 1
        return 0


def read_variables(list variables, describe):
    """By variable: its lower bound, its upper bound, whether it is whole, whether fixed.

    `describe` gives those four for any variable. It is asked once for each domain, and
    for each variable whose bounds are more than plain numbers.
    """
    cdef arrays.array table = array("d", [0]) * (4 * len(variables))
    cdef double* entry = table.data.as_doubles
    cdef double least = 0, most = 0, whole = 0
    cdef object domain = None, plain_type = None
    for variable in variables:
        if type(variable) is not plain_type and isinstance(variable, VarData):
            plain_type = type(variable)
        # The public properties would take several times as long as all else here.
        if type(variable) is plain_type and not variable._fixed:
            lower, upper = variable._lb, variable._ub
            if _is_plain(lower) and _is_plain(upper):
                if variable._domain is not domain:
                    domain = variable._domain
                    least, most, whole, _ = describe(variable, True)
                entry[0] = max(least, -INFINITY if lower is None else <double>lower)
                entry[1] = min(most, INFINITY if upper is None else <double>upper)
                entry[2] = whole
                entry += 4
                continue
        entry[0], entry[1], entry[2], entry[3] = describe(variable, False)
        entry += 4
    return np.asarray(table).reshape(len(variables), 4).T


cdef inline bint _is_plain(bound) except -1:
    return bound is None or type(bound) is int or type(bound) is float and <double>bound == <double>bound


def set_values(list variables, list values):
    for variable, number in zip(variables, values):
        if not variable.fixed:
            variable.set_value(number, True)
