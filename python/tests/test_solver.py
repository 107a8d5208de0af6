"""Limits, interrupts, options and proofs."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import COMMAND, GUARD, endless, pigeons

import trigsat


def test_a_budget_limits_each_limited_call_and_no_other():
    with trigsat.Solver(bootstrap_with=pigeons(7), threads=1) as solver:
        solver.conf_budget(50)
        for calls in (1, 2, 3):
            assert solver.solve_limited() is None
            assert 50 * calls <= solver.accum_stats()["conflicts"] < 60 * calls
        assert solver.solve() is False
        assert solver.add_clause([1], no_return=False) is False


def test_time_limits():
    with trigsat.Solver(bootstrap_with=endless(), time_limit=0.02) as solver:
        assert solver.solve([GUARD]) is None
        assert solver.solve_limited([GUARD], time_limit=0.01) is None
        pytest.raises(TimeoutError, list, solver.enum_models([GUARD]))
        assert solver.get_status() is None
        assert solver.solve([-GUARD], time_limit=float("inf")) is True
        assert 0 < solver.time() < solver.time_accum()
    assert trigsat.solve([*endless(), [GUARD]], time_limit=0.02) == "UNKNOWN"
    assert trigsat.solve([*endless(), [GUARD]], time_limit=0.02, prop_limit=10**15) == "UNKNOWN"


def test_another_thread_runs_meanwhile_and_can_interrupt():
    with trigsat.Solver(bootstrap_with=endless(), threads=2) as solver, ThreadPoolExecutor() as pool:
        call = pool.submit(solver.solve_limited, [GUARD], expect_interrupt=True)
        try:
            while solver.accum_stats()["conflicts"] == 0 and not call.done():
                time.sleep(0.001)
            for other in (solver.solve, solver.get_model, solver.delete, lambda: solver.add_clause([])):
                with pytest.raises(RuntimeError, match="in use"):
                    other()
        finally:
            solver.interrupt()
        assert call.result() is None
        assert solver.solve([-GUARD]) is None
        solver.clear_interrupt()
        assert solver.solve([-GUARD]) is True


def test_an_answer_lasts_until_the_next_call():
    with trigsat.Solver("g4", [[1], [-2]]) as solver:
        assert (solver.get_status(), solver.get_model(), solver.get_core()) == (None, None, None)
        assert solver.solve()
        solver.append_formula([[-1, 3]] * 30000)
        assert solver.get_model() == [1, -2]
        assert solver.nof_clauses() == 30002
        assert solver.solve([4, -3]) is False
        assert solver.add_clause([], no_return=False) is False
        assert solver.get_core() == [-3]


def test_a_deleted_solver_says_so():
    solver = trigsat.Solver(bootstrap_with=[[1]])
    solver.delete()
    solver.delete()
    solver.interrupt()
    for method in (solver.solve, solver.get_model, solver.get_core, solver.accum_stats, solver.set_phases):
        with pytest.raises(RuntimeError, match="deleted"):
            method()


def test_the_environment_gives_defaults(monkeypatch):
    monkeypatch.setenv("TRIGSAT_THREADS", "5")
    monkeypatch.setenv("TRIGSAT_MEMORY", " ")
    assert [trigsat.Solver(threads=threads).stats()["workers"] for threads in (None, 3)] == [5, 3]
    monkeypatch.setenv("TRIGSAT_BACKEND", "abacus")
    with pytest.raises(ValueError, match="TRIGSAT_BACKEND"):
        trigsat.solve([[1]])
    assert trigsat.solve([[1]], backend="cpu") == [1]


def test_a_deterministic_search_follows_its_seed():
    def search(seed):
        with trigsat.Solver(bootstrap_with=pigeons(6), threads=3, seed=seed, deterministic=True) as solver:
            assert solver.solve() is False
            assert solver.stats()["workers"] == 3
            return solver.accum_stats()

    assert search(1) == search(1) != search(2)


@pytest.mark.parametrize("text", [False, True])
def test_the_command_accepts_the_proof(tmp_path, text):
    clauses, formula, proof = pigeons(6), tmp_path / "pigeons.cnf", tmp_path / "für später.drat"
    formula.write_text(f"p cnf 42 {len(clauses)}\n" + "".join(" ".join(map(str, c)) + " 0\n" for c in clauses))
    with trigsat.Solver(bootstrap_with=clauses[1:], proof=proof, text_proof=text, threads=2) as solver:
        assert solver.solve()
        solver.add_clause(clauses[0])
        assert solver.solve() is False
        assert (b"\0" in proof.read_bytes()) is not text
        check = subprocess.run([COMMAND, "check", formula, "--proof", proof], capture_output=True, text=True)
        assert "s VERIFIED" in check.stdout.splitlines()

    before = formula.read_text()
    with pytest.raises(OSError, match="looks like a formula"):
        trigsat.Solver(proof=formula)
    assert formula.read_text() == before


def test_a_proofs_name_promises_no_other_format(tmp_path):
    with pytest.raises(ValueError, match="not LRAT"):
        trigsat.Solver(proof=tmp_path / "out.lrat")
