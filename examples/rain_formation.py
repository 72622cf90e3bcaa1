"""Cloud droplets collide under Long's kernel until their water has turned into rain."""

import numpy as np

import smolcore as sc

water = 1e-6  # m³ of water in 1 m³ of air, which is 1 g/m³
droplet = sc.aerosol.volume(20e-6)
cloud = sc.distributions.exponential(number=water / droplet, mean=droplet)

# The kernel jumps at a radius of 50 µm, so many digits would be costly, and no more true.
sol = sc.solve(sc.physical.long(), cloud, t=60 * np.arange(0, 41, 5), rtol=1e-2)

drizzle_and_rain = sc.aerosol.volume(np.array([100e-6, 0.1]))
rain = sol.binned(drizzle_and_rain, moment=1)[:, 0] / water
for time, share in zip(sol.t, rain, strict=True):
    print(f"{time / 60:3.0f} min: {share:6.1%} of the water is in drops above 100 µm")
sol.plot().savefig("rain_formation.png")
