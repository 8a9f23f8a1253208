"""The networkx drop-in against networkx."""

import networkx as nx

import mcfsimplex as mcf
from families import sparse
from timing import heading, race, row


def networkx(seed: int, rounds: int) -> None:
    tail, head, cost, capacity, supply = (column.tolist() for column in sparse(33_000, seed))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply))
    for u, v, weight, limit in zip(tail, head, cost, capacity, strict=True):
        graph.add_edge(u, v, weight=weight, capacity=limit)
    simple = nx.DiGraph(graph)
    for u, v in simple.edges:
        simple[u][v]["capacity"] = sum(edge["capacity"] for edge in graph[u][v].values())

    heading("network_simplex: seconds", "Graph", "Nodes", "Edges", "Ours", "networkx", "Ratio")
    for G in (simple, graph):
        contenders = {
            "ours": lambda G=G: mcf.network_simplex(G)[0],
            "networkx": lambda G=G: nx.network_simplex(G)[0],
        }
        ours, theirs = race(contenders, rounds).values()
        row(type(G).__name__, f"{len(G):,}", f"{G.size():,}", ours, theirs, theirs / ours)
