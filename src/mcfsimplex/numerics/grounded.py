"""Ranged balances as arcs, so that every node has one exact supply."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..columns import Column, joined
from ..engine.problem import NO_ARC, Forest, Indices
from ..network import Network
from ..solution import Basis, State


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

    def basis(
        self, state: NDArray[np.int8], forest: Forest, ends: tuple[Indices, Indices] | None = None
    ) -> Basis:
        """The network's basis, from the states of all arcs here."""
        nodes = np.full(len(self.supply) - 1, State.LOWER, np.int8)
        nodes[self.ranged] = state[self.own_arcs.stop :]
        tops = np.flatnonzero(forest.parent_arc[:-1] == NO_ARC)
        return Basis(state[self.own_arcs], nodes, tops, ends)

    def states(self, basis: Basis) -> NDArray[np.int8]:
        """The inverse of `basis`. Arcs that it does not know are at their lower bounds."""
        state = np.full(len(self.tail), State.LOWER, np.int8)
        own, known = basis.arcs[self.own_arcs], self.ranged[self.ranged < len(basis.nodes)]
        state[: len(own)] = own
        state[self.own_arcs.stop :][: len(known)] = basis.nodes[known]
        return state
