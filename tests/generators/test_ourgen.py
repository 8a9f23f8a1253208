import numpy as np
import pytest

import mcfsimplex as mcf
from mcfsimplex.generators import OURGEN_CLASSES, ourgen, ourgen_class

MIXED = {
    "sources": 4,
    "sinks": 6,
    "transshipment_sources": 3,
    "transshipment_sinks": 5,
    "total_supply": 900,
    "max_cost": 7,
    "percent_capacitated": 35,
    "min_capacity": 20,
    "max_capacity": 23,
}


def test_each_kind_of_node_has_its_arcs_and_its_supply():
    network = ourgen(50, 2000, **MIXED)
    assert np.sign(network.supply).tolist() == [1] * 7 + [0] * 32 + [-1] * 11
    assert network.supply[:7].sum() == -network.supply[7:].sum() == 900
    assert set(network.tail) == set(range(44))
    assert set(network.head) == set(range(4, 50))
    assert (network.tail != network.head).all()


def test_costs_and_capacities_follow_their_parameters():
    network = ourgen(50, 2000, **MIXED)
    assert set(network.cost) == set(range(1, 8))
    limited = network.capacity[network.capacity != 900]
    assert len(limited) == 700
    assert set(range(20, 24)) <= set(limited) <= {*range(20, 24), *network.supply[:7]}
    assert limited.min() == 20


@pytest.mark.parametrize("percent", [0, 30, 100])
def test_a_share_of_the_skeleton_is_difficult(percent):
    # With one source and one sink the skeleton is a path through all the nodes.
    network = ourgen(101, 500, max_cost=9, percent_difficult=percent)
    assert np.count_nonzero(network.cost == 90) == np.count_nonzero(network.cost > 9) == percent


def test_any_parameters_give_a_feasible_network():
    rng = np.random.default_rng(0)
    for seed in range(120):
        pure, passing = rng.integers(0, 4, (2, 2)).tolist()
        passing = [count or int(not other) for count, other in zip(passing, pure, strict=True)]
        nodes = sum(pure + passing) + int(rng.integers(4))
        arcs = nodes - 1 + int(rng.choice([0, 1, 9]))
        network = ourgen(
            nodes,
            arcs,
            sources=pure[0],
            sinks=pure[1],
            transshipment_sources=passing[0],
            transshipment_sinks=passing[1],
            total_supply=rng.choice([6, 50, 10**15]),
            percent_capacitated=rng.choice([12.5, 100]),
            min_capacity=0,
            max_capacity=1,
            seed=seed,
        )
        assert (network.num_nodes, network.num_arcs) == (nodes, arcs)
        assert mcf.solve(network).status == "optimal"


@pytest.mark.parametrize(
    ("name", "problems", "nodes", "arcs", "supply", "capacitated"),
    [
        ("A", 5, 200, (1398, 2900), 1000, 0),
        ("B", 5, 300, (3196, 6370), 1000, 0),
        ("C", 5, 400, (1619, 4786), 200, 0),
        ("D", 4, 400, (2961, 3894), 4000, 0.2),
        ("E", 4, 400, (3124, 4806), 4000, 0.4),
        ("F", 4, 400, (2046, 3602), 4000, 0.8),
    ],
)
def test_classes_match_the_published_table(name, problems, nodes, arcs, supply, capacitated):
    networks = [ourgen_class(name, 1 + k, seed=7000) for k in range(len(OURGEN_CLASSES[name]))]
    assert (len(networks), networks[0].num_arcs, networks[-1].num_arcs) == (problems, *arcs)
    for network in networks:
        assert (network.num_nodes, abs(network.supply).sum()) == (nodes, 2 * supply)
        assert (network.capacity < supply).mean() == pytest.approx(capacitated, abs=0.001)
        assert set(network.tail).isdisjoint(network.head) == (name in "ABC")
        assert (abs(network.supply) == 1).all() == (name == "C")
        assert mcf.solve(network).status == "optimal"


def test_the_seed_alone_decides():
    first, again, other = (ourgen_class("d", seed=seed).head.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"nodes": 1}, "nodes must be an integer from 2"),
        ({"arcs": 8}, "arcs must be an integer from 9"),
        ({"arcs": 10**12}, "arcs must be"),
        ({"sources": 0}, "at least one of each"),
        ({"sources": 6, "transshipment_sinks": 4}, "no more than the 10 nodes"),
        ({"sinks": 5, "total_supply": 4}, "total_supply must be an integer from 5"),
        ({"max_cost": 0}, "max_cost"),
        ({"min_capacity": 5, "max_capacity": 4}, "max_capacity must be an integer from 5"),
        ({"percent_difficult": 101}, "percent_difficult"),
        ({"percent_capacitated": float("nan")}, "percent_capacitated"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(mcf.InputError, match=message):
        ourgen(**{"nodes": 10, "arcs": 30} | arguments)


def test_an_unknown_class_or_problem_lists_the_choices():
    with pytest.raises(mcf.InputError, match="A, B, C, D, E, F"):
        ourgen_class("G")
    with pytest.raises(mcf.InputError, match="from 1 to 4"):
        ourgen_class("D", 5)
