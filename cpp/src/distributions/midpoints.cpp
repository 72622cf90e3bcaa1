#include "distributions/midpoints.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <cmath>
#include <numeric>

// The logarithm of the density gains a sum of four shapes: 1, s, s^2 and s^3, where s is the
// standard score z of ln x, flattened far out so that sparse tails stay close to the data.
// Newton's method finds their coefficients.

namespace smolcore::detail {
namespace {

using Vector = Eigen::Vector4d;
using Matrix = Eigen::Matrix4d;

class Tilt {
 public:
  Tilt(const std::vector<Piece>& pieces, std::span<const double> sizes,
       std::span<const double> numbers)
      : pieces_(pieces), total_(std::accumulate(numbers.begin(), numbers.end(), 0.0)) {
    const auto mean = [&](auto function) {
      double sum = 0;
      for (std::size_t i = 0; i < sizes.size(); ++i)
        sum += numbers[i] / total_ * function(sizes[i]);
      return sum;
    };
    log_mean_size_ = std::log(mean([](double x) { return x; }));
    centre_ = mean([](double x) { return std::log(x); });
    const double variance = mean([&](double x) { return std::pow(std::log(x) - centre_, 2); });
    const Piece& fullest = *std::ranges::max_element(pieces, {}, &Piece::log_amount);
    spread_ = std::sqrt(variance + fullest.width * fullest.width / 12);
    target_ = {1, 1, 0, variance / (spread_ * spread_)};
    make_shapes();
  }

  /// Matches the first `count` of number, mass, mean and variance. Empty if that fails.
  [[nodiscard]] std::vector<Piece> solve(Eigen::Index count) const {
    constexpr double strongest = 8;
    Vector coefficients = Vector::Zero();
    Matrix jacobian;
    Vector residual = mismatch(coefficients, count, jacobian);
    for (int iteration = 0; iteration < 50 && residual.norm() > 1e-13; ++iteration) {
      const Vector step = -jacobian.inverse() * residual;
      bool improved = false;
      for (int halving = 0; halving < 14 && !improved; ++halving) {
        const Vector trial = coefficients + std::ldexp(1.0, -halving) * step;
        if (!(trial.norm() < strongest)) continue;
        if (const Vector next = mismatch(trial, count, jacobian); next.norm() < residual.norm()) {
          coefficients = trial;
          residual = next;
          improved = true;
        }
      }
      if (!improved) break;
    }
    if (!(residual.norm() < 1e-10)) return {};
    std::vector<Piece> result;
    result.reserve(pieces_.size());
    for (std::size_t i = 0; i < pieces_.size(); ++i) result.push_back(tilted(i, coefficients));
    return result;
  }

 private:
  /// The four shapes on one piece, as parabolas.
  struct Shapes {
    Vector level;
    Vector slope_low;
    Vector slope_high;
  };

  [[nodiscard]] double score(double u) const { return (u - centre_) / spread_; }

  void make_shapes() {
    constexpr double flat_from = 4;
    const auto damping = [&](double x) {
      return 1 / std::hypot(1, score(std::log(x)) / flat_from);
    };
    const auto slopes = [&](double x) {
      const double s = score(std::log(x)) * damping(x);
      return Vector(Vector(0, 1, 2 * s, 3 * s * s) * std::pow(damping(x), 3) / spread_);
    };
    Vector level;
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const Piece& piece = pieces_[i];
      if (i == 0 || pieces_[i - 1].high < piece.low) {
        const double s = score(std::log(piece.low)) * damping(piece.low);
        level = {1, s, s * s, s * s * s};
      }
      shapes_.push_back({level, slopes(piece.low), slopes(piece.high)});
      level += piece.width * (shapes_[i].slope_low + shapes_[i].slope_high) / 2;
    }
  }

  [[nodiscard]] Piece tilted(std::size_t i, const Vector& coefficients) const {
    Piece piece = pieces_[i];
    piece.level += shapes_[i].level.dot(coefficients);
    piece.slope_low += shapes_[i].slope_low.dot(coefficients);
    piece.slope_high += shapes_[i].slope_high.dot(coefficients);
    return piece;
  }

  Vector mismatch(const Vector& coefficients, Eigen::Index count, Matrix& jacobian) const {
    Vector residual = -target_;
    jacobian.setZero();
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      const Piece piece = tilted(i, coefficients);
      const Shapes& shapes = shapes_[i];
      const double start = std::log(piece.low);
      const int panels = std::max(piece.panel_count(), piece.times_power(1).panel_count());
      Piece::for_each_node(panels, [&](double t, double weight) {
        const double u = start + piece.width * t;
        const double z = score(u);
        const Vector sums = Vector(1, std::exp(u - log_mean_size_), z, z * z) *
                            (weight * piece.width * std::exp(piece.at(t)) / total_);
        const Vector values =
            shapes.level +
            piece.width * t * (shapes.slope_low + (shapes.slope_high - shapes.slope_low) * t / 2);
        residual += sums;
        jacobian += sums * values.transpose();
      });
    }
    for (Eigen::Index k = count; k < 4; ++k) {
      residual[k] = 0;
      jacobian.row(k) = Vector::Unit(k);
    }
    return residual;
  }

  const std::vector<Piece>& pieces_;
  std::vector<Shapes> shapes_;
  double total_;
  double log_mean_size_ = 0;
  double centre_ = 0;
  double spread_ = 0;
  Vector target_;
};

/// The last resort, which always exists: each bin on its own, sloped to its midpoint's mass.
void slope_each_bin(std::vector<Piece>& pieces, std::span<const double> sizes,
                    std::span<const double> numbers) {
  auto piece = pieces.begin();
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (numbers[i] == 0) continue;
    piece->level = 0;
    double high = 1e4 / piece->width;
    double low = -high;
    for (int halving = 0; halving < 64; ++halving) {
      piece->slope_low = piece->slope_high = (low + high) / 2;
      const double log_mean = piece->times_power(1).log_amount() - piece->log_amount();
      (log_mean > std::log(sizes[i]) ? high : low) = piece->slope_low;
    }
    piece->level = std::log(numbers[i]) - piece->log_amount();
    ++piece;
  }
}

}  // namespace

void match_midpoint_sums(std::vector<Piece>& pieces, std::span<const double> sizes,
                         std::span<const double> numbers) {
  if (pieces.empty()) return;
  const Tilt tilt(pieces, sizes, numbers);
  for (const Eigen::Index count : {4, 2}) {
    if (auto matched = tilt.solve(count); !matched.empty()) {
      pieces = std::move(matched);
      return;
    }
  }
  slope_each_bin(pieces, sizes, numbers);
}

}  // namespace smolcore::detail
