"""The walk over a model's expressions, which takes longer than the solve.

It knows the node types that linear models are made of, and leaves the rest to Pyomo.
"""

from array import array

import numpy as np
from pyomo.common.numeric_types import native_numeric_types, value
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression, InequalityExpression, numeric_expr

from cpython cimport array as arrays
from cpython.list cimport PyList_GET_ITEM
from cpython.object cimport Py_SIZE, PyObject, PyTypeObject
from libc.math cimport INFINITY, isnan

from .slots cimport Slots, fetching, find_slots, plain_number, slot_of

cdef enum Kind:
    OTHER, CONSTANT, VARIABLE, SUM, NEGATION, PRODUCT, DIVISION, NAMED

cdef enum:
    # Pyomo's own walker does not recurse, so it takes over below this depth.
    MOST_DEPTH = 100

cdef object MONOMIAL = numeric_expr.MonomialTermExpression
cdef bint HAS_SIDE_SLOTS = hasattr(MONOMIAL, "_l_arg") and hasattr(EqualityExpression, "_r_arg")
cdef dict KINDS = {
    numeric_expr.LinearExpression: SUM,
    numeric_expr.SumExpression: SUM,
    numeric_expr.NegationExpression: NEGATION,
    numeric_expr.ProductExpression: PRODUCT,
    numeric_expr.DivisionExpression: DIVISION,
    MONOMIAL: PRODUCT,
}
cdef Slots TERM = find_slots(MONOMIAL, "_l_arg _r_arg")
cdef Slots PARAMETER = find_slots(ParamData, "_value")
cdef PyTypeObject* PLAIN_VARIABLE = <PyTypeObject*>VarData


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


cdef inline object _left(node):
    return node._l_arg if HAS_SIDE_SLOTS else node.args[0]


cdef inline object _right(node):
    return node._r_arg if HAS_SIDE_SLOTS else node.args[1]


cdef inline double _number(constant) except? -1:
    cdef double number = plain_number(<PyObject*>constant, &PARAMETER)
    return value(constant) if isnan(number) else number


