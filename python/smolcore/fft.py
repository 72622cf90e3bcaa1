"""Measured FFT plans for uniform and discrete grids.

Transforms are planned by FFTW's estimate, which is instant and gives the same bits in every run.
Where FFTW has timed a transform (its "wisdom"), solvers made afterwards use the fastest plan
instead. Results then differ in their last bits.
"""

import os
from pathlib import Path

from smolcore import _core
from smolcore._grids import DiscreteGrid, UniformGrid

__all__ = ["forget_wisdom", "load_wisdom", "measure", "save_wisdom"]


def __dir__() -> list[str]:
    return __all__


def measure(grid: UniformGrid | DiscreteGrid) -> None:
    """Time every transform that a solve on `grid` can use. This takes seconds.

    >>> sc.fft.measure(sc.DiscreteGrid(64))
    >>> sc.fft.save_wisdom("plans.wisdom")
    >>> sc.fft.forget_wisdom()
    """
    if not isinstance(grid, UniformGrid | DiscreteGrid):
        raise TypeError(f"only a UniformGrid or a DiscreteGrid uses FFTs, not {grid!r}")
    _core.fft_measure(grid._core)


def save_wisdom(path: str | os.PathLike[str]) -> None:
    """Write all that has been measured or loaded to a file."""
    Path(path).write_text(_core.fft_export_wisdom(), encoding="ascii")


def load_wisdom(path: str | os.PathLike[str]) -> None:
    """Add the wisdom in a file that `save_wisdom` wrote, with the same build on a like machine."""
    wisdom = Path(path).read_text(encoding="ascii", errors="replace")
    try:
        _core.fft_import_wisdom(wisdom)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def forget_wisdom() -> None:
    """Go back to estimated plans."""
    _core.fft_forget_wisdom()
