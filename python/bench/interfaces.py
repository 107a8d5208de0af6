"""Times loading, an easy call, a hard call and enumeration through the command, Go, C and Python, at two sizes.

It needs the installed package, whose command and C library it uses, and Go and a C compiler for the clients.
Each figure is the best of some runs, less that of a run with next to nothing to do, so a process's start is left out.
All interfaces must find the same number of models.
"""

import argparse
import os
import random
import subprocess
import sys
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import trigsat

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
COMMAND = Path(sysconfig.get_path("scripts"), "trigsat")
INTERFACES = ("command", "Go", "C", "Python")


@dataclass(frozen=True)
class Job:
    """A task of the clients on a random formula with three literals in each clause."""

    name: str
    task: str
    variables: int
    clauses: int
    repeats: int = 1  # the calls, or the models
    refuted: bool = False  # the last clause is empty, so that there is no search


JOBS = (
    Job("loading 0.4 M clauses", "solve", 100_000, 400_000, refuted=True),
    Job("loading 3 M clauses", "solve", 750_000, 3_000_000, refuted=True),
    Job("an easy call, 100 variables", "calls", 100, 200, 100_000),
    Job("an easy call, 10,000 variables", "calls", 10_000, 20_000, 1_000),
    Job("a hard call, 200 variables", "solve", 200, 900),
    Job("a hard call, 260 variables", "solve", 260, 1170),
    Job("a model, 25 variables", "models", 25, 25, 100_000),
    Job("a model, 100 variables", "models", 100, 200, 60_000),
)


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    satisfiable: int  # answers


def write_formula(job: Job, path: Path) -> None:
    rng, variables = random.Random(1), range(1, job.variables + 1)
    with path.open("w") as file:
        file.write(f"p cnf {job.variables} {job.clauses + job.refuted}\n")
        for _ in range(job.clauses):
            a, b, c = (v if rng.getrandbits(1) else -v for v in rng.sample(variables, 3))
            file.write(f"{a} {b} {c} 0\n")
        file.write("0\n" * job.refuted)


def write_queries(job: Job, formula: Path, path: Path) -> None:
    """Write the calls that the clients make as an iCNF file."""
    with path.open("w") as file:
        file.write("p inccnf\n" + formula.read_text().partition("\n")[2])
        file.writelines(f"a {i % job.variables + 1} -{i * 7 % job.variables + 1} 0\n" for i in range(job.repeats))


class Bench:
    def __init__(self, folder: Path, threads: int, runs: int, cpu: bool) -> None:
        self.folder, self.threads, self.runs, self.cpu = folder, threads, runs, cpu
        library = Path(trigsat.__file__).with_name("libtrigsat.abi3.so")
        subprocess.run(["go", "build", "-o", folder / "go", "./internal/bench/client"], cwd=ROOT, check=True)
        compiler = [os.environ.get("CC", "cc"), "-O2", f"-I{ROOT / 'cmd/libtrigsat'}"]
        subprocess.run([*compiler, "-o", folder / "c", HERE / "client.c", library], check=True)

    def command_lines(self, job: Job) -> dict[str, list[str | Path]]:
        formula, queries = self.folder / "formula.cnf", self.folder / "queries.icnf"
        write_formula(job, formula)
        if job.task == "calls":
            write_queries(job, formula, queries)
        flags: dict[str, list[str | Path]] = {
            "solve": ["-n", "--deterministic", formula],
            "calls": ["-n", queries],
            "models": [f"--models={job.repeats}", formula],
        }
        task: list[str | Path] = [job.task, formula, str(self.threads), str(job.repeats)]
        return {
            "command": [COMMAND, "-q", "--zero-exit-status", "--backend=cpu", f"-j{self.threads}", *flags[job.task]],
            "Go": [self.folder / "go", *task],
            "C": [self.folder / "c", *task],
            "Python": [sys.executable, HERE / "client.py", *task],
        }

    def run(self, line: list[str | Path]) -> Cost:
        with (self.folder / "output").open("w+b") as output:
            start = time.perf_counter()
            process = subprocess.Popen(line, stdout=output)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = usage.ru_utime + usage.ru_stime if self.cpu else time.perf_counter() - start
            if process.returncode:
                raise SystemExit(f"{line} has failed")
            output.seek(0)
            found = sum(text == b"s SATISFIABLE\n" for text in output) if line[0] == COMMAND else int(output.read())
        return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), found)

    def best(self, job: Job) -> list[Cost]:
        """Return each interface's fastest run. They take turns, so that all meet the same load."""
        lines = self.command_lines(job)
        rounds = [[self.run(lines[name]) for name in INTERFACES] for _ in range(self.runs)]
        if len({cost.satisfiable for costs in rounds for cost in costs}) > 1:
            raise SystemExit(f"the interfaces differ on {job.name}: {rounds}")
        return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]


def duration(seconds: float) -> str:
    return f"{seconds * 1e6:.1f} µs" if seconds < 0.01 else f"{seconds:.3f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2, help="workers (default 2)")
    parser.add_argument("--runs", type=int, default=3, help="of which the best counts (default 3)")
    parser.add_argument("--cpu", action="store_true", help="processor time, in place of the wall clock's")
    parser.add_argument("--only", default="", metavar="TEXT", help="the rows that have this text")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.threads, options.runs, options.cpu)
        idle = bench.best(Job("nothing", "solve", 3, 1))
        print("| |", " | ".join(INTERFACES), "| slowest over fastest |\n|---|" + "---:|" * (len(INTERFACES) + 1))
        for job in JOBS:
            if options.only not in job.name:
                continue
            pairs = list(zip(bench.best(job), idle, strict=True))
            each = [(cost.seconds - start.seconds) / job.repeats for cost, start in pairs]
            print("|", job.name, "|", " | ".join(map(duration, each)), f"| {max(each) / min(each):.2f} |", flush=True)
            if job.task == "models":
                sizes = (f"{(cost.peak_bytes - start.peak_bytes) // cost.satisfiable} B" for cost, start in pairs)
                print("| its share of the peak memory |", " | ".join(sizes), "| |", flush=True)


if __name__ == "__main__":
    main()
