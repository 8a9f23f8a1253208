"""Close each busy arc in turn, on a Dask cluster, and find the closure that costs most."""

import numpy as np
from distributed import Client, LocalCluster

import mcfsimplex as mcf
from mcfsimplex.generators import sparse

network = sparse(2000, seed=1)
usual = mcf.solve(network)
busiest = np.argsort(-usual.flow, kind="stable")[:40].tolist()
closures = [{"capacity": {arc: 0}} for arc in busiest]


def main():
    # For a cluster of many machines, give Client its scheduler's address instead.
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        solutions = mcf.solve_scenarios(network, closures, client)

    costs = {
        arc: solution.objective
        for arc, solution in zip(busiest, solutions, strict=True)
        if solution.status == "optimal"
    }
    worst = max(costs, key=costs.get)
    print(f"With every arc open the cost is {usual.objective:,}")
    print(f"The dearest closure costs {costs[worst]:,}: that of arc {worst}")
    print(f"Closures that leave demand unmet: {len(closures) - len(costs)}")


# Each worker process imports this file, and must not start a cluster of its own.
if __name__ == "__main__":
    main()
