#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

namespace smolcore::detail {

/// One number for each of the moments 0, 1 and 2.
using Moments = std::array<double, 3>;

/// Values g of a density at increasing sizes x.
struct Samples {
  std::vector<double> x;
  std::vector<double> g;

  [[nodiscard]] std::size_t size() const { return x.size(); }

  /// The particles that sample i stands for. Where the spacing changes, it errs on the low side.
  [[nodiscard]] double number(std::size_t i) const {
    if (i == 0) return g[0] * (x[1] - x[0]);
    if (i + 1 == size()) return g[i] * (x[i] - x[i - 1]);
    return g[i] * std::min(x[i] - x[i - 1], x[i + 1] - x[i]);
  }

  /// Right to a few per cent where the samples resolve the density.
  [[nodiscard]] Moments rough_moments() const {
    Moments sums{};
    for (std::size_t i = 0; i < size(); ++i) {
      if (g[i] == 0) continue;
      const double n = number(i);
      sums[0] += n;
      sums[1] += n * x[i];
      sums[2] += n * x[i] * x[i];
    }
    return sums;
  }
};

/// Measures particles against the totals of a distribution.
class Shares {
 public:
  Shares() = default;

  /// Only the first `orders` moments count.
  explicit Shares(const Moments& totals, std::size_t orders = 3) {
    for (std::size_t k = 0; k < orders; ++k) inverse_[k] = totals[k] > 1e-300 ? 1 / totals[k] : 0;
  }

  /// `amount` as a share of moment k.
  [[nodiscard]] double of(std::size_t k, double amount) const { return amount * inverse_[k]; }

  /// The largest share of any moment that `number` particles of size x make up.
  [[nodiscard]] double largest(double number, double x) const {
    return number * std::max({inverse_[0], inverse_[1] * x, inverse_[2] * x * x});
  }

 private:
  Moments inverse_{};
};

}  // namespace smolcore::detail
