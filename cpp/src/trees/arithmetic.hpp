#pragma once

#include <cstdint>
#include <vector>

#include "smolcore/trees.hpp"

namespace smolcore::detail {

/// Divides in place and returns the remainder.
std::uint64_t divide(trees::Natural& number, std::uint64_t divisor);

/// A ratio of products of small numbers that is known to be whole. Factors cancel before any is
/// multiplied out, so no long division is needed.
class WholeRatio {
 public:
  void multiply(std::size_t factor, std::int64_t power = 1);
  void multiply_factorial(std::size_t n, std::int64_t power = 1);
  [[nodiscard]] trees::Natural value(const trees::Poll& poll) const;

 private:
  std::vector<std::int64_t> powers_;  // of 0, 1, 2, ...
};

}  // namespace smolcore::detail
