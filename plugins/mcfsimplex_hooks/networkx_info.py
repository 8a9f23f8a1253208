"""What networkx reads about the backend while it is itself being imported."""

_LOWER = {"lower : str, optional": "The edge attribute that holds a lower bound on the flow."}


def get_info() -> dict[str, object]:
    solvers = (
        "capacity_scaling",
        "max_flow_min_cost",
        "min_cost_flow",
        "min_cost_flow_cost",
        "network_simplex",
    )
    functions = {name: {"additional_parameters": _LOWER} for name in solvers}
    return {
        "backend_name": "mcfsimplex",
        "project": "mcfsimplex",
        "package": "mcfsimplex",
        "short_summary": "Compiled minimum-cost flows, exact on decimals.",
        "functions": {**functions, "cost_of_flow": {}},
    }
