"""Draws the manual's pictures: python docs/images/draw.py [FOLDER]"""

import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt

import mcfsimplex as mcf
from mcfsimplex import generators, plot

BENDERS = Path(__file__).parents[2] / "examples" / "decomposition" / "facility_location.py"
TOWNS = ["Hull", "Goole", "York", "Selby", "Leeds", "Ripon"]


def towns(leeds_takes: int) -> mcf.Network:
    return mcf.Network(
        tail=[0, 0, 1, 1, 2, 2, 3, 3, 5],
        head=[2, 3, 3, 4, 4, 5, 2, 4, 4],
        cost=[4, 3, 1, 9, 3, 2, 2, 2, 5],
        capacity=[20, 25, 15, 10, 15, 20, 10, 15, 5],
        supply=[leeds_takes - 5, 15, 0, 0, -leeds_takes, -10],
        labels=TOWNS,
    )


def main(folder: Path) -> None:
    feasible, short, large = towns(30), towns(50), generators.supply_chain(20_000)
    figures = {
        "flows": plot.network(feasible, mcf.solve(feasible)),
        "cut": plot.network(short, mcf.solve(short)),
        "summary": plot.network(large, mcf.solve(large)),
        "pivot": plot.tree(list(mcf.pivots(feasible, "best_eligible"))[5]),
        "convergence": plot.convergence(runpy.run_path(str(BENDERS))["results"]),
    }
    for name, figure in figures.items():
        plot.save(figure, folder / f"{name}.png")
        plt.close(figure)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
