"""What the package has beyond PySAT's basic calls: files, XOR constraints, projections, minimal cores and proofs."""

import gzip
import importlib.metadata
import itertools
import json
import os
import random
import signal
import subprocess
import threading

import pytest
from helpers import ALL_ROWS, COMMAND, GUARD, VARS, Oracle, endless, pigeons, random_clauses, random_literals, rows_with

import trigsat


def dimacs(clauses, variables=0):
    variables = max([variables, *(abs(literal) for clause in clauses for literal in clause)])
    return f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, [*c, 0])) + "\n" for c in clauses)


def timetable():
    """Sixty exams do not fit in eleven slots, which is easy to see only since the slots are interchangeable."""
    rng, slots = random.Random(3), 11
    at = [[exam * slots + slot + 1 for slot in range(slots)] for exam in range(60)]
    clashing = [pair for pair in itertools.combinations(at, 2) if rng.random() < 0.62]
    return at + [[-a, -b] for x, y in clashing for a, b in zip(x, y, strict=True)]


def test_one_shot_solving_is_the_commands(tmp_path):
    formula, figures = tmp_path / "timetable.cnf", tmp_path / "figures.json"
    formula.write_text(dimacs(timetable()))
    subprocess.run([COMMAND, "-q", "-j1", "--deterministic", "--stats-json", figures, formula], capture_output=True)
    with trigsat.Solver(bootstrap_with=formula, threads=1, deterministic=True, one_shot=True) as solver:
        assert solver.solve() is False
        assert solver.stats()["ticks"] == json.loads(figures.read_text())["ticks"]
        with pytest.raises(RuntimeError, match="first Solve"):
            solver.solve()
    assert trigsat.solve(timetable(), threads=1, prop_limit=10**6) == "UNSAT"
    assert trigsat.Solver(bootstrap_with=timetable(), threads=1, prop_limit=10**6).solve() is None


@pytest.mark.parametrize(
    ("name", "options", "proof_format"),
    [
        ("out.sr", {}, "sr"),
        ("out", {"proof_format": "sr", "text_proof": True}, "sr"),
        ("out.lrat", {}, "lrat"),
        ("out", {"proof_format": "lrat", "text_proof": True}, "lrat"),
        ("out.sr", {"proof_format": "drat"}, "drat"),
    ],
)
def test_proof_formats(tmp_path, name, options, proof_format):
    clauses = timetable() if proof_format == "sr" else [[1, -1], [2, 1, 2], *pigeons(6)]
    formula, proof = tmp_path / "f.cnf", tmp_path / name
    formula.write_text(dimacs(clauses))
    assert trigsat.solve(clauses, prop_limit=10**6, proof=proof, **options) == "UNSAT"
    assert (b"\0" in proof.read_bytes()) is not options.get("text_proof", False)
    check = [COMMAND, "check", formula, "--proof", proof, "--proof-format", proof_format]
    assert "s VERIFIED" in subprocess.run(check, capture_output=True, text=True).stdout.splitlines()


@pytest.mark.parametrize("no_new_variables", [False, True])
def test_new_variables_in_a_proof(tmp_path, no_new_variables):
    proof = tmp_path / "out.drat"
    assert trigsat.solve(pigeons(7), proof=proof, text_proof=True, no_new_variables=no_new_variables) == "UNSAT"
    highest = max(abs(int(word)) for word in proof.read_text().split() if word != "d")
    assert (highest <= 7 * 8) is no_new_variables


def test_files(tmp_path):
    path = tmp_path / "für.cnf.gz"
    path.write_bytes(gzip.compress(b"p cnf 4 3\n1 2 0\n-1 0\nx 2 3 0\n"))
    assert sorted(trigsat.itersolve(path)) == [[-1, 2, -3, -4], [-1, 2, -3, 4]]
    assert trigsat.solve(path)[:3] == [-1, 2, -3]
    with trigsat.Solver(bootstrap_with=[[4]]) as solver:
        with pytest.raises(OSError, match="no such file"):
            solver.append_file(tmp_path / "missing.cnf")
        (tmp_path / "queries").write_text("p inccnf\n-4 0\na 1 0\n")
        with pytest.raises(ValueError, match="iCNF"):
            solver.append_file(tmp_path / "queries")
        solver.append_file(str(path))
        assert (solver.solve(), solver.get_model(), solver.nof_clauses()) == (True, [-1, 2, -3, 4], 3)


def test_a_part_of_a_file_gives_no_answer(tmp_path):
    path = tmp_path / "cut.cnf"
    path.write_text("p cnf 2 3\n1 2 0\n-1 zwei 0\n")
    with trigsat.Solver() as solver:
        with pytest.raises(ValueError, match=r"cut\.cnf:3"):
            solver.append_file(path)
        with pytest.raises(ValueError, match="only a part"):
            solver.solve()


def test_ctrl_c_ends_the_loading_of_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    done = threading.Event()

    def write():
        with pipe.open("w") as file:
            file.write("p cnf 2 999999\n" + "1 2 0\n" * 200000)
            file.flush()
            os.kill(os.getpid(), signal.SIGINT)
            done.wait(60)

    handler, writer = signal.signal(signal.SIGINT, signal.default_int_handler), threading.Thread(target=write)
    writer.start()
    try:
        with trigsat.Solver() as solver:
            pytest.raises(KeyboardInterrupt, solver.append_file, pipe)
            with pytest.raises(RuntimeError, match="only a part"):
                solver.solve()
    finally:
        done.set()
        writer.join()
        signal.signal(signal.SIGINT, handler)