cdef class Walker:
    """Collects linear terms, and numbers each variable as it first meets it.

    `linearise` gives the (variable, coefficient) pairs and the constant of any other node.
    Room is made at the start for the `variables` and `terms` that are expected.
    """

    cdef readonly list variables
    # How many rows the last `read_rows` finished, and which of them needed `linearise`.
    cdef readonly Py_ssize_t rows_read
    cdef readonly list delegating_rows
    cdef readonly bint delegated
    cdef object linearise
    # An open-addressed table of columns, keyed by the variable's address.
    cdef arrays.array table
    cdef arrays.array columns, coefficients
    cdef Py_ssize_t count
    cdef double constant, constant_size

    def __init__(self, linearise, variables=0, terms=0):
        self.variables, self.linearise = [], linearise
        self.table = array("i", [-1]) * (64 << (variables // 32).bit_length())
        self.columns, self.coefficients = array("i"), array("d")
        self.make_room(terms)

    def read(self, expression):
        """Add an expression's terms, and return its constant."""
        self.constant, self.delegated = 0, False
        self.walk(expression, 1, 0)
        return self.constant

    def read_rows(self, list constraints):
        """Add their terms. Returns by row its two limits, the count of terms so far, the
        constant in its body, and the size of the numbers that made that up."""
        cdef arrays.array rows = array("d", [0]) * (5 * len(constraints))
        cdef double* row = rows.data.as_doubles
        self.rows_read, self.delegating_rows = 0, []
        for constraint in constraints:
            self.constant = self.constant_size = 0
            self.delegated = False
            if not (type(constraint) is ConstraintData and self.read_plain(constraint._expr, row)):
                lower, body, upper = constraint.to_bounded_expression()
                row[0] = -INFINITY if lower is None else self.evaluate(lower)
                row[1] = INFINITY if upper is None else self.evaluate(upper)
                self.walk(body, 1, 0)
            row[2], row[3], row[4] = self.count, self.constant, self.constant_size
            row += 5
            if self.delegated:
                self.delegating_rows.append(self.rows_read)
            self.rows_read += 1
        return np.asarray(rows).reshape(len(constraints), 5).T

    cdef bint read_plain(self, relation, double* limits) except -1:
        """Read a comparison with a constant on one side, as Pyomo normalises it."""
        cdef bint is_equality = type(relation) is EqualityExpression
        if not is_equality and type(relation) is not InequalityExpression:
            return False
        left, right = _left(relation), _right(relation)
        if _kind(right) == CONSTANT:
            limits[1] = _number(right)
            limits[0] = limits[1] if is_equality else -INFINITY
            self.walk(left, 1, 0)
        elif _kind(left) == CONSTANT and right.is_potentially_variable():
            limits[0] = _number(left)
            limits[1] = limits[0] if is_equality else INFINITY
            self.walk(right, 1, 0)
        else:
            return False
        return True

    cdef double evaluate(self, limit) except? -1:
        self.delegated |= _kind(limit) != CONSTANT
        return _number(limit)

    def column_of(self, variable, bint add=False):
        """Its number, or -1 if it has none and is not to get one."""
        cdef PyObject* key = <PyObject*>variable
        return self.column(key) if add else self.table.data.as_ints[self.place(key)]

    def take_terms(self):
        """The columns and coefficients since the last call."""
        count, columns, coefficients = self.count, self.columns, self.coefficients
        self.count, self.columns, self.coefficients = 0, array("i"), array("d")
        return np.asarray(columns)[:count], np.asarray(coefficients)[:count]

    def forget(self, Py_ssize_t kept):
        """Drop the terms not yet taken, and all variables but the first `kept`."""
        self.count = 0
        del self.variables[kept:]
        self.fill_table(Py_SIZE(self.table))

    cdef int walk(self, node, double factor, int depth) except -1:
        cdef Kind kind = _kind(node) if depth < MOST_DEPTH else OTHER
        if kind == VARIABLE:
            return self.add_term(<PyObject*>node, factor)
        if kind == CONSTANT:
            return self.add_constant(factor * _number(node))
        if kind == SUM:
            terms = getattr(node, "_args", None)
            # `args` is a copy, and making it would fetch every term once more.
            if type(terms) is not list:
                terms = list(node.args)
            return self.add_sum(terms, node.nargs(), factor, depth + 1)
        if kind == NEGATION or kind == NAMED:
            return self.walk(node.arg(0), -factor if kind == NEGATION else factor, depth + 1)
        if kind == PRODUCT or kind == DIVISION:
            left, right = _left(node), _right(node)
            if kind == PRODUCT and _kind(left) == CONSTANT:
                return self.walk(right, factor * _number(left), depth + 1)
            if _kind(right) == CONSTANT:
                factor = factor * _number(right) if kind == PRODUCT else factor / _number(right)
                return self.walk(left, factor, depth + 1)

        self.delegated = True
        terms, constant = self.linearise(node)
        for variable, coefficient in terms:
            self.add_term(<PyObject*>variable, factor * _number(coefficient))
        return self.add_constant(factor * _number(constant))

    cdef int add_sum(self, list terms, Py_ssize_t count, double factor, int depth) except -1:
        """Longer sums may share the list, so only its first `count` terms are this one's."""
        cdef Py_ssize_t position = 0
        cdef PyObject* term
        cdef PyObject* variable
        cdef double number
        self.make_room(count)
        while position < min(count, Py_SIZE(terms)):
            term = fetching(terms, position)
            position += 1
            if term.ob_type == PLAIN_VARIABLE:
                self.add_term(term, factor)
                continue
            if term.ob_type == TERM.owner:
                number = plain_number(slot_of(term, &TERM, 0)[0], &PARAMETER)
                variable = slot_of(term, &TERM, 1)[0]
                if variable != NULL and not isnan(number):
                    self.add_term(variable, factor * number)
                    continue
            self.walk(<object>term, factor, depth)
        return 0

    cdef inline int add_constant(self, double amount) except -1:
        self.constant += amount
        self.constant_size += abs(amount)
        return 0

    cdef inline int add_term(self, PyObject* variable, double coefficient) except -1:
        self.make_room(1)
        self.columns.data.as_ints[self.count] = self.column(variable)
        self.coefficients.data.as_doubles[self.count] = coefficient
        self.count += 1
        return 0

    cdef inline int make_room(self, Py_ssize_t terms) except -1:
        if self.count + terms > Py_SIZE(self.coefficients):
            arrays.resize(self.columns, 2 * self.count + terms)
            arrays.resize(self.coefficients, 2 * self.count + terms)
        return 0

    cdef inline size_t place(self, PyObject* variable) noexcept:
        # Neighbours in memory stay neighbours in the table, which spares the cache.
        cdef size_t address = <size_t>variable, mask = Py_SIZE(self.table) - 1
        cdef size_t place = ((address >> 5) + (address >> 14) * 2654435761u) & mask, stride = 0
        cdef const int* column = self.table.data.as_ints
        while column[place] >= 0:
            if PyList_GET_ITEM(self.variables, column[place]) == variable:
                break
            stride += 1
            place = (place + stride) & mask
        return place

    cdef inline int column(self, PyObject* variable) except -1:
        cdef size_t place = self.place(variable)
        cdef int column = self.table.data.as_ints[place]
        if column < 0:
            column = len(self.variables)
            self.variables.append(<object>variable)
            self.table.data.as_ints[place] = column
            if 2 * column > Py_SIZE(self.table):
                self.fill_table(4 * Py_SIZE(self.table))
        return column

    cdef int fill_table(self, Py_ssize_t size) except -1:
        cdef int column
        self.table = array("i", [-1]) * size
        for column in range(len(self.variables)):
            self.table.data.as_ints[self.place(PyList_GET_ITEM(self.variables, column))] = column
        return 0
