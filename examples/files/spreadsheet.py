"""Plans shipments from two tables, and saves the plan as a workbook in the current folder.

Needs: pip install "mcfsimplex[tables]"
"""

from pathlib import Path

import mcfsimplex as mcf
from mcfsimplex.formats import to_frames

here = Path(__file__).parent
problem = mcf.read(here / "lanes.csv", nodes=here / "sites.csv")
solution = mcf.solve(problem)
print(problem.explain(solution))

lanes, sites = to_frames(problem, solution)
print(lanes.loc[lanes["flow"] > 0, ["from", "to", "flow"]].to_string(index=False))
mcf.write(problem, "plan.xlsx", solution=solution)
