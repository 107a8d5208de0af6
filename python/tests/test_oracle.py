"""The same seeded calls go to trigsat, PySAT and pycosat, and brute force checks each answer."""

import os
import random

import pytest
from helpers import GUARD, VARS, Oracle, endless, pigeons, random_clauses, random_literals, require

import trigsat

SEEDS = range(int(os.environ.get("TRIGSAT_SEEDS", "300")))


@pytest.fixture(params=["trigsat", "pysat"])
def make_solver(request):
    if request.param == "pysat":
        solvers = pytest.importorskip("pysat.solvers", reason="needs python-sat")
        return lambda seed, clauses: solvers.Solver(name="minisat22", bootstrap_with=clauses)
    return lambda seed, clauses: trigsat.Solver(
        bootstrap_with=clauses, threads=1 + seed % 4, backend="cpu", seed=seed, deterministic=seed % 5 == 0
    )


@pytest.fixture(params=["trigsat", "pycosat"])
def functions(request):
    return trigsat if request.param == "trigsat" else require("pycosat", "python3-pycosat")


def check_answer(solver, oracle, assumptions, answer):
    oracle.name(assumptions)
    assert answer is oracle.allows(assumptions)
    assert solver.get_status() is answer
    model, core = solver.get_model(), solver.get_core()
    if answer:
        assert [abs(literal) for literal in model] == list(range(1, oracle.vars + 1))
        assert oracle.allows(model + assumptions)
        assert core is None
    else:
        assert model is None
        assert core != []
        assert set(core or []) <= set(assumptions)
        assert not oracle.allows(core or [])


def make_call(solver, oracle, rng):
    """Make one random call and check it. Return its name, and its answer if it has one."""
    literals = random_literals(rng, rng.randint(1, 4))
    assumptions = literals[1:]
    names = ["add_clause", "append_formula", "set_phases", "solve", "solve_limited", "interrupt", "enum_models"]
    (name,) = rng.choices(names, weights=[8, 3, 2, 12, 4, 1, 1])
    answer = None
    if name == "add_clause":
        oracle.add(literals)
        assert solver.add_clause(literals, no_return=False) or not oracle.allows([])
    elif name == "append_formula":
        clauses = random_clauses(rng, rng.randint(0, 4))
        solver.append_formula(clauses)
        for clause in clauses:
            oracle.add(clause)
    elif name == "set_phases":
        solver.set_phases(literals)
        oracle.name(literals)
    elif name == "solve":
        answer = solver.solve(assumptions=assumptions)
        check_answer(solver, oracle, assumptions, answer)
    elif name == "solve_limited":
        budget = rng.choice((-1, 0, 1, 2, 10**6))
        solver.conf_budget(budget)
        answer = solver.solve_limited(assumptions=assumptions)
        oracle.name(assumptions)
        if answer is not None or budget not in (1, 2):
            check_answer(solver, oracle, assumptions, answer)
    elif name == "interrupt":
        solver.interrupt()
        # MiniSat still answers for clauses that it has refuted.
        assert solver.solve_limited(expect_interrupt=True) is None or not oracle.allows([])
        assert solver.get_model() is None
        solver.clear_interrupt()
    else:
        assumptions = literals + random_literals(rng, 2)
        oracle.name(assumptions)
        models = sorted(solver.enum_models(assumptions=assumptions))
        assert models == oracle.models(assumptions)
        for model in models:
            oracle.add([-literal for literal in model])
    assert solver.nof_vars() == oracle.vars
    return name, answer


def test_call_sequences(make_solver):
    seen = set()
    for seed in SEEDS:
        print("seed", seed)
        rng = random.Random(seed)
        clauses = random_clauses(rng, rng.randint(1, 12), rng.randint(3, VARS))
        oracle = Oracle(clauses)
        with make_solver(seed, clauses) as solver:
            seen |= {make_call(solver, oracle, rng) for _ in range(40)}
            assert set(solver.accum_stats()) == {"restarts", "conflicts", "decisions", "propagations"}
    assert {(name, answer) for name in ("solve", "solve_limited") for answer in (True, False)} <= seen


def test_phases_choose_the_model(make_solver):
    for seed in range(20):
        clauses = random_clauses(random.Random(seed), 8, 6)
        with make_solver(4 * seed, clauses) as solver:
            for model in Oracle(clauses).models():
                solver.set_phases(model)
                assert solver.solve()
                assert solver.get_model() == model


def test_solve_and_itersolve(functions):
    answers = set()
    for seed in SEEDS:
        print("seed", seed)
        rng = random.Random(seed)
        clauses, variables = random_clauses(rng, rng.randint(0, 20), 6), rng.randint(-1, 7)
        oracle = Oracle(clauses)
        oracle.name([max(variables, 0)])
        models = oracle.models()
        assert functions.solve(clauses, vars=variables) in (models or ["UNSAT"])
        assert sorted(functions.itersolve(iter(clauses), vars=variables)) == models
        answers.add(bool(models))
    assert answers == {True, False}


@pytest.mark.parametrize("prop_limit", [0, 10**15])
def test_itersolve_raises_at_the_time_limit(prop_limit):
    # With 901 true there is one model. With 901 false the clauses are far beyond any solver.
    rng = random.Random(1)
    hard = [[901, *(v * rng.choice((1, -1)) for v in rng.sample(range(1, 901), 3))] for _ in range(4200)]
    clauses = hard + [[-901, v] for v in range(1, 901)]
    with pytest.raises(TimeoutError, match="more models"):
        list(trigsat.itersolve(clauses, prop_limit=prop_limit, time_limit=0.1, threads=1))
    assert trigsat.solve([*hard, [-901]], prop_limit=prop_limit, time_limit=0.1, threads=1) == "UNKNOWN"
    assert len(list(trigsat.itersolve([[1, 2]], prop_limit=prop_limit, time_limit=60))) == 3


def test_edges_of_solve_and_itersolve(functions):
    assert functions.solve([]) == []
    assert list(functions.itersolve([])) == [[]]
    assert functions.solve([[]]) == "UNSAT"
    assert functions.solve([*endless(), [GUARD]], prop_limit=100) == "UNKNOWN"
    assert functions.solve(pigeons(5), prop_limit=10**9) == "UNSAT"
    assert list(functions.itersolve(pigeons(8), prop_limit=100)) == []
    assert 0 < len(list(functions.itersolve([list(range(1, 13))], prop_limit=1000))) < 4095
    for function in (functions.solve, functions.itersolve):
        pytest.raises(ValueError, function, [[1, 0]])
        pytest.raises(TypeError, function, [["1"]])
        pytest.raises(TypeError, function, None)
        pytest.raises(TypeError, function, [[1]], vars="2")
