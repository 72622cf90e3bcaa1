#include "distributions/log_spline.hpp"

#include <optional>
#include <utility>

#include "support/checks.hpp"

// The unknowns are the slopes at the edges. Given those, each bin's amount fixes its level, and the
// jumps in level at the edges are brought to zero by Newton's method, whose matrix is tridiagonal.

namespace smolcore::detail {
namespace {

constexpr double steepest = 3000;     // of slope times width; past it a bin holds one spike
constexpr double deepest_sag = 40;    // of curvature times width^2; past it the spline rings
constexpr double zero_bin_width = 2;  // in ln x; below that, a bin from 0 has a constant density

struct Bin {
  Piece piece;
  double log_amount;
  /// Set for a bin from 0: the slope at which the piece goes on down to u = -infinity.
  std::optional<double> tail_slope{};
  /// The derivatives of -level by the two slopes.
  double by_low = 0;
  double by_high = 0;

  [[nodiscard]] double log_mean() const { return log_amount - std::log(piece.width); }

  void set_slopes(double low, double high) {
    piece.level = 0;
    piece.slope_low = low;
    piece.slope_high = high;
    const double top = piece.highest();
    double sum = tail_slope ? std::exp(-top) / (*tail_slope * piece.width) : 0;
    double first = 0;
    double second = 0;
    Piece::for_each_node(piece.panel_count(), [&](double t, double weight) {
      const double term = weight * std::exp(piece.at(t) - top);
      sum += term;
      first += term * t;
      second += term * t * t / 2;
    });
    piece.level = log_mean() - top - std::log(sum);
    by_low = piece.width * (first - second) / sum;
    by_high = piece.width * second / sum;
  }
};

/// Bins that are to join smoothly.
class Run {
 public:
  explicit Run(std::span<Bin> bins) : bins_(bins), n_(bins.size()) {
    if (n_ == 1) return;
    // An end bin has its neighbour's curvature; of just two bins neither has any.
    const auto ratio = [&](std::size_t end, std::size_t next) {
      return n_ > 2 ? bins_[end].piece.width / bins_[next].piece.width : 0;
    };
    reach_low_ = ratio(0, 1);
    reach_high_ = ratio(n_ - 1, n_ - 2);
  }

  /// False if no smooth shape was found.
  bool solve() {
    std::vector<double> slopes(n_ + 1, n_ == 1 ? bins_[0].tail_slope.value_or(0) : 0);
    double residual = apply(slopes);
    for (int iteration = 0; iteration < 60 && residual > 1e-12; ++iteration) {
      const auto step = newton_step();
      auto trial = slopes;
      for (double length = 1;; length /= 2) {
        if (length < 1e-3) return apply(slopes) < 1e-9;
        for (std::size_t i = 1; i < n_; ++i) trial[i] = slopes[i] + length * step[i];
        if (const double next = apply(trial); next < residual) {
          residual = next;
          break;
        }
      }
      slopes = std::move(trial);
    }
    return residual < 1e-9;
  }

 private:
  [[nodiscard]] double jump(std::size_t edge) const {
    return bins_[edge - 1].piece.at(1) - bins_[edge].piece.level;
  }

  /// Shapes the bins by the inner slopes, and returns the root mean square of the jumps.
  double apply(std::vector<double>& slopes) {
    if (n_ > 1) {
      slopes[0] = bins_[0].tail_slope.value_or(slopes[1] + reach_low_ * (slopes[1] - slopes[2]));
      slopes[n_] = slopes[n_ - 1] + reach_high_ * (slopes[n_ - 1] - slopes[n_ - 2]);
    }
    for (std::size_t i = 0; i < n_; ++i) {
      const double limit = steepest / bins_[i].piece.width;
      if (!(std::abs(slopes[i]) < limit && std::abs(slopes[i + 1]) < limit)) return infinity;
    }
    double squares = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      bins_[i].set_slopes(slopes[i], slopes[i + 1]);
      if (i > 0) squares += jump(i) * jump(i);
    }
    return std::sqrt(squares / static_cast<double>(n_));
  }

