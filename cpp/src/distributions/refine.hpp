#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "distributions/samples.hpp"
#include "smolcore/function.hpp"

namespace smolcore::detail {

struct Refinement {
  /// As Part::panels.
  std::vector<double> panels;
  /// The integrals over the panels.
  Moments moments{};
  bool smooth = true;
};

/// Cuts a density into panels by adaptive quadrature of its first `orders` moments. A panel is kept
/// only if it also explains the samples inside it, so nothing that they saw is lost. `rough` holds
/// their moments, and `landmarks` are increasing sizes at which to cut in any case.
Refinement refine(const Function& density, const Samples& samples, const Moments& rough,
                  std::span<const double> landmarks, std::size_t orders);

}  // namespace smolcore::detail
