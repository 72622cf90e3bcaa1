"""The work behind a solution."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Stats(Mapping[str, Any]):
    """The work behind a solution; with an automatic grid, that of the run which was returned.

    Read it by attribute or by key.
    """

    steps: int
    implicit_steps: int
    """Those of `steps` that were implicit."""
    order: int
    transforms: int
    """FFTs, or on a geometric grid passes over the kernel's table."""
    nodes: int
    method: str
    """The stepper: "taylor", "trees", "implicit", or "taylor+implicit" if "auto" used both."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))
