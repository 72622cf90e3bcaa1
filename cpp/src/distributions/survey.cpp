#include "distributions/survey.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "distributions/part.hpp"
#include "distributions/search.hpp"
#include "support/checks.hpp"

namespace smolcore::detail {
namespace {

constexpr double underflow = 1e-290;  // values near it have lost digits or are about to
constexpr double far = 1e12;          // a ratio of sizes

bool is_valid(double value) { return value >= 0 && value < infinity; }

double ratio_between(double a, double b) { return std::max(a / b, b / a); }

}  // namespace

void refuse_density(double x, double value) {
  const char* fault = std::isnan(value) ? "NaN" : value < 0 ? "negative" : "infinite";
  refuse("the density is ", fault, " at size ", x, value < 0 ? text(" (", value, ")") : "",
         "; it must be finite and not negative. If it holds on a range of sizes only, use "
         "distributions.function(f, x_min, x_max)");
}

/// The bad values of the first scan.
struct Survey::Faults {
  struct Point {
    double x;
    double g;
  };
  /// Neighbouring values that are not finite, and the finite ones on either side.
  struct Run {
    Point first;
    Point last;
    Point before{0, 0};
    Point after{infinity, 0};
  };
  std::vector<Point> negative;
  std::vector<Run> runs;

  /// A density may pass through zero into NaN, as a square root does; so look a little further.
  static constexpr std::size_t reach = 3;
  static double level(std::span<const double> values) {
    double highest = 0;
    for (const double g : values) highest = is_valid(g) ? std::max(highest, g) : highest;
    return highest;
  }

  /// Takes them out of the samples.
  explicit Faults(Samples& samples) {
    auto& [x, g] = samples;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (is_valid(g[i])) continue;
      if (std::isfinite(g[i])) {
        negative.push_back({x[i], std::exchange(g[i], 0)});
        continue;
      }
      std::size_t end = i + 1;
      while (end < x.size() && !std::isfinite(g[end])) ++end;
      if (end == i + 1 && std::isnan(g[i]) && i > 0 && end < x.size()) {  // 0/0 at one point
        x.erase(x.begin() + static_cast<std::ptrdiff_t>(i));
        g.erase(g.begin() + static_cast<std::ptrdiff_t>(i--));
        continue;
      }
      Run run{{x[i], g[i]}, {x[end - 1], g[end - 1]}};
      if (i > 0) run.before = {x[i - 1], level(std::span(g).first(i).last(std::min(i, reach)))};
      if (end < x.size()) {
        run.after = {x[end], level(std::span(g).subspan(end, std::min(x.size() - end, reach)))};
      }
      runs.push_back(run);
      std::fill_n(&g[i], end - i, 0.0);
      i = end - 1;
    }
  }

  [[noreturn]] static void refuse_nearest(const std::vector<Point>& points, double size) {
    const Point nearest =
        std::ranges::min(points, {}, [size](Point point) { return ratio_between(point.x, size); });
    refuse_density(nearest.x, nearest.g);
  }
};

Survey::Survey(Function density, double low, double high) : density_(std::move(density)) {
  const bool open_below = low <= smallest_size;
  const bool open_above = high >= largest_size;
  constexpr double inside = 4e-16;  // a function need not be defined at the very ends of its range
  samples_.x = scan_sizes(open_below ? smallest_size : low * (1 + inside),
                          open_above ? largest_size : high * (1 - inside));
  samples_.g.resize(samples_.size());
  density_.evaluate(samples_.x, samples_.g);

  const Faults faults(samples_);
  if (!faults.runs.empty() && faults.runs[0].before.x == 0 && faults.runs[0].after.x == infinity) {
    refuse_density(std::clamp(1.0, low, high), faults.runs[0].first.g);
  }
  search();
  if (!(rough_[1] > underflow)) {
    if (!faults.negative.empty()) Faults::refuse_nearest(faults.negative, 1);
    throw NoMassFound(
        text("no mass was found in the density between the sizes ", samples_.x.front(), " and ",
             samples_.x.back(),
             faults.runs.empty() ? "" : text(" (it is not finite at ", faults.runs[0].first.x, ")"),
             "; give the range in which it lies, closely, with "
             "distributions.function(f, x_min, x_max), or give a grid"));
  }
  judge(faults);

  const auto is_cut_off = [&](std::size_t i) {
    return shares_.largest(samples_.x[i] * samples_.g[i], samples_.x[i]) > 1e-12;
  };
  const bool cut_off =
      (!open_below && is_cut_off(0)) || (!open_above && is_cut_off(samples_.size() - 1));
  find_tails(open_below, open_above);
  if (std::isinf(rough_[1] + tails_moment(1))) {
    refuse(
        "the density has infinite mass: x^2 g(x) must vanish for small and for large x; cut it "
        "off with distributions.function(f, x_min, x_max), or give a grid");
  }
  const auto checked =
      Function(Function::Batch([this](auto x, auto values) { evaluate(x, values); }));
  refinement_ = refine(checked, samples_, rough_, landmarks_, 3);
  if (cut_off) refinement_.smooth = false;
}

