#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "smolcore/distribution.hpp"

/// Distributions as aerosol scientists state them. All is in SI: x is the volume of a spherical
/// particle in m^3, diameters are in m, and amounts are per m^3 of air.
namespace smolcore::aerosol {

/// The size x of a sphere, and back.
double volume(double diameter);
double diameter(double volume);

Distribution monodisperse(double number, double diameter);

/// A lognormal mode. The median is by number, and `gsd` is that of the diameter.
Distribution lognormal(double number, double median_diameter, double gsd);

/// What the amount in a bin measures.
enum class Weight : std::uint8_t { number, surface, volume };

/// amounts[i] is the integral between the diameters edges[i] and edges[i + 1].
Distribution binned(std::span<const double> edges, std::span<const double> amounts,
                    Weight weight = Weight::number);

/// Bins as an instrument reports them: total number, total volume, geometric mean diameter and
/// geometric standard deviation are the plain sums over the midpoint `diameters`.
Distribution measured(std::span<const double> diameters, std::span<const double> edges,
                      std::span<const double> amounts, Weight weight = Weight::number);

/// The edges that lie halfway, in log diameter, between two or more increasing midpoints.
std::vector<double> edges_around(std::span<const double> diameters);

/// The amount between each two neighbouring diameters of `edges`.
std::vector<double> amounts_in(const Distribution& distribution, std::span<const double> edges,
                               Weight weight = Weight::number);

/// By number; NaN for no particles, or infinitely many.
struct GeometricStatistics {
  double mean_diameter;
  double standard_deviation;
};
GeometricStatistics geometric_statistics(const Distribution& distribution);

}  // namespace smolcore::aerosol
