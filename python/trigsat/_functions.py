"""The two functions of pycosat."""

import time
from collections.abc import Iterator
from typing import Literal, Unpack

from ._solver import Solver, integer, last_model, take_model
from ._types import Formula, Options


def solve(
    clauses: Formula, vars: int = -1, verbose: int = 0, prop_limit: int = 0, **options: Unpack[Options]
) -> list[int] | Literal["UNSAT", "UNKNOWN"]:
    """Return a model as a list of literals, or "UNSAT", or "UNKNOWN" at a limit.

    Args:
        clauses: as for Solver.append_formula.
        vars: the number of variables, if the clauses do not name the last.
        verbose: has no effect.
        prop_limit: the propagations after which to give up; 0 is no limit.
        options: as for Solver.
    """
    prop_limit = integer("prop_limit", prop_limit)
    with _load(clauses, vars, options) as solver:
        answer = _solve_within(solver, prop_limit, options.get("time_limit"))
        if answer is None:
            return "UNKNOWN"
        return last_model(solver) if answer else "UNSAT"


def itersolve(
    clauses: Formula, vars: int = -1, verbose: int = 0, prop_limit: int = 0, **options: Unpack[Options]
) -> Iterator[list[int]]:
    """Return an iterator over all models.

    The arguments are those of solve. prop_limit is for all models together, and ends
    the iterator early, as in pycosat. time_limit is for each model.

    Raises:
        TimeoutError: from the iterator at time_limit, since there may be more models.
    """
    prop_limit = integer("prop_limit", prop_limit)
    solver = _load(clauses, vars, options)  # Bad input raises here, and not at the first model.

    def models() -> Iterator[list[int]]:
        with solver:
            while answer := _solve_within(solver, prop_limit, options.get("time_limit")):
                yield take_model(solver)
            if answer is None and not 0 < prop_limit <= solver.accum_stats()["propagations"]:
                raise TimeoutError("time_limit is reached, and there may be more models")

    return models()


def _load(clauses: Formula, variables: int, options: Options) -> Solver:
    solver = Solver(**options)
    solver.append_formula(clauses)
    variables = integer("vars", variables)
    if variables > solver.nof_vars():
        solver.add_clause([variables, -variables])
    return solver


def _solve_within(solver: Solver, propagations: int, time_limit: float | None) -> bool | None:
    """Solve until the solver has made so many propagations in all.

    The library limits conflicts, so this takes slices of those. Each at most doubles
    the conflicts so far, and should spend half of the propagations that are left.
    """
    if propagations <= 0:
        return solver.solve()
    start = time.monotonic()
    while True:
        done = solver.accum_stats()
        left = propagations - done["propagations"]
        seconds = None if time_limit is None else time_limit - (time.monotonic() - start)
        if left <= 0 or (seconds is not None and seconds <= 0):
            return None
        fitting = done["conflicts"] * left // (2 * done["propagations"] + 1)
        solver.conf_budget(max(min(done["conflicts"], fitting), 1))
        answer = solver.solve_limited(time_limit=seconds)
        if answer is not None:
            return answer
