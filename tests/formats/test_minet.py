"""MINET's problem file and solution report, against their DIMACS twins."""

import pytest

import mcfsimplex as mcf
from mcfsimplex.formats import FormatError, check, read_solution
from support.files import assert_same, parsed, stream, written

ARCS = [(1, 3, 8, 2), (1, 4, 5, 7), (2, 3, 9, 1), (3, 4, 6, 3), (3, 5, 9, 4), (2, 6, 3, 2)]


def minet(arcs, requirements):
    """In the fixed columns of version 1."""
    lines = [f"{len(requirements):5}{len(arcs):5}"]
    lines += ["{:5}{:5}{:10}{:10}".format(*arc) for arc in arcs]
    for start in range(0, len(requirements), 5):
        lines.append("".join(f"{value:10}" for value in requirements[start : start + 5]))
    return "\n".join(lines) + "\n"


def dimacs(arcs, supplies):
    lines = [f"n {node} {supply}" for node, supply in enumerate(supplies, 1)]
    lines += ["a {} {} 0 {} {}".format(*arc) for arc in arcs]
    return "\n".join([f"p min {len(supplies)} {len(arcs)}", *lines])


def optimum(text):
    return mcf.solve(parsed(text)).objective


CLEAN = minet(ARCS, [-9, -7, 0, 8, 6, 2])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\n".join(",".join(line.split()) for line in CLEAN.splitlines()),
        "Mills and shops\n" + CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\n# from, to, capacity, cost\n"),
        CLEAN.replace("\n", " ! checked\n"),
    ],
    ids=["fixed", "commas", "title", "comments", "trailing"],
)
def test_a_demand_is_positive(text):
    assert_same(parsed(text), parsed(dimacs(ARCS, [9, 7, 0, -8, -6, -2])))
    assert optimum(text) == 79


def test_numbers_that_touch():
    assert parsed(minet([(1, 2, 2147483647, 3)], [-1, 1])).capacity.tolist() == [2147483647]


def test_excess_supply_goes_to_a_dummy_destination():
    slacks = [(1, 7, "free", 0), (2, 7, "free", 0)]
    twin = dimacs(ARCS + slacks, [20, 10, 0, -8, -6, -2, -14])
    assert optimum(minet(ARCS, [-20, -10, 0, 8, 6, 2])) == optimum(twin) == 76
    assert mcf.solve(parsed(minet(ARCS, [-1, -7, 0, 8, 6, 2]))).status == "infeasible"


def test_a_loop_takes_flow_out_of_the_network():
    problem = parsed(minet([(1, 2, 9, 1), (2, 2, 4, -5)], [-10, 3]))
    solution = mcf.solve(problem)
    assert (solution.flow.tolist(), solution.objective) == ([7, 4], -13)
    assert problem.labels == (1, 2, "(outside)")


def test_the_report_holds_an_optimal_dual():
    problem = parsed(CLEAN)
    solution = mcf.solve(problem)
    report = written(problem, "minet", solution=solution).decode()
    records = [line.split() for line in report.splitlines() if line[:6].strip(" -").isdigit()]
    arcs, nodes = records[:6], records[6:]
    assert [node[:2] for node in nodes[1::2]] == [["-2", "1"], ["-4", "-1"], ["-6", "-1"]]
    w, v = ([int(record[-1]) for record in part] for part in (nodes, arcs))
    dual = sum(int(node[-2]) * price for node, price in zip(nodes, w, strict=True))
    for (tail, head, capacity, cost), price, record in zip(ARCS, v, arcs, strict=True):
        assert w[head - 1] - w[tail - 1] - price <= cost
        assert price == 0 or (price > 0 and "U" in record)
        dual -= capacity * price
    assert dual == 79
    assert sum("B" in record for record in records) == 6
    claim = read_solution(stream("\n".join(map(" ".join, records))), problem)
    assert claim.potential.tolist() == solution.potential.tolist()
    check(problem, claim)
    with pytest.raises(FormatError, match="ends after 5 of the 6 nodes"):
        read_solution(stream(report.rsplit("\n", 2)[0]), problem)


def test_an_infeasible_report_gives_what_is_unmet():
    problem = parsed(minet([(1, 2, 3, 1)], [-5, 5]))
    report = written(problem, "minet", solution=mcf.solve(problem, partial=True))
    claim = read_solution(stream(report), problem)
    assert report.startswith(b"NO FEASIBLE SOLUTION")
    assert (claim.status, claim.unmet.tolist()) == ("infeasible", [2, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n1 2 3 4\n", ":2: the file ends after 1 of its 2 arcs"),
        ("2 1\n1 2 3 4\n-1\n", ":3: the file ends after 1 of its 2 requirements"),
        ("2 1\n1 2 3 4\n-1 1 0\n", ":3: there are more requirements"),
        ("2 1\n1 2 3\n-1 1\n", ":2: this arc has 3 fields"),
        ("2 1\n1 3 3 4\n-1 1\n", ":2: the 'to' node '3' is not a node"),
        ("2 1\n1 2 3 4.5\n-1 1\n", ":2: the cost '4.5' is not an integer"),
    ],
)
def test_malformed(text, message):
    with pytest.raises(FormatError, match=message):
        parsed(text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": 1}, "no lower bounds"),
        ({"cost": 0.5}, "only integers"),
        ({"head": [0]}, "no loops"),
        ({"supply": [3, -2]}, "exact balances"),
    ],
)
def test_what_it_cannot_hold_is_refused(change, message):
    network = mcf.Network(**{"tail": [0], "head": [1], "cost": 1, "supply": [2, -2]} | change)
    with pytest.raises(mcf.InputError, match=message):
        written(network, "minet")


def test_no_limit_stays_a_number_for_minet_itself():
    network = mcf.Network([0], [1], 1, [2**40, -(2**40)])
    content = written(network, "minet")
    assert_same(parsed(content), network)
    assert optimum(content.partition(b"#")[0]) == 2**40
