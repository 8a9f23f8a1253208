"""Solves many random small networks of every kind, against the exact oracle.

    python tests/long_run.py [COUNT [FIRST_SEED]]

It prints each seed that disagrees. A network that takes a minute ends the run as a hang.
"""

import faulthandler
import random
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from mcfsimplex.engine.run import ALGORITHMS
from support.cases import AMOUNT_KINDS, COST_KINDS, check, random_case

BATCH = 500


def draw(seed):
    rng = random.Random(seed)
    kinds = rng.choice(list(COST_KINDS)), rng.choice(list(AMOUNT_KINDS))
    algorithm = rng.choice(["auto", rng.choice(ALGORITHMS)])
    return random_case(rng, *kinds), algorithm, kinds


def run_batch(seeds):
    tally = Counter()
    for seed in seeds:
        faulthandler.dump_traceback_later(60, exit=True)
        case, algorithm, kinds = draw(seed)
        try:
            tally[str(check(case, algorithm=algorithm).status)] += 1
        except Exception as error:
            tally["disagreed"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(seed, *kinds, algorithm, f"{place.name}:{place.lineno}", repr(error), flush=True)
    faulthandler.cancel_dump_traceback_later()
    return tally


def main(count=1_000_000, first=0):
    seeds = range(first, first + count)
    batches = [seeds[start : start + BATCH] for start in range(0, count, BATCH)]
    with ProcessPoolExecutor() as pool:
        tally = sum(pool.map(run_batch, batches), Counter())
    print(f"{count:,} networks: {dict(tally)}")
    return int(tally["disagreed"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
