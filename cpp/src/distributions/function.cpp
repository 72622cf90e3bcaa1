#include <algorithm>
#include <memory>
#include <mutex>
#include <stdexcept>

#include "distributions/part.hpp"
#include "distributions/survey.hpp"
#include "support/checks.hpp"

namespace smolcore {
namespace {

using detail::infinity;
using detail::Survey;

class UserDensity final : public detail::Part {
 public:
  UserDensity(Function function, double low, double high)
      : function_(std::move(function)), low_(low), high_(high) {}

  void density(std::span<const double> x, std::span<double> values) const override {
    evaluate_in_range(x, values);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (values[i] >= 0 && values[i] < infinity) continue;
      if (x[i] > 0 && !is_excused(x[i], values[i])) detail::refuse_density(x[i], values[i]);
      values[i] = 0;
    }
  }

  [[nodiscard]] double moment(double k) const override { return survey().moment(k); }
  [[nodiscard]] std::vector<double> panels() const override { return survey().panels(); }
  [[nodiscard]] bool smooth() const override { return survey().smooth(); }
  [[nodiscard]] bool is_function() const override { return true; }

 private:
  /// The function is never called outside its range, where it need not be defined.
  void evaluate_in_range(std::span<const double> x, std::span<double> values) const {
    const auto in_range = [this](double size) { return size >= low_ && size <= high_; };
    if (std::ranges::all_of(x, in_range)) {
      function_.evaluate(x, values);
      return;
    }
    std::vector<double> inside;
    std::ranges::copy_if(x, std::back_inserter(inside), in_range);
    std::vector<double> found(inside.size());
    if (!inside.empty()) function_.evaluate(inside, found);
    auto next = found.begin();
    for (std::size_t i = 0; i < x.size(); ++i) values[i] = in_range(x[i]) ? *next++ : 0;
  }

  /// Only the survey can tell overflow far from the data from a fault in it.
  [[nodiscard]] bool is_excused(double x, double value) const {
    try {
      return survey().excuses(x, value);
    } catch (const std::invalid_argument&) {
      return false;
    }
  }

  /// No lock is held while the function runs, as it may wait for a lock of its own (Python's).
  /// Threads that come at once each make a survey, and the first to finish is kept.
  const Survey& survey() const {
    if (const std::scoped_lock lock(mutex_); survey_) return *survey_;
    auto made = std::make_unique<const Survey>(function_, low_, high_);
    const std::scoped_lock lock(mutex_);
    if (!survey_) survey_ = std::move(made);
    return *survey_;
  }

  Function function_;
  double low_;
  double high_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const Survey> survey_;
};

}  // namespace

Distribution::Distribution(Function density)
    : Distribution(distributions::function(std::move(density), 0, infinity)) {}

Distribution distributions::function(Function density, double x_min, double x_max) {
  detail::require_not_negative("x_min", x_min);
  if (!(x_max > x_min)) detail::refuse("x_max must exceed x_min = ", x_min, ", but is ", x_max);
  if (!(std::min(x_max, detail::largest_size) >
        std::max(x_min, detail::smallest_size) * (1 + 1e-10))) {
    detail::refuse("the range must overlap the sizes ", detail::smallest_size, " to ",
                   detail::largest_size, " and have a relative width above 1e-10");
  }
  return Distribution(std::vector<detail::WeightedPart>{
      {1, std::make_shared<UserDensity>(std::move(density), x_min, x_max)}});
}

}  // namespace smolcore
