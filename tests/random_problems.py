"""Seeded random problems, each checked against a much finer run.

`python tests/random_problems.py FIRST LAST` searches the seeds in that range.
"""

import sys
import time
import warnings

import numpy as np

import smolcore as sc


def random_kernel(random):
    """A kernel of scaled sizes, and its description."""
    a, b = np.sort(random.uniform(-0.6, 1, 2)).round(2)
    a = min(a, round(1.6 - b, 2))
    c = round(10 ** random.uniform(-1, 2), 2)
    kernels = {
        f"power law {a}, {b}": lambda x, y: x**a * y**b + x**b * y**a,
        f"constant + {c} (xy)^{b / 2}": lambda x, y: 1 + c * (x * y) ** (b / 2),
        f"brownian + shear / {c}": sc.kernels.brownian() + sc.kernels.shear() / c,
        "ballistic": sc.kernels.ballistic(),
        f"kink on the diagonal {b}": lambda x, y: 0.3 + np.abs(x**b - y**b),
        f"capped at {c}": lambda x, y: np.minimum(x + y, c),
        f"saturating at {c}": lambda x, y: x * y / (1 + x * y / c),
        f"jump at {c}": lambda x, y: np.where(x + y < c, 1.0, 0.5),
    }
    name = random.choice(list(kernels), p=[0.4, 0.1, 0.1, 0.1, 0.1, 0.07, 0.08, 0.05])
    return kernels[name], name


def random_data(random):
    """A density of scaled sizes with a mass of order 1, and its description."""
    width = round(10 ** random.uniform(-1.5, 0.3), 3)
    apart = 10.0 ** random.integers(2, 9)
    power = round(random.uniform(2.5, 6), 2)
    low = round(random.uniform(0, 1.3), 2)

    def mode(x, median, sigma):
        return np.exp(-((np.log(x / median) / sigma) ** 2) / 2) / (x * sigma * median)

    data = {
        f"lognormal {width}": lambda x: mode(x, 1, width),
        f"modes {apart:g} apart": lambda x: mode(x, 1, 0.5) + 0.3 * mode(x, apart, max(width, 0.2)),
        f"tail x^-{power}": lambda x: (1 + x) ** -power,
        f"singular x^-{low}": lambda x: x**-low * np.exp(-x),
        "gaussian": lambda x: np.exp(-x * x),
        "ramp": lambda x: np.maximum(2 - x, 0),
    }
    name = random.choice(list(data), p=[0.25, 0.2, 0.2, 0.2, 0.1, 0.05])
    return data[name], name


def random_problem(seed):
    """The arguments of a solve, in random units, and their description."""
    random = np.random.default_rng(seed)
    (kernel, kernel_name), (data, data_name) = random_kernel(random), random_data(random)
    size, number, duration = 10 ** random.uniform([-25, -10, -6], [25, 20, 9])
    end = 10 ** random.uniform(-1.5, 1.3)
    arguments = {
        "kernel": lambda x, y: kernel(x / size, y / size) / (number * duration),
        "initial": lambda x: data(x / size) * number / size,
        "t": np.array([0.1, 1]) * end * duration,
        "rtol": 10.0 ** -random.integers(3, 10),
    }
    text = f"{kernel_name}; {data_name}; t = {end:.3g}; rtol = {arguments['rtol']:g}"
    if random.uniform() < 0.15:
        arguments["source"] = sc.distributions.lognormal(number / duration, 0.01 * size, 1.6)
        text += "; source"
    if random.uniform() < 0.15:
        arguments["sink"] = lambda x: 0.3 * (1 + x / size) ** -0.3 / duration
        text += "; sink"
    return arguments, text


def finer_run(arguments, solution, has_kink):
    x = solution.x
    if isinstance(solution.grid, sc.UniformGrid):
        grid = sc.UniformGrid(1.5 * x[-1], 3 * len(x))
    else:
        grid = sc.GeometricGrid(x[0] / 100, x[-1] * 100, 1.7 / np.log10(x[1] / x[0]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.AccuracyWarning)
        initial = arguments["initial"]
        if has_kink:  # a sampled kink is only of second order, so let it enter as a solve does
            initial = sc.solve(
                arguments["kernel"], initial, 0, rtol=max(solution.error / 100, 1e-9)
            ).final
        changes = {"rtol": arguments["rtol"] / 300, "initial": initial, "grid": grid}
        return sc.solve(**{**arguments, **changes})


def moment_gap(solution, finer, k):
    """The relative error of a moment; 0 if it comes with a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", sc.AccuracyWarning)
        try:
            return np.max(np.abs(solution.moment(k) / finer.moment(k) - 1))
        except sc.AccuracyWarning:
            return 0


def check(seed):
    """Solve one problem. Return how it ended, and fail if it ended in a silent wrong answer."""
    arguments, text = random_problem(seed)
    start = time.process_time()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sc.AccuracyWarning)
            solution = sc.solve(**arguments)
    except sc.SolverError as error:
        return f"{time.process_time() - start:5.2f} s  raised  {text}: {str(error)[:70]}"
    outcome = f"{time.process_time() - start:5.2f} s  {'warned' if caught else 'met   '}  {text}"
    outcome += f": {solution.stats.nodes} nodes, estimate {solution.error:.1e}"
    assert solution.density.min() >= 0, outcome
    assert caught or solution.error <= arguments["rtol"], outcome
    most_nodes = 900 if isinstance(solution.grid, sc.GeometricGrid) else 30_000
    if solution.stats.nodes > most_nodes:  # the finer run would take minutes
        return outcome

    finer = finer_run(arguments, solution, "ramp" in text)
    weights = finer.grid.weights * finer.x
    error = np.max(
        np.abs(solution.evaluate(finer.x) - finer.density) @ weights / (finer.density @ weights)
    )
    outcome += f", true {error:.1e}"
    assert error <= 2 * solution.error + 1e-13, outcome
    assert caught or error <= arguments["rtol"], outcome
    for k, data_without_it in (0, "singular"), (2, "tail"):  # a given grid cuts these short
        if not caught and data_without_it not in text:
            gap = moment_gap(solution, finer, k)
            assert gap <= 10 * arguments["rtol"], f"{outcome}, M{k} {gap:.1e}"
    return outcome


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            print(seed, check(seed), flush=True)
        except (AssertionError, ValueError) as failure:
            print(seed, "FAILED", failure, flush=True)
