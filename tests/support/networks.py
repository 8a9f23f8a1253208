"""Networks of any size that are feasible and take some work."""

import numpy as np

import mcfsimplex as mcf


def ring_with_chords(nodes):
    rng, ring = np.random.default_rng(0), np.arange(nodes)
    tail, head = np.append(ring, rng.integers(nodes, size=7 * nodes)), np.roll(ring, 1)
    head = np.append(head, rng.integers(nodes, size=7 * nodes))
    capacity = np.append(np.full(nodes, 99 * nodes), rng.integers(1, 20, 7 * nodes))
    supply = rng.integers(-50, 51, nodes)
    supply[0] -= supply.sum()
    return mcf.Network(tail, head, rng.integers(1, 10_000, 8 * nodes), supply, capacity)
