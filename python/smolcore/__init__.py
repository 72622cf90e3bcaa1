"""Smoluchowski's coagulation equation, solved to a requested tolerance."""

from smolcore import aerosol, distributions, fft, kernels, physical, trees
from smolcore._distribution import Distribution
from smolcore._ensemble import solve_many
from smolcore._kernel import Kernel
from smolcore._reader import read_distribution
from smolcore._storage import load
