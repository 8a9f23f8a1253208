"""Solves a DIMACS file, saves its solution in the current folder, and checks that file."""

from pathlib import Path

import mcfsimplex as mcf
from mcfsimplex.formats import check, read_solution

problem = mcf.read(Path(__file__).with_name("depots.min"))
solution = mcf.solve(problem)
print(problem.explain(solution))

mcf.write(problem, "depots.sol", solution=solution)
check(problem, read_solution("depots.sol", problem))
print("depots.sol is optimal")
