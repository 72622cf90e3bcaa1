"""A kernel of one's own: Brownian collisions in which large pairs seldom stick."""

import numpy as np

import smolcore as sc

brownian = sc.kernels.brownian()


def kernel(x, y):
    """Any symmetric function of two arrays of sizes will do."""
    smaller = x * y / (x + y)
    return brownian(x, y) / (1 + smaller / 10)


def initial(x):
    return x * np.exp(-x)


sol = sc.solve(kernel, initial, t=[0, 1, 10, 100, 1000])
always_sticking = sc.solve(brownian, initial, t=sol.t)

print(sol)
print(f"{sol.moment(0)[-1] / always_sticking.moment(0)[-1]:.1f} times as many particles are left")
sol.plot().savefig("own_kernel.png")