/// Scans more finely while nothing is found, or something so narrow that its like may be missed.
void Survey::search() {
  struct Level {
    std::size_t sizes;
    double relative_spacing;
  };
  double narrowest = infinity;
  const auto climb = [&] {
    const auto peaks = climb_peaks(density_, samples_);
    rough_ = samples_.rough_moments();
    shares_ = Shares(rough_);
    for (const auto& [size, value, spacing] : peaks) {
      if (shares_.largest(value * spacing, size) < 1e-12) continue;
      landmarks_.push_back(size + 0.37 * spacing);  // beside the top, which may be a kink
      narrowest = std::min(narrowest, spacing / size);
    }
  };
  climb();
  for (const Level level : {Level{400'000, 1}, Level{4'000'000, 1e-4}}) {
    if (rough_[1] > underflow && narrowest > level.relative_spacing) break;
    look_between(density_, samples_, level.sizes);
    climb();
  }
  std::ranges::sort(landmarks_);
}

void Survey::judge(const Faults& faults) {
  if (faults.negative.empty() && faults.runs.empty()) return;
  const double centre = centre_of_mass();
  auto negative = faults.negative;
  std::erase_if(negative, [&](auto point) { return excuses(point.x, point.g); });
  if (!negative.empty()) Faults::refuse_nearest(negative, centre);

  for (const auto& run : faults.runs) {
    // Singular or heavy-tailed data may overflow at the far ends while it still holds particles.
    const bool is_end = run.before.x == 0 || run.after.x == infinity;
    const auto matters = [&](Faults::Point point) {
      if (point.g == 0) return false;
      const double number = point.x * point.g;
      if (is_end && ratio_between(point.x, centre) > far) {
        return !(shares_.of(1, number * point.x) < 1e-10);
      }
      return !(shares_.largest(number, point.x) < 1e-20);
    };
    if (matters(run.before)) refuse_density(run.first.x, run.first.g);
    if (matters(run.after)) refuse_density(run.last.x, run.last.g);
    gaps_.emplace_back(run.before.x, run.after.x);
  }
}

double Survey::centre_of_mass() const {
  double mass = 0;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    mass += samples_.number(i) * samples_.x[i];
    if (2 * mass >= rough_[1]) return samples_.x[i];
  }
  return samples_.x.back();
}

/// Drops the samples past the last usable value at each end, and notes how the data goes on.
void Survey::find_tails(bool open_below, bool open_above) {
  auto& [x, g] = samples_;
  std::size_t first = 0;
  std::size_t last = x.size() - 1;
  while (first < last && g[first] < underflow) ++first;
  while (first < last && g[last] < underflow) --last;
  if (open_below) below_ = tail_at(first, 1);
  if (open_above) above_ = tail_at(last, -1);
  constexpr std::size_t margin = 2;
  if (!below_) first -= std::min(first, margin);
  if (!above_) last = std::min(last + margin, x.size() - 1);
  for (auto* values : {&x, &g}) {
    values->resize(last + 1);
    values->erase(values->begin(), values->begin() + static_cast<std::ptrdiff_t>(first));
  }
}

std::optional<Survey::Tail> Survey::tail_at(std::size_t end, int inward) const {
  const auto& [x, g] = samples_;
  const auto step = static_cast<std::size_t>(inward);
  const bool is_last = end - step >= x.size();
  const bool at_gap = !is_last && in_gap(x[end - step]);
  // A zero that follows comes from underflow, from overflow in a denominator, or from the user.
  const bool fades =
      g[end] < 1e-250 || (inward < 0 && x[end] > 1e35 && x[end] > far * far * centre_of_mass());
  if (!is_last && !at_gap && !fades) return {};

  std::size_t outer = end;
  if (at_gap) {  // digits are lost next to a gap, so take the slope half way to the data
    const double centre = centre_of_mass();
    if (ratio_between(x[end], centre) > far) {
      const double half_way = std::sqrt(x[end] * centre);
      outer = static_cast<std::size_t>(std::ranges::lower_bound(x, half_way) - x.begin());
    }
  }
  std::size_t inner = outer;
  for (int i = 0; i < 40; ++i) {
    inner += step;
    if (inner >= x.size() || g[inner] < underflow || g[outer] < underflow) return {};
  }
  const double slope = 1 + std::log(g[outer] / g[inner]) / std::log(x[outer] / x[inner]);
  return Tail{x[end], x[end] * g[end], slope};
}

double Survey::tails_moment(double k) const {
  const auto integral = [k](const std::optional<Tail>& tail, double outward) {
    if (!tail) return 0.0;
    const double decay = -outward * (tail->slope + k);
    if (decay < 1e-6) return infinity;
    return std::exp(std::log(tail->height) + k * std::log(tail->size)) / decay;
  };
  return integral(below_, -1) + integral(above_, 1);
}

bool Survey::in_gap(double x) const {
  const auto gap = std::ranges::upper_bound(gaps_, x, {}, &std::pair<double, double>::second);
  return gap != gaps_.end() && gap->first < x;
}

bool Survey::excuses(double x, double value) const {
  if (std::isfinite(value)) return shares_.largest(-value * x, x) < 1e-15;
  return x < smallest_size || x > largest_size || in_gap(x);
}

void Survey::evaluate(std::span<const double> x, std::span<double> values) const {
  density_.evaluate(x, values);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (is_valid(values[i])) continue;
    if (!excuses(x[i], values[i])) refuse_density(x[i], values[i]);
    values[i] = 0;
  }
}

