"""Size distributions in terms of x, the conserved size (mass or volume), in any unit.

For distributions in terms of diameter see `smolcore.aerosol`.
"""

from __future__ import annotations

from smolcore import _values
from smolcore._distribution import Distribution, named_distribution

__all__ = ["exponential", "gamma", "lognormal", "monodisperse"]


def monodisperse(number: float = 1, size: float = 1) -> Distribution:
    """`number` particles, all of one `size`."""
    return _named("monodisperse", number=number, size=size)


def exponential(number: float = 1, mean: float = 1) -> Distribution:
    """The density (number / mean) exp(-x / mean)."""
    return _named("exponential", number=number, mean=mean)


def gamma(number: float = 1, mean: float = 1, shape: float = 1) -> Distribution:
    """A density proportional to x^(shape - 1) exp(-shape x / mean).

    >>> gamma(number=10, mean=3, shape=2).moment(1)
    30.0
    """
    return _named("gamma", number=number, mean=mean, shape=shape)


def lognormal(number: float, median: float, gsd: float) -> Distribution:
    """A normal distribution of ln x, with mean ln(median) and standard deviation ln(gsd).

    Both describe x itself. For a mode stated by its diameters use `smolcore.aerosol.lognormal`.
    """
    return _named("lognormal", number=number, median=median, gsd=gsd)


def _named(name: str, **parameters: float) -> Distribution:
    values = {key: _values.number(key, value) for key, value in parameters.items()}
    text = f"{name}({', '.join(f'{key}={value:g}' for key, value in values.items())})"
    return Distribution._from_recipe(named_distribution, name, *values.values(), text=text)