  [[nodiscard]] std::vector<double> newton_step() const {
    std::vector<double> upper(n_ + 1);
    std::vector<double> step(n_ + 1);
    for (std::size_t i = 1; i < n_; ++i) {
      const Bin& left = bins_[i - 1];
      double below = left.piece.width / 2 - left.by_low;
      double diagonal = left.piece.width / 2 - left.by_high + bins_[i].by_low;
      double above = bins_[i].by_high;
      const double outer_low = i == 1 && !left.tail_slope ? below : 0;
      const double outer_high = i + 1 == n_ ? above : 0;
      diagonal += outer_low * (1 + reach_low_) + outer_high * (1 + reach_high_);
      above -= outer_low * reach_low_;
      below -= outer_high * reach_high_;
      const double pivot = diagonal - below * upper[i - 1];
      upper[i] = above / pivot;
      step[i] = (-jump(i) - below * step[i - 1]) / pivot;
    }
    for (std::size_t i = n_ - 1; i > 0; --i) step[i] -= upper[i] * step[i + 1];
    return step;
  }

  std::span<Bin> bins_;
  std::size_t n_;
  double reach_low_ = 0;
  double reach_high_ = 0;
};

/// The edges at which to break a run: the tallest steps near bins that ring, or in all of it.
std::vector<std::size_t> cliffs(std::span<const Bin> bins, bool solved) {
  const std::size_t n = bins.size();
  std::vector<bool> suspect(n, !solved);
  for (std::size_t i = 0; solved && i < n; ++i) {
    const Piece& piece = bins[i].piece;
    if ((piece.slope_high - piece.slope_low) * piece.width <= deepest_sag) continue;
    for (std::size_t j = i < 3 ? 0 : i - 3; j < std::min(i + 5, n); ++j) suspect[j] = true;
  }
  const auto height = [&](std::size_t edge) {
    return std::abs(bins[edge].log_mean() - bins[edge - 1].log_mean());
  };
  std::vector<std::size_t> edges;
  for (std::size_t begin = 1, end = 1; begin < n; begin = ++end) {
    double tallest = 0;
    for (; end < n && suspect[end]; ++end) tallest = std::max(tallest, height(end));
    for (std::size_t edge = begin; edge < end; ++edge) {
      if (height(edge) >= 0.7 * tallest) edges.push_back(edge);
    }
  }
  return edges;
}

/// Splits at the cliffs around deep pits, where a smooth fit would take long only to fail.
std::vector<std::span<Bin>> split_at_pits(std::span<Bin> bins) {
  constexpr double deep = 20;
  const auto rise = [&](std::size_t edge) {
    return bins[edge].log_mean() - bins[edge - 1].log_mean();
  };
  std::vector<std::span<Bin>> runs;
  std::size_t begin = 0;
  for (std::size_t edge = 1; edge < bins.size(); ++edge) {
    const bool falls_in = rise(edge) < -deep && edge + 1 < bins.size() && rise(edge + 1) > -1;
    const bool climbs_out = rise(edge) > deep && edge > 1 && rise(edge - 1) < 1;
    if (falls_in || climbs_out) {
      runs.push_back(bins.subspan(begin, edge - begin));
      begin = edge;
    }
  }
  runs.push_back(bins.subspan(begin));
  return runs;
}

void shape(std::span<Bin> all) {
  for (auto runs = split_at_pits(all); !runs.empty();) {
    const auto run = runs.back();
    runs.pop_back();
    std::size_t begin = 0;
    for (const std::size_t edge : cliffs(run, Run(run).solve())) {
      runs.push_back(run.subspan(begin, edge - begin));
      begin = edge;
    }
    if (begin > 0) runs.push_back(run.subspan(begin));
  }
}

}  // namespace

std::vector<Piece> fit_log_spline(std::span<const double> edges, std::span<const double> amounts,
                                  double power) {
  std::vector<Piece> pieces;
  for (std::size_t i = 0; i < amounts.size(); ++i) {
    std::vector<Bin> run;
    for (; i < amounts.size() && amounts[i] > 0; ++i) {
      if (edges[i] > 0) {
        run.push_back({{edges[i], edges[i + 1]}, std::log(amounts[i])});
      } else {
        const Piece piece(edges[1] * std::exp(-zero_bin_width), edges[1]);
        run.push_back({piece, std::log(amounts[i]), 1 + power});
      }
    }
    if (run.empty()) continue;
    shape(run);
    if (run[0].tail_slope) {
      Piece tail(run[0].piece.low * 1e-17, run[0].piece.low);
      tail.slope_low = tail.slope_high = *run[0].tail_slope;
      tail.level = run[0].piece.level - tail.slope_low * tail.width;
      pieces.push_back(tail.times_power(-power));
    }
    for (const Bin& bin : run) pieces.push_back(bin.piece.times_power(-power));
  }
  return pieces;
}

}  // namespace smolcore::detail
