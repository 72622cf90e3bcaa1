#include "distributions/binned.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "distributions/part.hpp"
#include "support/checks.hpp"

namespace smolcore {
namespace detail {
namespace {

constexpr std::size_t most_bins = 1'000'000;

class Binned final : public Part {
 public:
  Binned(std::span<const double> edges, std::vector<Piece> pieces)
      : edges_(edges.begin(), edges.end()),
        pieces_(std::move(pieces)),
        reaches_zero_(edges[0] == 0 && pieces_[0].low < edges[1]) {}

  void density(std::span<const double> x, std::span<double> values) const override {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double size = reaches_zero_ ? std::max(x[i], pieces_[0].low) : x[i];
      const auto piece = std::ranges::upper_bound(pieces_, size, {}, &Piece::high);
      const bool inside = piece != pieces_.end() && piece->low <= size;
      values[i] =
          inside ? std::exp(piece->at(std::log(size / piece->low) / piece->width)) / size : 0;
    }
  }

  [[nodiscard]] double moment(double k) const override {
    double sum = 0;
    if (reaches_zero_) {  // the density is constant below the first piece
      if (k <= -1) return std::numeric_limits<double>::infinity();
      sum = std::exp(pieces_[0].times_power(k).level) / (k + 1);
    }
    for (const Piece& piece : pieces_) sum += std::exp(piece.times_power(k).log_amount());
    return sum;
  }

  [[nodiscard]] std::vector<double> panels() const override {
    std::vector<double> cuts;
    for (const Piece& piece : pieces_) {
      if (cuts.empty() || cuts.back() < piece.low) cuts.push_back(piece.low);
      const int count = std::max(piece.panel_count(), piece.times_power(2).panel_count());
      for (int j = 1; j < count; ++j) {
        const double cut = piece.low * std::exp(piece.width * j / count);
        if (cut > cuts.back() && cut < piece.high) cuts.push_back(cut);
      }
      cuts.push_back(piece.high);
    }
    return cuts;
  }

  [[nodiscard]] bool smooth() const override { return false; }
  [[nodiscard]] std::vector<double> bin_edges() const override { return edges_; }

 private:
  std::vector<double> edges_;
  std::vector<Piece> pieces_;
  bool reaches_zero_;
};

}  // namespace

void require_increasing(std::string_view name, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || values[i] < 0) {
      refuse(name, " must be finite and not negative, but entry ", i, " is ", values[i]);
    }
    if (i > 0 && !(values[i] > values[i - 1] * (1 + 1e-12))) {
      refuse(name, " must increase strictly, but ", values[i - 1], " is followed by ", values[i]);
    }
  }
}

void require_bins(std::span<const double> edges, std::span<const double> values) {
  if (values.empty()) refuse("there must be at least one bin");
  if (values.size() > most_bins) {
    refuse(values.size(), " bins are more than the limit of ", most_bins, "; merge some");
  }
  if (edges.size() != values.size() + 1) {
    refuse(values.size(), " bins need ", values.size() + 1, " edges, not ", edges.size());
  }
  require_increasing("edges", edges);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || values[i] < 0) {
      refuse("the bin from ", edges[i], " to ", edges[i + 1], " (index ", i, ") holds ", values[i],
             "; it must be finite and not negative");
    }
  }
  if (edges[edges[0] == 0 ? 1 : 0] < smallest_size || edges.back() > largest_size) {
    refuse("edges must lie between ", smallest_size, " and ", largest_size,
           ", though the first may be 0; choose another unit of size");
  }
}

Distribution from_pieces(std::span<const double> edges, std::vector<Piece> pieces) {
  if (pieces.empty()) return {};
  return Distribution(
      std::vector<WeightedPart>{{1, std::make_shared<Binned>(edges, std::move(pieces))}});
}

}  // namespace detail

Distribution distributions::binned(std::span<const double> edges, std::span<const double> numbers) {
  detail::require_bins(edges, numbers);
  return detail::from_pieces(edges, detail::fit_log_spline(edges, numbers, 0));
}

}  // namespace smolcore
