"""The host-model call: 10,000 cells of 64 nodes, two threads against one."""

from collections.abc import Iterator

import numpy as np

import smolcore as sc
from timing import Target, best_times

CELLS = 10_000
NODES = 64


def targets() -> Iterator[Target]:
    """Time one call on one thread and on two."""
    # An urban aerosol from 3 nm to 10 µm, under the Fuchs kernel for one minute.
    smallest = np.pi / 6 * 3e-9**3
    grid = sc.GeometricGrid(smallest, smallest * 10 ** ((NODES - 1.5) / 6), 6)
    assert grid.x.size == NODES
    kernel = sc.physical.fuchs(temperature=293.15, pressure=101325, density=1000)
    aerosol = sc.distributions.lognormal(1e11, np.pi / 6 * 60e-9**3, 1.6**3)
    rng = np.random.default_rng(0)
    start = rng.uniform(0.1, 10, (CELLS, 1)) * aerosol(grid.x)
    rates = rng.uniform(0.8, 1.2, CELLS)

    solvers = {threads: sc.Solver(kernel, grid) for threads in (1, 2)}
    cells = {threads: start.copy() for threads in solvers}

    def advance(threads: int) -> None:
        solvers[threads].advance(cells[threads], 60, rates=rates, threads=threads)

    # Both sets of cells take the same steps, as a host's would.
    one, two = best_times(lambda: advance(1), lambda: advance(2), seconds=0, rounds=30)
    np.testing.assert_array_equal(cells[1], cells[2])
    yield Target(
        f"{CELLS} cells of {NODES} nodes: two threads against one",
        one / two,
        at_least=1.7,
        detail=f"{one / CELLS * 1e6:.1f} and {two / CELLS * 1e6:.1f} microseconds a cell",
    )


if __name__ == "__main__":
    for target in targets():
        print(target)
