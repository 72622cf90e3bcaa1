#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>

#include "distributions/part.hpp"
#include "smolcore/distribution.hpp"
#include "support/checks.hpp"

namespace smolcore {
namespace {

using detail::largest_size;
using detail::Part;
using detail::refuse;
using detail::smallest_size;

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double tail_exponent = 38;  // exp(-38) < 1e-16

class Monodisperse final : public Part {
 public:
  explicit Monodisperse(double size) : size_(size) {}

  void density(std::span<const double> /*x*/, std::span<double> values) const override {
    std::ranges::fill(values, 0.0);
  }
  [[nodiscard]] std::vector<detail::Atom> atoms() const override { return {{size_, 1}}; }
  [[nodiscard]] double moment(double k) const override { return std::pow(size_, k); }
  [[nodiscard]] std::vector<double> panels() const override { return {}; }

 private:
  double size_;
};

/// ln Gamma(a) - (a ln a - a), which stays small where its terms do not.
double stirling_remainder(double a) {
  if (a < 30) return std::log(std::tgamma(a)) - a * std::log(a) + a;
  const double s = 1 / (a * a);
  return std::log(two_pi / a) / 2 + (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s / 1680))) / a;
}

/// The logarithm of r exp(1 - r). Times the shape, it bounds the tail of a gamma law past r means.
double log_profile(double r) { return std::log(r) + (1 - r); }

class Gamma final : public Part {
 public:
  Gamma(double mean, double shape)
      : mean_(mean), shape_(shape), remainder_(stirling_remainder(shape)) {}

  void density(std::span<const double> x, std::span<double> values) const override {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double r = x[i] / mean_;
      if (shape_ == 1) {
        values[i] = r >= 0 ? std::exp(-r) / mean_ : 0;
      } else {
        const bool inside = r > 0 && std::isfinite(r);
        values[i] = inside ? std::exp(shape_ * log_profile(r) - remainder_) / x[i] : 0;
      }
    }
  }

  [[nodiscard]] double moment(double k) const override {
    if (shape_ + k <= 0) return std::numeric_limits<double>::infinity();
    if (k >= 0 && k <= 20 && k == std::floor(k)) {
      double product = 1;
      for (int i = 0; i < static_cast<int>(k); ++i) product *= mean_ * (1 + i / shape_);
      return product;
    }
    return std::exp(k * std::log(mean_) + (shape_ + k) * std::log1p(k / shape_) - k +
                    stirling_remainder(shape_ + k) - remainder_);
  }

  [[nodiscard]] std::vector<double> panels() const override {
    // The curvature of ln(x g) in ln x is shape x / mean.
    const auto width = [&](double x) { return 0.9 / std::sqrt(0.8 + shape_ * x / mean_); };
    std::vector<double> cuts{mean_};
    while (cuts.back() > smallest_size &&
           shape_ * log_profile(cuts.back() / mean_) > -tail_exponent) {
      cuts.push_back(std::max(cuts.back() * std::exp(-width(cuts.back())), smallest_size));
    }
    std::ranges::reverse(cuts);
    const double heavy_mean = mean_ * (1 + 2 / shape_);  // of x^2 g
    while (cuts.back() < largest_size &&
           (cuts.back() < heavy_mean ||
            (shape_ + 2) * log_profile(cuts.back() / heavy_mean) > -tail_exponent)) {
      cuts.push_back(std::min(cuts.back() * std::exp(width(cuts.back())), largest_size));
    }
    return cuts;
  }

 private:
  double mean_;
  double shape_;
  double remainder_;
};

class Lognormal final : public Part {
 public:
  Lognormal(double median, double sigma) : median_(median), sigma_(sigma) {}

  void density(std::span<const double> x, std::span<double> values) const override {
    const double peak = 1 / (std::sqrt(two_pi) * sigma_);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double z = std::log(x[i] / median_) / sigma_;
      values[i] = x[i] > 0 ? peak * std::exp(-z * z / 2) / x[i] : 0;
    }
  }

  [[nodiscard]] double moment(double k) const override {
    const double spread = k * k * sigma_ * sigma_ / 2;
    const double product = std::pow(median_, k) * std::exp(spread);
    return std::isnormal(product) ? product : std::exp(k * std::log(median_) + spread);
  }

  [[nodiscard]] std::vector<double> panels() const override {
    // x^k g is the same bell in ln x, moved by k sigma^2.
    const double reach = std::sqrt(2 * tail_exponent) * sigma_;
    const double low = std::max(-reach, std::log(smallest_size / median_));
    const double high = std::min(reach + 2 * sigma_ * sigma_, std::log(largest_size / median_));
    const int count = static_cast<int>(std::ceil((high - low) / std::min(sigma_, 1.0)));
    std::vector<double> cuts;
    for (int i = 0; i <= count; ++i) {
      cuts.push_back(median_ * std::exp(low + (high - low) * i / count));
    }
    return cuts;
  }

 private:
  double median_;
  double sigma_;
};

void require_size(std::string_view name, double size) {
  detail::require_positive(name, size);
  if (size < smallest_size || size > largest_size) {
    refuse(name, " must lie between ", smallest_size, " and ", largest_size, ", not ", size,
           "; choose another unit of size");
  }
}

Distribution population(double number, std::shared_ptr<const Part> part) {
  detail::require_not_negative("number", number);
  if (number == 0) return {};
  return Distribution(std::vector<detail::WeightedPart>{{number, std::move(part)}});
}

}  // namespace

namespace distributions {

Distribution monodisperse(double number, double size) {
  require_size("size", size);
  return population(number, std::make_shared<Monodisperse>(size));
}

Distribution exponential(double number, double mean) { return gamma(number, mean, 1); }

Distribution gamma(double number, double mean, double shape) {
  require_size("mean", mean);
  detail::require_positive("shape", shape);
  if (shape < 1e-12 || shape > 1e12) {
    refuse("shape must lie between 1e-12 and 1e12, not ", shape,
           "; for particles of one size use monodisperse");
  }
  return population(number, std::make_shared<Gamma>(mean, shape));
}

Distribution lognormal(double number, double median, double gsd) {
  require_size("median", median);
  if (!(gsd > 1 + 1e-9) || !std::isfinite(gsd)) {
    refuse("gsd must be finite and greater than 1, not ", gsd,
           "; it is exp(sigma), not sigma, and particles of one size are monodisperse");
  }
  return population(number, std::make_shared<Lognormal>(median, std::log(gsd)));
}

}  // namespace distributions
}  // namespace smolcore
