#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "smolcore/function.hpp"

namespace smolcore::detail {

/// Remembers describe(x) for the sizes of one batch. A table of n^2 pairs has only n sizes.
template <class Describe>
class SizeCache {
 public:
  using Properties = std::invoke_result_t<const Describe&, double>;

  SizeCache(const Describe& describe, std::size_t pairs)
      : describe_(describe),
        slots_(std::bit_ceil(std::clamp<std::size_t>(pairs / 8, 2, 4096))),
        shift_(static_cast<unsigned>(64 - std::countr_zero(slots_.size()))) {}

  Properties operator()(double x) {
    const auto key = std::bit_cast<std::uint64_t>(x);
    const std::size_t home = (key * 0x9E3779B97F4A7C15U) >> shift_;  // Fibonacci hashing
    Slot& first = slots_[home];
    Slot& second = slots_[home ^ 1U];
    if (first.size == x) return first.properties;
    if (second.size == x) return second.properties;
    Slot& slot = std::isnan(first.size) ? first : second;
    slot = {x, describe_(x)};
    return slot.properties;
  }

 private:
  struct Slot {
    double size = std::numeric_limits<double>::quiet_NaN();  // empty: equal to no size
    Properties properties{};
  };
  const Describe& describe_;
  std::vector<Slot> slots_;
  unsigned shift_;
};

/// The function combine(describe(x), describe(y)), with the costly `describe` done once a size.
template <class Describe, class Combine>
PairFunction per_size(Describe describe, Combine combine) {
  return PairFunction(PairFunction::Batch(
      [describe = std::move(describe), combine = std::move(combine)](
          std::span<const double> x, std::span<const double> y, std::span<double> values) {
        SizeCache<Describe> cache(describe, x.size());
        for (std::size_t i = 0; i < x.size(); ++i) values[i] = combine(cache(x[i]), cache(y[i]));
      }));
}

}  // namespace smolcore::detail
