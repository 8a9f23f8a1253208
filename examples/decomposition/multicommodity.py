"""Several goods cross one rail grid. Without the shared capacities each is a network."""

import random

import networkx as nx
import pyomo.environ as pyo

import mcfsimplex_pyomo

SIDE = 6
GOODS = {"coal": 30, "grain": 25, "steel": 20, "timber": 25}


def freight_model():
    draw, grid = random.Random(1), nx.grid_2d_graph(SIDE, SIDE).to_directed()
    rails = nx.convert_node_labels_to_integers(grid)
    length = {link: draw.randint(10, 40) for link in rails.edges}
    room = {link: draw.randint(15, 30) for link in rails.edges}
    west, east = range(SIDE), range(SIDE**2 - SIDE, SIDE**2)
    ends = dict(
        zip(GOODS, zip(draw.sample(west, 4), draw.sample(east, 4), strict=True), strict=True)
    )

    m = pyo.ConcreteModel()
    m.flow = pyo.Var(list(GOODS), list(length), domain=pyo.NonNegativeReals)

    @m.Constraint(list(GOODS), list(rails))
    def balance(m, good, town):
        origin, destination = ends[good]
        sent = sum(m.flow[good, town, other] - m.flow[good, other, town] for other in rails[town])
        return sent == GOODS[good] * ((town == origin) - (town == destination))

    @m.Constraint(list(length))
    def shared(m, *link):
        return sum(m.flow[good, link] for good in GOODS) <= room[link]

    m.cost = pyo.Objective(expr=sum(length[u, v] * m.flow[good, u, v] for good, u, v in m.flow))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


if __name__ == "__main__":
    model = freight_model()
    results = mcfsimplex_pyomo.lagrangian(model, relax=[model.shared], tee=True)
    pyo.assert_optimal_termination(results)

    print(f"Total cost: {pyo.value(model.cost):,.1f}")
    print("What one more unit of room would save:")
    for limit in sorted(model.shared.values(), key=model.dual.get)[:3]:
        print(f"  {limit.name}: {-model.dual[limit]:.1f}")
