"""networkx's call, on decimal weights."""

import networkx as nx

import mcfsimplex as mcf

G = nx.DiGraph()
G.add_node("Hull", demand=-9)
G.add_node("York", demand=4)
G.add_node("Leeds", demand=5)
G.add_edge("Hull", "York", weight=6.3, capacity=7)
G.add_edge("Hull", "Leeds", weight=11.8)
G.add_edge("York", "Leeds", weight=2.4)

cost, flow = mcf.network_simplex(G)
print(f"Total cost: {cost}")
print(flow)

# The same through networkx's own dispatch.
print(nx.min_cost_flow(G, backend="mcfsimplex"))
