"""A parallel SAT solver, with the interfaces of PySAT and pycosat.

>>> with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as solver:
...     solver.solve(assumptions=[-3]), solver.get_model()
(True, [-1, 2, -3])
>>> solve([[1], [-1]])
'UNSAT'
"""

from ._functions import itersolve, solve
from ._solver import Solver

__all__ = ["Solver", "itersolve", "solve"]

__version__: str


def __getattr__(name: str) -> str:
    """Look __version__ up when it is asked for, since that takes longer than the package's import."""
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib.metadata import version

    return version(__name__)
