"""The options that select each way to solve."""

from mcfsimplex.engine.leaving import DUAL_RULES
from mcfsimplex.engine.pricing import RULES
from mcfsimplex.engine.run import ALGORITHMS

METHODS = [
    *({"algorithm": algorithm} for algorithm in ("auto", *ALGORITHMS)),
    *({"algorithm": "primal_simplex", "pricing": rule} for rule in RULES),
    *({"algorithm": "dual_simplex", "pricing": rule} for rule in DUAL_RULES),
]


def name_of(method):
    return "-".join(map(str, method.values()))
