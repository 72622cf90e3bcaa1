#pragma once

#include <span>
#include <vector>

#include "smolcore/kernel.hpp"

namespace smolcore::detail {

/// At each size, the slope in ln(x / y) with which K leaves the diagonal; 0 where K is smooth.
std::vector<double> diagonal_kinks(const Kernel& kernel, std::span<const double> sizes);

/// Whether there is such a kink between two sizes. Then K has no low rank.
bool has_diagonal_kink(const Kernel& kernel, double low, double high);

}  // namespace smolcore::detail
