"""Does the tasks of interfaces.py through the installed package: client.py TASK FILE THREADS COUNT"""

import itertools
import sys

import trigsat


def main(task: str, path: str, threads: int, count: int) -> int:
    solver = trigsat.Solver(threads=threads, backend="cpu", one_shot=task == "solve", deterministic=task == "solve")
    solver.append_file(path)
    variables = solver.nof_vars()
    if task == "solve":
        return int(solver.solve() is True)
    if task == "calls":
        return sum(solver.solve([i % variables + 1, -(i * 7 % variables + 1)]) is True for i in range(count))
    return sum(1 for _ in itertools.islice(solver.all_models(), count))


if __name__ == "__main__":
    print(main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])))
