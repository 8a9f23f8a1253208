"""Ranged balances as arcs, so that every node has one exact supply."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..columns import Column, joined
from ..engine.problem import Indices
from ..network import Network


class Grounded(NamedTuple):
    """A network with one more node, the ground, whose supply balances all others.

    Each ranged node draws its supply from the ground over a free arc with that range.
    These arcs follow the network's own. The ground's supply is left at 0 until the
    amounts are integers, as a sum of floats would round.
    """

    tail: Indices
    head: Indices
    cost: Column
    lower: Column
    upper: Column
    supply: Column
    ranged: NDArray[np.intp]

    @classmethod
    def of(cls, network: Network) -> Self:
        least, most = network.supply_min, network.supply_max
        ranged = np.empty(0, np.intp) if least is most else np.flatnonzero(least != most)
        supply = np.zeros(network.num_nodes + 1, least.dtype)
        supply[:-1] = least
        supply[ranged] = 0
        arcs = network.tail, network.head, network.cost, network.lower, network.capacity
        if not len(ranged):
            return cls(*arcs, supply, ranged)
        ground = np.full(len(ranged), network.num_nodes, np.int32)
        free = np.zeros(len(ranged), network.cost.dtype)
        feeds = ground, ranged.astype(np.int32), free, least[ranged], most[ranged]
        tail, head, cost, lower, upper = map(joined, arcs, feeds)
        return cls(tail, head, cost, lower, upper, supply, ranged)

    @property
    def own_arcs(self) -> slice:
        return slice(len(self.tail) - len(self.ranged))
