"""Monomers with three reactive groups link up until a gel forms.

A molecule of k monomers has k + 2 free groups, so two react at the rate (i + 2)(j + 2).
"""

import matplotlib.pyplot as plt
import numpy as np

import smolcore as sc

kernel = sc.kernels.separable([(lambda k: k + 2, lambda k: k + 2)])
monomers = sc.distributions.monodisperse()
t_gel = sc.gel_time(kernel, monomers)
print(f"the gel forms at t = {t_gel:.5f}; theory says 1/3")

times = t_gel * np.array([0.25, 0.5, 0.75, 0.9])
before = sc.solve(kernel, monomers, times)

# A molecule that outgrows the grid counts as gel.
grid = sc.DiscreteGrid(1000)
after = {
    gel: sc.solve(kernel, monomers, np.linspace(0, 1, 41), grid=grid, gel=gel)
    for gel in ("stockmayer", "flory")
}

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
sizes = np.arange(1, 1001)
for time, numbers in zip(times, before.evaluate(sizes), strict=True):
    left.loglog(sizes, numbers, label=f"t = {time / t_gel:.2f} gel times")
left.set(xlabel="monomers in a molecule", ylabel="molecules per monomer", ylim=(1e-9, 1))
left.legend()
for gel, sol in after.items():
    right.plot(sol.t, sol.gel_mass, label=gel.capitalize())
right.set(xlabel="time", ylabel="share of the monomers in the gel")
right.legend()
figure.savefig("polymer_gelation.png")
