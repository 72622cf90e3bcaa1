"""An ensemble on a Dask cluster: how fast does an urban aerosol lose half of its particles?

Run it as it is for a cluster of two processes on this machine, or pass the address of a Dask
scheduler whose workers have smolcore installed.
"""

import sys

import numpy as np
from distributed import Client, LocalCluster

import smolcore as sc

DIAMETERS = [10e-9, 30e-9, 100e-9]  # m
NUMBERS = [1e11, 1e12, 1e13]  # per m³
TIMES = np.geomspace(1, 1e5, 41)  # s


def half_lives(client: Client) -> None:
    """Solve for each diameter and number on the cluster, and print the table."""
    cases = [(diameter, number) for diameter in DIAMETERS for number in NUMBERS]
    problems = [
        {"initial": sc.distributions.lognormal(number, np.pi / 6 * diameter**3, 1.5**3)}
        for diameter, number in cases
    ]
    kernel = sc.physical.fuchs(temperature=293.15, pressure=101325, density=1000)
    results = sc.solve_many(problems, executor=client, kernel=kernel, t=TIMES, rtol=1e-4)

    print("diameter/nm  number/m^-3  half-life/s")
    for (diameter, number), result in zip(cases, results, strict=True):
        if isinstance(result, Exception):
            answer = f"failed: {result}"
        else:
            answer = f"{np.interp(2, number / result.moment(0), TIMES):11.0f}"
        print(f"{diameter * 1e9:11.0f}  {number:11.0e}  {answer}")


def local_cluster() -> LocalCluster:
    """Two worker processes that only this machine can reach."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Dask serves health checks over HTTP even without a dashboard.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with Client(sys.argv[1]) as client:
            half_lives(client)
    else:
        with local_cluster() as cluster, Client(cluster) as client:
            half_lives(client)
