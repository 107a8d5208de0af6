"""PySAT's own tools run on the solver, and find what brute force does."""

import importlib
import itertools
import random

import pytest
from helpers import VARS, Oracle, random_literals

import trigsat

SEEDS = range(20)


def test_what_the_tools_call():
    with trigsat.Solver("g3", [[1, 2], [-2, 3]], incr=False, warm_start=True, use_timer=True) as solver:
        solver.start_mode(warm=True)
        assert solver.supports_atmost() is False
        assert solver.solve([1, -3])
        solver.interrupt()
        assert solver.propagate([-1], phase_saving=2) == (True, [-1, 2, 3])
        assert solver.propagate([-3, 2])[0] is False
        assert solver.add_clause([-3], no_return=False) is True
        assert (solver.get_status(), solver.get_model()) == (True, [1, -2, -3])
        solver.add_clause([-1])
        assert solver.get_status() is False
        assert solver.append_formula([[4]], no_return=False) is False
    pytest.raises(NotImplementedError, trigsat.Solver, with_proof=True)


@pytest.fixture
def tool(monkeypatch):
    """Returns one of PySAT's modules, with trigsat as the solver of all tools."""
    pytest.importorskip("pysat.examples.rc2", reason="needs python-sat")
    for name in ("rc2", "lsu", "musx", "lbx", "mcsls", "optux", "hitman"):
        monkeypatch.setattr(importlib.import_module(f"pysat.examples.{name}"), "Solver", trigsat.Solver)
    return lambda name: importlib.import_module(f"pysat.examples.{name}")


class Problem:
    """Hard clauses that have a model, and soft ones that cannot all hold."""

    def __init__(self, seed, soft, heaviest):
        rng = random.Random(seed)
        self.hard = [[1, *random_literals(rng, 2)], *(random_literals(rng, 3) for _ in range(8)), [VARS, -VARS]]
        self.soft = [[1], [-1]]
        while len(self.soft) < soft:  # PySAT's tools take two equal unit clauses for one.
            if (clause := random_literals(rng, rng.randint(1, 2), 5)) not in self.soft:
                self.soft.append(clause)
        self.weights = [rng.randint(1, heaviest) for _ in self.soft]
        self.numbers = range(1, soft + 1)

    def formula(self):
        formula = importlib.import_module("pysat.formula").WCNFPlus()
        formula.extend([list(clause) for clause in self.hard])
        formula.extend([list(clause) for clause in self.soft], weights=self.weights)
        return formula

    def cost(self, model):
        return sum(w for w, clause in zip(self.weights, self.soft, strict=True) if not set(clause) & set(model))

    def allows(self, numbers):
        return Oracle(self.hard + [self.soft[n - 1] for n in numbers]).allows([])


def minimal_sets(items, holds):
    found = []
    for size in range(len(items) + 1):
        for chosen in map(set, itertools.combinations(items, size)):
            if not any(smaller <= chosen for smaller in found) and holds(chosen):
                found.append(chosen)
    return in_order(found)


def in_order(sets):
    return sorted(map(sorted, sets))


@pytest.mark.parametrize("options", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_maxsat(tool, options):
    for seed in SEEDS:
        problem = Problem(seed, 30, 9)
        optimum = min(map(problem.cost, Oracle(problem.hard).models()))
        for method in (tool("rc2").RC2, tool("rc2").RC2Stratified):
            with method(problem.formula(), **options) as rc2:
                assert problem.cost(rc2.compute()) == rc2.cost == optimum
                assert isinstance(rc2.oracle, trigsat.Solver)
        problem = Problem(seed, 30, 1)
        with tool("lsu").LSU(problem.formula()) as lsu:
            assert lsu.solve() and lsu.found_optimum()
            assert lsu.cost == min(map(problem.cost, Oracle(problem.hard).models()))


def test_unsatisfiable_subsets_and_correction_sets(tool):
    for seed in SEEDS:
        p = Problem(seed, 8, 1)
        cores = minimal_sets(p.numbers, lambda chosen, p=p: not p.allows(chosen))
        corrections = minimal_sets(p.numbers, lambda chosen, p=p: p.allows(set(p.numbers) - chosen))
        with tool("musx").MUSX(p.formula(), verbosity=0) as musx:
            assert sorted(musx.compute()) in cores
        with tool("optux").OptUx(p.formula()) as optux:
            assert in_order(optux.enumerate()) == cores
        for method, use_cld in itertools.product((tool("lbx").LBX, tool("mcsls").MCSls), (False, True)):
            found = []
            with method(p.formula(), use_cld=use_cld) as lister:
                for correction in lister.enumerate():
                    lister.block(correction)
                    found.append(correction)
            assert in_order(found) == corrections


@pytest.mark.parametrize("kind", ["sorted", "lbx", "mcsls", "sat"])
def test_hitting_sets(tool, kind):
    for seed in SEEDS:
        rng = random.Random(seed)
        sets = [rng.sample(range(1, 9), rng.randint(2, 3)) for _ in range(7)]
        wanted = minimal_sets(range(1, 9), lambda chosen, sets=sets: all(chosen & set(s) for s in sets))
        with tool("hitman").Hitman(bootstrap_with=sets, htype=kind, solver="mgh") as hitman:
            assert in_order(hitman.enumerate()) == wanted