double Survey::moment(double k) const {
  const double tails = tails_moment(k);
  if (std::isinf(tails)) return tails;
  if (k == 0 || k == 1 || k == 2) return refinement_.moments[static_cast<std::size_t>(k)] + tails;

  // Another moment may lie elsewhere. It is the number in x^k g, scaled so that nothing overflows.
  double peak = -infinity;
  double pivot = 1;
  double height = 1;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    if (samples_.g[i] == 0) continue;
    const double level = std::log(samples_.g[i]) + (k + 1) * std::log(samples_.x[i]);
    if (level > peak) std::tie(peak, pivot, height) = std::tie(level, samples_.x[i], samples_.g[i]);
  }
  const auto weigh = [&](std::span<const double> x, std::span<double> g) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (g[i] == 0) continue;
      const double direct = std::pow(x[i] / pivot, k) * (g[i] / height);
      g[i] = std::isnormal(direct)
                 ? direct
                 : std::exp(k * std::log(x[i] / pivot) + std::log(g[i]) - std::log(height));
    }
  };
  Samples weighed = samples_;
  weigh(weighed.x, weighed.g);
  const auto integrand = Function(Function::Batch([&](auto x, auto values) {
    evaluate(x, values);
    weigh(x, values);
  }));
  const double scaled =
      refine(integrand, weighed, weighed.rough_moments(), landmarks_, 1).moments[0] / pivot;
  const double unit = height * std::pow(pivot, k + 1);
  return scaled * (std::isnormal(unit) ? unit : std::exp(peak)) + tails;
}

}  // namespace smolcore::detail
