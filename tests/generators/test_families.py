import numpy as np
import pytest

import mcfsimplex as mcf
from mcfsimplex import generators

COLUMNS = ("tail", "head", "cost", "capacity", "supply")
every_family = pytest.mark.parametrize(
    "family", generators.FAMILIES.values(), ids=generators.FAMILIES
)


def columns(network):
    return [getattr(network, name).tolist() for name in COLUMNS]


@every_family
@pytest.mark.parametrize("arcs", [64, 100, 2000])
def test_is_feasible_with_integer_data_sorted_by_tail(family, arcs):
    for seed in range(2):
        network = family(arcs, seed)
        solution = mcf.solve(network)
        mcf.verify(network, solution)
        assert solution.status == "optimal"
        assert type(solution.objective) is int
        assert (np.diff(network.tail) >= 0).all()


@every_family
def test_has_about_the_size_asked_for(family):
    assert family(20_000).num_arcs == pytest.approx(20_000, rel=0.15)


@every_family
def test_the_seed_alone_decides(family):
    assert columns(family(900, 5)) == columns(family(900, 5)) != columns(family(900, 6))


@every_family
@pytest.mark.parametrize(
    ("arcs", "seed", "culprit"),
    [
        *((arcs, 1, "arcs") for arcs in (63, -1, 10**12, 500.0, "500")),
        *((500, seed, "seed") for seed in (None, -1, 1.5)),
    ],
)
def test_bad_arguments_are_named(family, arcs, seed, culprit):
    with pytest.raises(mcf.InputError, match=f"^{culprit} must be an integer"):
        family(arcs, seed)


def test_shuffling_keeps_the_optimum():
    network = generators.sparse(800)
    mixed = generators.shuffled(network, 3)
    assert columns(mixed) != columns(network)
    assert mcf.solve(mixed).objective == mcf.solve(network).objective


def test_shuffling_keeps_names_bounds_and_ranges_together():
    def by_name(net):
        name = np.array(net.labels)
        arcs = zip(name[net.tail], name[net.head], net.cost, net.lower, net.capacity, strict=True)
        return sorted(arcs), sorted(zip(name, net.supply_min, net.supply_max, strict=True))

    limits = {"supply_min": [0, 0, -3, -4], "supply_max": [9, 1, -3, -2]}
    network = mcf.Network(
        [0, 1, 1], [1, 2, 3], [1, 2, 3], None, [9, 8, 7], [2, 1, 0], labels="abcd", **limits
    )
    mixed = generators.shuffled(network, 2)
    assert mixed.labels != network.labels
    assert by_name(mixed) == by_name(network)
