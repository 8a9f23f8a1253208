"""A slow, exact solver for integers and fractions, which shares no code with the product."""

import math
from fractions import Fraction
from typing import NamedTuple


class Data(NamedTuple):
    tail: list
    head: list
    cost: list
    lower: list
    capacity: list
    supply_min: list
    supply_max: list


def exact_optimum(data):
    """The status, and the least cost if there is one."""
    (cost,), cost_scale = _as_integers([data.cost])
    amounts, amount_scale = _as_integers(data[3:])
    status, least_cost = _integer_optimum(Data(data.tail, data.head, cost, *amounts))
    return status, least_cost and Fraction(least_cost, cost_scale * amount_scale)


def _as_integers(columns):
    scale = math.lcm(*(getattr(value, "denominator", 1) for column in columns for value in column))

    def scaled(value):
        return value if type(value) is float else value.numerator * (scale // value.denominator)

    return [list(map(scaled, column)) for column in columns], scale


def _integer_optimum(data):
    ground = len(data.supply_min)
    arcs = list(zip(data.tail, data.head, data.cost, data.lower, data.capacity, strict=True))
    for node, (least, most) in enumerate(zip(data.supply_min, data.supply_max, strict=True)):
        arcs.append((ground, node, 0, least, most))
    if any(lower > upper for *_, lower, upper in arcs):
        return "infeasible", None

    # No basic solution carries more than all finite bounds together.
    far = 1 + sum(abs(bound) for arc in arcs for bound in arc[3:] if abs(bound) != math.inf)
    boxed = [(u, v, cost, max(lower, -far), min(upper, far)) for u, v, cost, lower, upper in arcs]
    least_cost = _cheapest_circulation(ground + 1, boxed)
    if least_cost is None:
        return "infeasible", None
    rays = [(u, v, cost) for u, v, cost, _, upper in arcs if upper == math.inf]
    rays += [(v, u, -cost) for u, v, cost, lower, _ in arcs if lower == -math.inf]
    if _has_negative_cycle(ground + 1, rays):
        return "unbounded", None
    return "optimal", least_cost


def _has_negative_cycle(nodes, edges):
    distance = [0] * nodes
    for _ in range(nodes):
        for u, v, cost in edges:
            distance[v] = min(distance[v], distance[u] + cost)
    return any(distance[u] + cost < distance[v] for u, v, cost in edges)


def _cheapest_circulation(nodes, arcs):
    flow = [upper if cost < 0 else lower for _, _, cost, lower, upper in arcs]
    excess = [0] * nodes
    for (u, v, *_), carried in zip(arcs, flow, strict=True):
        excess[u] -= carried
        excess[v] += carried
    while any(excess):
        found = _cheapest_path(arcs, flow, excess)
        if found is None:
            return None
        source, sink, steps = found
        amount = min(excess[source], -excess[sink], *(room for _, _, room in steps))
        for arc, direction, _ in steps:
            flow[arc] += direction * amount
        excess[source] -= amount
        excess[sink] += amount
    return sum(arc[2] * carried for arc, carried in zip(arcs, flow, strict=True))


def _cheapest_path(arcs, flow, excess):
    """From an excess to a deficit. Ties go to fewer arcs, which bounds the augmentations."""
    edges = []
    for arc, (u, v, cost, lower, upper) in enumerate(arcs):
        if flow[arc] < upper:
            edges.append((u, v, cost, (arc, 1, upper - flow[arc])))
        if flow[arc] > lower:
            edges.append((v, u, -cost, (arc, -1, flow[arc] - lower)))
    length = {node: (0, 0) for node, amount in enumerate(excess) if amount > 0}
    arrival = {}
    improved = True
    while improved:
        improved = False
        for u, v, cost, step in edges:
            if u in length:
                through = (length[u][0] + cost, length[u][1] + 1)
                if v not in length or through < length[v]:
                    length[v], arrival[v], improved = through, (u, step), True
    sink = min((node for node in length if excess[node] < 0), key=length.get, default=None)
    if sink is None:
        return None
    node, steps = sink, []
    while node in arrival:
        node, step = arrival[node]
        steps.append(step)
    return node, sink, steps
