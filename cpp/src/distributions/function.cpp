#include <cmath>

#include "distributions/part.hpp"
#include "support/checks.hpp"

namespace smolcore {
namespace {

class UserDensity final : public detail::Part {
 public:
  explicit UserDensity(Function function) : function_(std::move(function)) {}

  void density(std::span<const double> x, std::span<double> values) const override {
    function_.evaluate(x, values);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (!std::isfinite(values[i]) || values[i] < 0) {
        detail::refuse("the density is ", values[i], " at size ", x[i]);
      }
    }
  }
  [[nodiscard]] double moment(double /*k*/) const override { detail::refuse("give a grid"); }
  [[nodiscard]] std::vector<double> panels() const override { detail::refuse("give a grid"); }
  [[nodiscard]] bool is_function() const override { return true; }

 private:
  Function function_;
};

}  // namespace

Distribution::Distribution(Function density)
    : parts_{{1, std::make_shared<UserDensity>(std::move(density))}} {}

}  // namespace smolcore
