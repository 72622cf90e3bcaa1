"""A chamber aerosol ages by Brownian coagulation and loss to the walls.

chamber_scan.csv is synthetic, in the layout of an SMPS export.
"""

from pathlib import Path

import numpy as np

import smolcore as sc


def wall_loss(volume):
    """An illustrative rate in 1/s: small particles diffuse to the walls, large ones settle."""
    size = sc.aerosol.diameter(volume) / 100e-9
    return 3e-5 / size + 1e-6 * size**2


measured = sc.read_distribution(Path(__file__).with_name("chamber_scan.csv"))
kernel = sc.physical.fuchs(temperature=293.15, pressure=101325, density=1200)
sol = sc.solve(kernel, measured, t=3600 * np.array([0, 0.25, 0.5, 1, 2, 4]), sink=wall_loss)

print(f"number left after 4 h: {sol.total_number()[-1] / measured.total_number():.1%}")
print(f"volume on the walls:   {sol.removed_mass[-1] / measured.total_volume():.1%}")
print(f"geometric mean diameter: {sol.geometric_mean_diameter()[-1] * 1e9:.0f} nm")
sol.plot().savefig("chamber_ageing.png")
