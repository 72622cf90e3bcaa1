#pragma once

#include <span>
#include <vector>

#include "distributions/log_spline.hpp"

namespace smolcore::detail {

/// Tilts a shape smoothly until its number, its mass, and the mean and variance of its ln x are
/// those of numbers[i] particles at each of sizes[i]. No smooth shape is as narrow as a single
/// bin's midpoint; where the last two are out of reach, number and mass alone are matched.
void match_midpoint_sums(std::vector<Piece>& pieces, std::span<const double> sizes,
                         std::span<const double> numbers);

}  // namespace smolcore::detail
