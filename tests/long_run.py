"""Solves many random small networks of every kind, against the exact oracle.

    python tests/long_run.py [COUNT [FIRST_SEED]]

It prints each seed that disagrees. A minute of work on one network ends the run as a hang.
"""

import faulthandler
import random
import signal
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
    faulthandler.register(signal.SIGVTALRM, chain=True)
    for seed in seeds:
        signal.setitimer(signal.ITIMER_VIRTUAL, 60)
        case, algorithm, kinds = draw(seed)
        try:
            tally[str(check(case, algorithm=algorithm).status)] += 1
        except Exception as error:
            tally["disagreed"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(seed, *kinds, algorithm, f"{place.name}:{place.lineno}", repr(error), flush=True)
    return tally


def main(count=1_000_000, first=0):
    seeds = range(first, first + count)
    batches = [seeds[start : start + BATCH] for start in range(0, count, BATCH)]
    with ProcessPoolExecutor() as pool:
        tally = Counter()
        for done, batch in enumerate(pool.map(run_batch, batches), 1):
            tally += batch
            if done % 100 == 0:
                print(f"{tally.total():,} so far", file=sys.stderr, flush=True)
    print(f"{count:,} networks: {dict(tally)}")
    return int(tally["disagreed"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
