"""The types of arguments that several modules share."""

import os
from collections.abc import Callable, Iterable
from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias, TypedDict


class Buffer(Protocol):
    """An object with the buffer protocol, as collections.abc has it from Python 3.12 on."""

    def __buffer__(self, flags: int, /) -> memoryview: ...


Literals: TypeAlias = Iterable[SupportsIndex] | Buffer
Formula: TypeAlias = Iterable[Literals] | Buffer
Variables: TypeAlias = Iterable[SupportsIndex]
ProofFormat: TypeAlias = Literal["drat", "sr", "lrat", "idrup"]
Progress: TypeAlias = Callable[[dict[str, Any]], object]


class Options(TypedDict, total=False):
    """The keywords of Solver that solve and itersolve pass on."""

    threads: int | None
    memory: int | str | None
    backend: str | None
    device: int | str | None
    seed: int
    deterministic: bool
    proof: str | os.PathLike[str] | None
    proof_format: ProofFormat | None
    text_proof: bool
    verify: bool
    no_new_variables: bool
    time_limit: float | None
    progress: Progress | None
