"""The incremental solver, under the names that PySAT gives to its methods."""

import json
import operator
import os
from collections.abc import Iterable, Iterator
from typing import Any, Self, SupportsIndex

from . import _native
from ._types import Formula, Literals, Progress, ProofFormat, Variables

_LIBRARY = os.fsencode(os.path.join(os.path.dirname(os.path.abspath(__file__)), "libtrigsat.abi3.so"))

_ANSWERS = {10: True, 20: False, 0: None}  # by IPASIR's status
_MOST = 2**63 - 1  # conflicts or propagations
_VARIABLES = ("TRIGSAT_THREADS", "TRIGSAT_MEMORY", "TRIGSAT_BACKEND", "TRIGSAT_DEVICE")


class Solver:
    """An incremental SAT solver that uses all cores.

    A literal is a variable from 1 to 2**28, or its negation. Bad input raises
    ValueError or TypeError and changes nothing. A solver takes one call at a time;
    only interrupt, clear_interrupt and the statistics may overlap another.
    """

    def __init__(
        self,
        name: str = "trigsat",
        bootstrap_with: Formula | os.PathLike[str] | None = None,
        use_timer: bool = False,
        *,
        threads: int | None = None,
        memory: int | str | None = None,
        backend: str | None = None,
        device: int | str | None = None,
        seed: int = 0,
        deterministic: bool = False,
        proof: str | os.PathLike[str] | None = None,
        proof_format: ProofFormat | None = None,
        text_proof: bool = False,
        no_new_variables: bool = False,
        verify: bool = False,
        time_limit: float | None = None,
        prop_limit: int = 0,
        progress: Progress | None = None,
        one_shot: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        with_proof: bool = False,
        native_card: bool = False,
    ) -> None:
        """Make a solver.

        The variables TRIGSAT_THREADS, TRIGSAT_MEMORY, TRIGSAT_BACKEND and TRIGSAT_DEVICE
        replace the defaults of those four keywords.

        Args:
            name: has no effect; in PySAT it chooses the solver.
            bootstrap_with: the first clauses, as for append_formula.
            use_timer: has no effect, since calls are always timed.
            threads: the number of workers; by default the CPUs that the process may use.
            memory: the most that the solver takes, in bytes or like "8G"; by default
                what the machine, the container or Slurm's allocation leaves.
            backend: "auto", "cuda", "opencl" or "cpu".
            device: which devices of that backend, like 1, "0,2" or "all".
            seed: varies the search.
            deterministic: makes the same calls give the same models, cores and proof.
            proof: a file for a proof.
            proof_format: "drat", "sr", "idrup", or with one_shot "lrat"; by default as
                the file's name ends, or else DRAT.
            text_proof: writes the proof as text instead of binary.
            no_new_variables: keeps the proof to the input's variables.
            verify: checks each False, with its core, before the call returns.
            time_limit: the seconds after which a call gives up and returns None.
            prop_limit: the propagations of all calls together, after which each
                returns None; 0 is no limit.
            progress: is given what stats returns, about ten times a second during a
                long call, on the caller's thread. An exception from it ends the call.
            one_shot: promises a single call, which then fixes symmetries and
                simplifies before it searches.
            incr: has no effect; PySAT's tools pass it.
            warm_start: likewise.
            with_proof: must be False; give proof instead.
            native_card: must be False; see supports_atmost.
        """
        if not isinstance(name, str):
            raise TypeError("the first argument is a name, as in PySAT: give clauses as bootstrap_with=")
        if with_proof or native_card:
            raise NotImplementedError("give proof= in place of with_proof, and clauses in place of native_card")
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be callable, not {type(progress).__name__}")
        options = [
            *(f"{name}={os.environ.get(name, '')}" for name in _VARIABLES),
            f"seed={integer('seed', seed)}",
            f"deterministic={bool(deterministic):d}",
            f"text-proof={bool(text_proof):d}",
            f"no-new-variables={bool(no_new_variables):d}",
            f"verify={bool(verify):d}",
            f"one-shot={bool(one_shot):d}",
            f"propagations={min(max(integer('prop_limit', prop_limit), 0), _MOST)}",
        ]
        if backend is not None:
            options.append(f"backend={backend}")
        if threads is not None:
            options.append(f"threads={integer('threads', threads)}")
        if memory is not None:
            options.append(f"memory={memory if isinstance(memory, str) else integer('memory', memory)}")
        if device is not None:
            options.append(f"device={device}")
        if proof is not None:
            options.append(f"proof={os.fsdecode(proof)}")
        if proof_format is not None:
            options.append(f"proof-format={proof_format}")
        self._may_propagate = not one_shot
        self._progress = None if progress is None else lambda text: progress(json.loads(text))
        self._seconds = 0.0 if time_limit is None else _seconds(time_limit)
        self._conflicts = 0
        self._native = _native.Solver(_LIBRARY, tuple(map(os.fsencode, options)))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free the solver, and close its proof. A second call does nothing."""
        self._native.close()

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Add a clause for good.

        With no_return=False, return False if unit propagation or a call has refuted the clauses.
        """
        self._native.add_clause(clause)
        return None if no_return else not self._is_refuted()

    def append_formula(self, formula: Formula | os.PathLike[str], no_return: bool = True) -> bool | None:
        """Add all of these clauses, or none if one is bad. Return as add_clause does.

        A buffer of integers has a clause in each row, or is flat with a 0 after each clause.
        A pathlib.Path goes to append_file.
        """
        if isinstance(formula, os.PathLike):
            self.append_file(formula)
        else:
            self._native.add_formula(formula)
        return None if no_return else not self._is_refuted()

    def append_file(self, path: str | os.PathLike[str]) -> None:
        """Add the clauses and XOR lines of a DIMACS file, which may be compressed.

        A solver that has taken only a part of the file, before an error or Ctrl-C, answers no more.
        """
        self._native.load(os.fsencode(path))

    def add_xor_clause(self, lits: Iterable[SupportsIndex], value: bool = True) -> None:
        """Add for good that the XOR of the literals has this value. A solver with a proof refuses it."""
        lits = list(lits)
        if value:
            self._native.add_xor(lits)
        elif lits:
            first = lits[0]  # One that is no literal stays as it is, and is refused.
            self._native.add_xor([first if isinstance(first, bool) else -integer("a literal", first), *lits[1:]])

    def _is_refuted(self) -> bool:
        if not self._native.refuted and self._may_propagate:
            self._native.propagate(())
        return self._native.refuted

    def propagate(self, assumptions: Literals = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Return whether unit propagation under the assumptions ends without a conflict, and the literals that it sets.

        Those include the assumptions, but no literal that is known to hold without any.
        phase_saving has no effect.
        """
        return self._native.propagate(assumptions)

    def supports_atmost(self) -> bool:
        """Return False: a cardinality constraint has to be encoded, as pysat.card does."""
        return False

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: a call keeps what it can of the last one's assignment in any case."""

    def set_phases(self, literals: Literals = ()) -> None:
        """Have every later decision on these literals' variables make them true."""
        self._native.set_phases(literals)

    def solve(
        self, assumptions: Literals = (), *, time_limit: float | None = None, minimal_core: bool = False
    ) -> bool | None:
        """Return whether the clauses have a model in which the assumptions are true.

        The result is None after an interrupt or at the time limit, which is the
        solver's own unless one is given here. With minimal_core, a call that finds
        no model goes on until get_core has no assumption that could be left out.
        """
        return self._solve(assumptions, 0, time_limit, minimal_core)

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False, *, time_limit: float | None = None
    ) -> bool | None:
        """Like solve, but also return None when conf_budget's conflicts are spent.

        expect_interrupt has no effect, since every call can be interrupted.
        """
        return self._solve(assumptions, self._conflicts, time_limit, False)

    def _solve(self, assumptions: Literals, conflicts: int, time_limit: float | None, minimal: bool) -> bool | None:
        seconds = self._seconds if time_limit is None else _seconds(time_limit)
        return _ANSWERS[self._native.solve(assumptions, conflicts, seconds, minimal, self._progress)]

    def conf_budget(self, budget: int = -1) -> None:
        """Limit the conflicts of each later solve_limited, over all workers. 0 or -1 is no limit."""
        self._conflicts = min(max(integer("budget", budget), 0), _MOST)

    def interrupt(self) -> None:
        """Make the call under way return None, and every call until clear_interrupt.

        This is safe from any thread, from a signal's handler, and after delete.
        """
        self._native.interrupt(True)

    def clear_interrupt(self) -> None:
        """Undo interrupt."""
        self._native.interrupt(False)

    def get_status(self) -> bool | None:
        """Return the last call's result, or None before the first.

        The result is False if unit propagation refutes the clauses with those that have come since.
        """
        if self._native.grown and self._is_refuted():
            return False
        return _ANSWERS[self._native.status]

    def get_model(self) -> list[int] | None:
        """Return the true literal of each variable in order, if the last call returned True."""
        return self._native.model(None)

    def get_core(self) -> list[int] | None:
        """Return assumptions that cannot all be true, if the last call returned False and needed some."""
        return self._native.failed()

    def enum_models(self, assumptions: Literals = (), *, over: Variables | None = None) -> Iterator[list[int]]:
        """Yield each model in which the assumptions are true, and rule it out for good.

        With over, the models differ on those variables, and have only their literals.
        At the end get_status is False, or None if an interrupt cut the list short.

        Raises:
            TimeoutError: at the solver's time limit, since there may be more models.
        """
        if isinstance(assumptions, Iterator):
            assumptions = list(assumptions)
        for model in self._models(assumptions, None if over is None else list(over)):
            self.add_clause([-literal for literal in model])
            yield model

    def all_models(self, over: Variables | None = None) -> Iterator[list[int]]:
        """Like enum_models, but it does not slow down or grow as the models add up.

        It uses the solver up, which then takes no more clauses and no assumptions.
        """
        variables = None if over is None else list(over)
        self._native.enumerate(variables)
        self._may_propagate = False
        return self._models((), variables)

    def _models(self, assumptions: Literals, over: Literals | None) -> Iterator[list[int]]:
        while answer := self._solve(assumptions, 0, None, False):
            yield last_model(self, over)
        if answer is None and 0 < self._seconds <= self.time():
            raise TimeoutError("time_limit is reached, and there may be more models")

    def nof_vars(self) -> int:
        """Return the highest variable that a clause, an assumption or a phase has named."""
        return self._native.vars

    def nof_clauses(self) -> int:
        """Return how many clauses have been added."""
        return self._native.clauses

    def accum_stats(self) -> dict[str, int]:
        """Return the restarts, conflicts, decisions and propagations of all workers and calls."""
        stats = self.stats()
        return {name: stats[name] for name in ("restarts", "conflicts", "decisions", "propagations")}

    def stats(self) -> dict[str, Any]:
        """Return all of the solver's figures, under the keys of the command's --stats-json."""
        stats: dict[str, Any] = json.loads(self._native.stats())
        return stats

    def time(self) -> float:
        """Return the seconds that the last call took, by the wall clock."""
        return self._native.time

    def time_accum(self) -> float:
        """Return the seconds that all calls took, by the wall clock."""
        return self._native.time_accum


def last_model(solver: Solver, over: Literals | None = None) -> list[int]:
    """Return the model of a solver whose last call returned True, or its literals for some variables."""
    model = solver._native.model(over)
    if model is None:
        raise RuntimeError("another thread has used the solver before its model was read")
    return model


def integer(name: str, value: SupportsIndex) -> int:
    """Return an argument as an int, or raise a TypeError that names it."""
    if not isinstance(value, int) and not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    return operator.index(value)


def _seconds(time_limit: float) -> float:
    if not hasattr(time_limit, "__float__"):
        raise TypeError(f"time_limit must be a number of seconds, not {type(time_limit).__name__}")
    if not time_limit > 0:
        raise ValueError(f"time_limit is {time_limit}: give seconds above 0, or None")
    return float(time_limit)