def test_xor_constraints_and_projections():
    sizes = set()
    for seed in range(100):
        rng = random.Random(seed)
        clauses = [[VARS, -VARS], *random_clauses(rng, rng.randint(0, 8))]
        xors = [(random_literals(rng, rng.randint(0, 6)), rng.random() < 0.4) for _ in range(2)]
        oracle, over = Oracle(clauses), rng.sample(range(1, VARS + 1), rng.randint(0, VARS))
        for literals, value in xors:
            holding = 0 if value else ALL_ROWS
            for literal in literals:
                holding ^= rows_with(literal)
            oracle.rows &= holding
        wanted = sorted({tuple(model[v - 1] for v in over) for model in oracle.models()})
        sizes.add(len(wanted))
        for method in ("enum_models", "all_models"):
            with trigsat.Solver(bootstrap_with=clauses, threads=1) as solver:
                for literals, value in xors:
                    solver.add_xor_clause(iter(literals), value)
                assert sorted(map(tuple, getattr(solver, method)(over=iter(over)))) == wanted, (seed, method)
                assert solver.get_status() is False
    assert {0, 1} < sizes


def test_all_models_uses_the_solver_up():
    with trigsat.Solver(bootstrap_with=[list(range(1, 13))]) as solver:
        models = solver.all_models()
        assert solver.get_status() is None
        first = [next(models) for _ in range(1000)]
        with pytest.raises(ValueError, match="no assumptions"):
            solver.solve([1])
        with pytest.raises(RuntimeError, match="lists all models"):
            solver.set_phases([1])
        assert len({tuple(model) for model in [*first, *models]}) == 2**12 - 1
    assert sorted(trigsat.itersolve([[1, 2]], over=[7, 2])) == [[-7, -2], [-7, 2], [7, -2], [7, 2]]


@pytest.mark.parametrize("highest", [63, 64, 1000, 20000])
def test_models_of_many_variables(highest):
    chosen = [1, 2, 30, highest // 2 + 2, highest - 2, highest - 1, highest]
    clauses = [chosen, *([v if v % 3 else -v] for v in range(1, highest) if v not in chosen)]
    models = [set(model) for model in trigsat.itersolve(clauses)]
    assert all(len(model) == highest and not any(map(model.isdisjoint, clauses)) for model in models)
    assert len(models) == len({frozenset(model.intersection(chosen)) for model in models}) == 127


def test_minimal_cores():
    shrunk = 0
    for seed in range(200):
        rng = random.Random(seed)
        clauses = [random_literals(rng, 3) for _ in range(25)]
        oracle, assumptions = Oracle(clauses), [rng.choice((v, -v)) for v in range(1, VARS + 1)]
        with trigsat.Solver(bootstrap_with=clauses, threads=1) as solver:
            solver.solve(assumptions)
            plain = solver.get_core() or []
            assert solver.solve(assumptions, minimal_core=True) is oracle.allows(assumptions)
            if core := solver.get_core():
                assert set(core) <= set(assumptions) and not oracle.allows(core)
                assert all(oracle.allows(set(core) - {literal}) for literal in core)
                shrunk += len(core) < len(plain)
    assert shrunk > 10


def test_progress_comes_on_the_callers_thread_and_can_end_the_call():
    seen = []

    def progress(stats):
        seen.append((threading.get_ident(), stats["conflicts"]))
        if len(seen) >= 3 and stats["conflicts"]:
            raise LookupError

    with trigsat.Solver(bootstrap_with=endless(), progress=progress, threads=2) as solver:
        pytest.raises(LookupError, solver.solve, [GUARD])
        assert {thread for thread, _ in seen} == {threading.get_ident()} and seen == sorted(seen)
        seen.clear()
        assert solver.solve([-GUARD])
    pytest.raises(TypeError, trigsat.Solver, progress=True)


def test_the_version_is_the_wheels():
    assert trigsat.__version__ == importlib.metadata.version("trigsat")
    assert not hasattr(trigsat, "version")


def test_idrup_has_each_call(tmp_path):
    proof = tmp_path / "out.idrup"
    with trigsat.Solver(bootstrap_with=[[1, 2]], proof=proof, verify=True) as solver:
        assert solver.solve([-1, -2]) is False
        assert solver.solve([-1]) is True
        calls = [line for line in proof.read_text().splitlines() if line[0] not in "ld"]
    refuted, satisfied = ["q -1 -2 0", "s UNSATISFIABLE", "u -1 -2 0"], ["q -1 0", "s SATISFIABLE", "m -1 2 0"]
    assert calls == ["p idrup", "i 1 2 0", *refuted, *satisfied]


def test_verify_needs_no_file_and_covers_only_clauses():
    assert trigsat.solve(pigeons(6), verify=True) == "UNSAT"
    with trigsat.Solver(verify=True) as solver, pytest.raises(Exception, match="a proof covers only clauses"):
        solver.add_xor_clause([1, 2])
