#pragma once

#include <cstddef>
#include <vector>

#include "distributions/samples.hpp"
#include "smolcore/function.hpp"

// The search for where a density lies. Values that are negative or not finite count as zero here.

namespace smolcore::detail {

/// The sizes of a first scan of [low, high]: 210 a decade, and at least 2000 in all. They include
/// every number of two digits, which is where people put their modes.
std::vector<double> scan_sizes(double low, double high);

/// A maximum that the scan saw but did not resolve.
struct Peak {
  double size;
  double value;
  /// The distance between samples that resolves it.
  double spacing;
};

/// Adds samples around each unresolved maximum until it is resolved.
std::vector<Peak> climb_peaks(const Function& density, Samples& samples);

/// Looks at about `count` sizes between the samples, and adds those that show something new.
void look_between(const Function& density, Samples& samples, std::size_t count);

}  // namespace smolcore::detail
