#pragma once

#include <optional>

#include "smolcore/function.hpp"
#include "smolcore/kernel.hpp"

/// Kernels in SI units: x is the particle volume in m^3, and K is in m^3/s. Temperatures are in K,
/// pressures in Pa and densities in kg/m^3; values that cannot be SI are refused. docs/kernels.md
/// has the formulas, their sources and where they hold.
namespace smolcore::physical {

/// Agglomerates of n primary spheres have the diameter primary_diameter n^(1/dimension).
struct Fractal {
  double dimension = 3;
  /// Not needed for spheres, whose dimension is 3.
  std::optional<double> primary_diameter{};
};

/// Brownian motion in air at any Knudsen number, by Fuchs's interpolation.
Kernel fuchs(double temperature = 293.15, double pressure = 101325, double density = 1000,
             const Fractal& fractal = {});
/// Its limit for particles much larger than the mean free path.
Kernel continuum(double temperature = 293.15, double fractal_dimension = 3);
/// Its limit for particles much smaller than the mean free path.
Kernel free_molecular(double temperature = 293.15, double density = 1000,
                      const Fractal& fractal = {});
/// Brownian motion in a liquid whose dynamic viscosity is in Pa s.
Kernel brownian_liquid(double temperature, double viscosity, double fractal_dimension = 3);

/// `shear_rate` is in 1/s.
Kernel laminar_shear(double shear_rate);
/// Saffman and Turner. `dissipation_rate` is in m^2/s^3, `kinematic_viscosity` in m^2/s.
Kernel turbulent_shear(double dissipation_rate, double kinematic_viscosity = 1.5e-5);

/// The speed in m/s at which a drop of a diameter in m falls through air, after Beard.
Function terminal_velocity(double temperature = 293.15, double pressure = 101325,
                           double density = 1000);

/// Replacements for the laws of gravitational collection. Both take diameters in m.
struct Collection {
  /// Empty: terminal_velocity.
  std::optional<Function> fall_speed{};
  /// Of the larger and the smaller diameter. Empty: that of inertial impaction.
  std::optional<PairFunction> efficiency{};
};

/// Drops that fall faster sweep up slower ones.
Kernel gravitational(double temperature = 293.15, double pressure = 101325, double density = 1000,
                     const Collection& collection = {});
/// Long's polynomial fit for cloud drops.
Kernel long_kernel();
/// b (x + y), with b in 1/s.
Kernel golovin(double b = 1500);

}  // namespace smolcore::physical
