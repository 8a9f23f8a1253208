"""Networks whose optimum says where in a batch they belong."""

import mcfsimplex as mcf


def numbered(number):
    return mcf.Network([0], [1], [number], [1, -1])


def require_numbered(solutions, count):
    assert [solution.objective for solution in solutions] == list(range(count))
