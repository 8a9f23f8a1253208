"""Prints the benchmark's tables: python benchmarks/run.py [SECTION ...]"""

import argparse
from importlib import import_module

SECTIONS = {
    "simplex": "arrays",
    "floats": "arrays",
    "memory": "arrays",
    "networkx": "graphs",
    "pyomo": "models",
    "recognition": "models",
    "small_edits": "warm",
    "large_edits": "warm",
    "pyomo_edits": "warm",
    "many_edits": "warm",
    **dict.fromkeys(("auto", "auto_small", "auto_large", "auto_other", "auto_shuffled"), "methods"),
    "auto_ourgen": "methods",
    **dict.fromkeys(("own_best", "cost_scaling", "threads", "tiny", "huge"), "methods"),
    "pricing": "pricing_rules",
    **dict.fromkeys(("whole_mip", "more_scenarios"), "benders"),
    "lagrangian": "lagrangian",
    **dict.fromkeys(("two_threads", "scenarios"), "batches"),
    **dict.fromkeys(("reading", "reading_growth"), "files"),
    "command": "command",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)}")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=3, help="each figure is their median")
    arguments = parser.parse_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {name!r}")
    for name in arguments.sections or SECTIONS:
        getattr(import_module(SECTIONS[name]), name)(arguments.seed, arguments.rounds)


if __name__ == "__main__":
    main()
