"""The types of arguments that several modules share."""

import os
from collections.abc import Iterable
from typing import Protocol, SupportsIndex, TypeAlias, TypedDict


class Buffer(Protocol):
    """An object with the buffer protocol, as collections.abc has it from Python 3.12 on."""

    def __buffer__(self, flags: int, /) -> memoryview: ...


Literals: TypeAlias = Iterable[SupportsIndex] | Buffer
Formula: TypeAlias = Iterable[Literals] | Buffer


class Options(TypedDict, total=False):
    """The keywords of Solver that solve and itersolve pass on."""

    threads: int | None
    memory: int | str | None
    backend: str
    device: int | str | None
    seed: int
    deterministic: bool
    proof: str | os.PathLike[str] | None
    text_proof: bool
    time_limit: float | None
