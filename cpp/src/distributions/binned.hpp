#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "distributions/log_spline.hpp"
#include "smolcore/distribution.hpp"

namespace smolcore::detail {

/// Refuses values that are not finite, not increasing, or negative.
void require_increasing(std::string_view name, std::span<const double> values);

/// Refuses anything but increasing edges with a finite, non-negative value for each bin.
void require_bins(std::span<const double> edges, std::span<const double> values);

/// Data that is known on the bins `edges`, with the shape that `pieces` give it.
Distribution from_pieces(std::span<const double> edges, std::vector<Piece> pieces);

}  // namespace smolcore::detail
