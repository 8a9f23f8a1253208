"""A `Solver` beside the plain lists of the network that it should hold."""

import math

import mcfsimplex as mcf

from .cases import AMOUNT_KINDS, COST_KINDS, drawer, random_case

EDITS = ("cost", "capacity", "lower", "move_supply", "range", "add_node", "add_arc", "remove_arc")
WAYS = (
    *[{}] * 4,
    {"algorithm": "primal_simplex"},
    {"algorithm": "dual_simplex"},
    {"algorithm": "capacity_scaling"},
    {"algorithm": "cost_scaling"},
    {"algorithm": "relaxation"},
    {"iteration_limit": 1},
)


class Edited:
    def __init__(self, rng, costs="small_int", amounts="plain_int", most_nodes=8):
        case = random_case(rng, costs, amounts, most_nodes)
        self.rng, self.data, self.removed = rng, case.written, set()
        self.solver = mcf.Solver(case.network())
        self.use_numbers(costs, amounts)

    def use_numbers(self, costs, amounts):
        def writer(kind):
            draw = drawer(self.rng, kind)
            return lambda least, most: kind.written(draw(least, most))

        self.price, self.amount = writer(COST_KINDS[costs]), writer(AMOUNT_KINDS[amounts])

    def node(self):
        return self.rng.randrange(len(self.data.supply_min))

    def arcs(self):
        live = sorted(set(range(len(self.data.tail))) - self.removed)
        return self.rng.sample(live, min(len(live), self.rng.randint(1, 3)))

    def _set(self, name, draw):
        arcs = self.arcs()
        values = [draw() for _ in arcs]
        getattr(self.solver, f"set_{name}")(arcs, values)
        for arc, value in zip(arcs, values, strict=True):
            getattr(self.data, name)[arc] = value

    def cost(self):
        self._set("cost", lambda: self.price(-3, 9))

    def capacity(self):
        self._set(
            "capacity", lambda: self.rng.choice([self.amount(0, 12), self.amount(5, 30), math.inf])
        )

    def lower(self):
        self._set("lower", lambda: self.rng.choice([0, 0, self.amount(-3, 1), -math.inf]))

    def move_supply(self):
        amount = self.amount(0, 5)
        for node, supply in ((self.node(), amount), (self.node(), -amount)):
            self.solver.set_supply(node, supply)
            self.data.supply_min[node] = self.data.supply_max[node] = supply

    def range(self):
        node, least, most = (
            self.node(),
            self.rng.choice([-math.inf, self.amount(-9, 0)]),
            self.amount(0, 30),
        )
        self.solver.set_supply(node, supply_min=least, supply_max=most)
        self.data.supply_min[node], self.data.supply_max[node] = least, most

    def add_node(self):
        assert self.solver.add_nodes([0]).tolist() == [len(self.data.supply_min)]
        self.data.supply_min.append(0)
        self.data.supply_max.append(0)

    def add_arc(self):
        arc = {"tail": self.node(), "head": self.node(), "cost": self.price(0, 9)}
        arc |= {"lower": 0, "capacity": self.rng.choice([math.inf, self.amount(1, 20)])}
        assert self.solver.add_arcs(**arc).tolist() == [len(self.data.tail)]
        for name, value in arc.items():
            getattr(self.data, name).append(value)

    def remove_arc(self):
        for arc in self.arcs()[:1]:
            self.solver.remove_arcs(arc)
            self.removed.add(arc)
            self.data.cost[arc] = self.data.lower[arc] = self.data.capacity[arc] = 0

    def check(self, **options):
        """A warm solve, against its certificate and a cold solve of the lists."""
        warm = self.solver.solve(**options)
        if warm.status == "iteration_limit":
            return warm
        mcf.verify(self.solver.network, warm)
        network = mcf.Network(**self.data._asdict())
        cold = mcf.solve(network)
        assert warm.status == cold.status
        if isinstance(warm.objective, float) or isinstance(cold.objective, float):
            size = float(abs(network.cost.astype(float)) @ abs(cold.flow.astype(float)))
            assert abs(warm.objective - cold.objective) <= 1e-10 * size
        else:
            assert warm.objective == cold.objective
        return warm
