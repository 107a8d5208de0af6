"""Times how soon Ctrl-C ends a call of the installed package.

Usage: python python/bench/ctrl_c.py [CLAUSES]
"""

import os
import random
import signal
import sys
import threading
import time

import trigsat


def random_formula(clauses: int) -> list[list[int]]:
    rng, variables = random.Random(1), clauses // 5
    return [[rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(3)] for _ in range(clauses)]


def ctrl_c(solver: trigsat.Solver, after: float) -> float:
    pressed = []

    def press() -> None:
        pressed.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Timer(after, press).start()
    try:
        solver.solve()
    except KeyboardInterrupt:
        return time.perf_counter() - pressed[0]
    raise SystemExit("the formula is too easy: give more clauses")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    formula = random_formula(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
    with trigsat.Solver(bootstrap_with=formula) as solver:
        for after in (0.01, 0.1, 0.5, 1, 2):
            print(f"Ctrl-C after {after} s raises in {ctrl_c(solver, after):.3f} s")


if __name__ == "__main__":
    main()
