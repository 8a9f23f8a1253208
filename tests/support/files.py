"""Random networks with awkward numbers and names, and files in memory."""

import io
import math
import struct
from fractions import Fraction

import numpy as np

import mcfsimplex as mcf

COLUMNS = ("tail", "head", "cost", "lower", "capacity", "supply_min", "supply_max")
NAMES = [
    *("007", "7", "NA", "nan", "1e5", "1,5", "TRUE", "Hull", "hull", "Göteborg", "東京", "a b"),
    *("=1+1", "-5", "+44", "@home", "'=quoted", "'plain", "#1", "#tag", "# note", "//share"),
    *('say "hi"', "semi;colon", "two\nlines", "tab\there", "<b>&amp;", "back\\slash", "Total"),
    *("from", "to", "source", "target", "node", "supply", "demand", "status", "p min 1 1"),
]


def draw_number(rng, kind):
    if kind == "integers":
        return rng.randint(-20, 5000)
    if kind == "decimals":
        return round(rng.uniform(-5, 50), rng.randint(0, 3))
    if kind == "doubles":
        return rng.choice([rng.uniform(-1, 9) * 10.0 ** rng.randint(-25, 25), -0.0, 0.1, 5e-324])
    if kind == "bits":
        (value,) = struct.unpack("d", rng.randbytes(8))
        return value if abs(value) < 1e300 else 1e300
    if kind == "huge":
        return rng.choice([2**53 + 1, 2**63 - 1, -(2**63), 10**30 + 1, 7, rng.getrandbits(62)])
    return Fraction(rng.randint(-9, 99), rng.randint(1, 12))


def random_network(rng, kinds):
    """It need not be feasible. `rng` is a `random.Random`."""
    nodes, arcs = rng.randint(1, 7), rng.randint(0, 12)
    costs, amounts = rng.choice(kinds), rng.choice(kinds)

    def column(length, kind, *others):
        others = others if rng.random() < 0.6 else ()
        return [rng.choice([draw_number(rng, kind), *others]) for _ in range(length)]

    balances = {"supply": column(nodes, amounts, 0)}
    if rng.random() < 0.3:
        least = balances.pop("supply")
        balances["supply_min"] = [rng.choice([value, value, -math.inf]) for value in least]
        balances["supply_max"] = [rng.choice([value, value + 3, math.inf]) for value in least]
    return mcf.Network(
        *([rng.randrange(nodes) for _ in range(arcs)] for _ in range(2)),
        column(arcs, costs),
        capacity=rng.choice([None, column(arcs, amounts, math.inf)]),
        lower=rng.choice([None, column(arcs, amounts, 0, -math.inf)]),
        labels=rng.choice([None, rng.sample(NAMES, nodes)]),
        **balances,
    )


def written(network, format, **options):
    stream = io.BytesIO()
    mcf.write(network, stream, format=format, **options)
    return stream.getvalue()


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def parsed(content, **options):
    return mcf.read(stream(content), **options)


def assert_same(found, expected):
    """Equal numbers, and for floats equal bits."""
    for name in COLUMNS:
        ours, theirs = getattr(found, name), getattr(expected, name)
        assert ours.tolist() == theirs.tolist(), name
        if (expected.cost_type if name == "cost" else expected.flow_type) is float:
            assert (np.signbit(ours * 1.0) == np.signbit(theirs)).all(), name
