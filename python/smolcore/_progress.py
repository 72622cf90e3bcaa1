"""The `progress` argument of a solve: nothing, a bar or a callback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from smolcore._extras import require


@contextmanager
def reporter(progress: object) -> Iterator[Callable[[float], None] | None]:
    """Yield the function to call with the fraction done, or None if nobody listens."""
    if progress is None or isinstance(progress, bool | np.bool_):
        if progress:
            with _bar() as advance:
                yield advance
        else:
            yield None
    elif callable(progress):
        yield progress
    else:
        raise TypeError(
            "progress must be True for a bar, a function of the fraction done, or None; "
            f"got {type(progress).__name__}"
        )


@contextmanager
def _bar() -> Iterator[Callable[[float], None]]:
    tqdm = require("tqdm.auto", "progress=True").tqdm
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, desc="solving", bar_format=layout, miniters=0) as bar:

        def advance(fraction: float) -> None:
            bar.update(max(0.0, min(fraction, 1.0) - bar.n))

        yield advance
        advance(1.0)
