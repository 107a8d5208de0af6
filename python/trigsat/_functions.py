"""The two functions of pycosat."""

import os
from collections.abc import Iterator
from typing import Literal, Unpack

from ._solver import Solver, integer, last_model
from ._types import Formula, Options, Variables


def solve(
    clauses: Formula | os.PathLike[str],
    vars: int = -1,
    verbose: int = 0,
    prop_limit: int = 0,
    **options: Unpack[Options],
) -> list[int] | Literal["UNSAT", "UNKNOWN"]:
    """Return a model as a list of literals, or "UNSAT", or "UNKNOWN" at a limit.

    Like the command, this fixes symmetries and simplifies before it searches.

    Args:
        clauses: as for Solver.append_formula.
        vars: the number of variables, if the clauses do not name the last.
        verbose: has no effect.
        prop_limit: the propagations after which to give up; 0 is no limit.
        options: as for Solver.
    """
    with Solver(one_shot=True, prop_limit=prop_limit, **options) as solver:
        _load(solver, clauses, vars)
        answer = solver.solve()
        if answer is None:
            return "UNKNOWN"
        return last_model(solver) if answer else "UNSAT"


def itersolve(
    clauses: Formula | os.PathLike[str],
    vars: int = -1,
    verbose: int = 0,
    prop_limit: int = 0,
    *,
    over: Variables | None = None,
    **options: Unpack[Options],
) -> Iterator[list[int]]:
    """Return an iterator over all models.

    The arguments are those of solve. prop_limit is for all models together, and ends
    the iterator early, as in pycosat. time_limit is for each model. With over, the
    models differ on those variables, and have only their literals.

    Raises:
        TimeoutError: from the iterator at time_limit, since there may be more models.
    """
    solver = Solver(prop_limit=prop_limit, **options)
    _load(solver, clauses, vars)  # Bad input raises here, and not at the first model.
    # A proof is of the clauses together with those that enum_models adds, which the caller can rebuild.
    proves = options.get("proof") is not None or options.get("verify", False)
    found = solver.enum_models(over=over) if proves else solver.all_models(over)

    def models() -> Iterator[list[int]]:
        with solver:
            yield from found

    return models()


def _load(solver: Solver, clauses: Formula | os.PathLike[str], variables: int) -> None:
    solver.append_formula(clauses)
    variables = integer("vars", variables)
    if variables > solver.nof_vars():
        solver.add_clause([variables, -variables])
