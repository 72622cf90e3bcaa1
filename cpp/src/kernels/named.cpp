#include <cmath>
#include <functional>

#include "kernels/definition.hpp"
#include "kernels/per_size.hpp"
#include "smolcore/kernel.hpp"
#include "support/checks.hpp"

namespace smolcore::kernels {
namespace {

using detail::per_size;
using detail::sum_of_powers;
using detail::text;
using detail::trusted_kernel;

constexpr double third = 1.0 / 3;

struct Sphere {
  double radius;
  double inverse;  ///< of the radius or of the size, as the kernel needs
};

constexpr auto radius = [](double x) { return std::cbrt(x); };

}  // namespace

Kernel constant(double c) {
  detail::require_not_negative("c", c);
  return trusted_kernel(
      text("constant(", c, ")"), [c](double, double) { return c; }, sum_of_powers({{0, 0, c}}));
}

Kernel additive(double b) {
  detail::require_not_negative("b", b);
  return trusted_kernel(
      text("additive(", b, ")"), [b](double x, double y) { return b * (x + y); },
      sum_of_powers({{1, 0, 2 * b}}));
}

Kernel multiplicative(double c) {
  detail::require_not_negative("c", c);
  return trusted_kernel(
      text("multiplicative(", c, ")"), [c](double x, double y) { return c * (x * y); },
      sum_of_powers({{1, 1, c}}));
}

Kernel product(double lam) {
  detail::require_finite("lam", lam);
  return trusted_kernel(
      text("product(", lam, ")"),
      per_size([lam](double x) { return std::pow(x, lam / 2); }, std::multiplies<>()),
      sum_of_powers({{lam / 2, lam / 2, 1}}));
}

Kernel power_sum(double lam) {
  detail::require_finite("lam", lam);
  return trusted_kernel(text("power_sum(", lam, ")"),
                        per_size([lam](double x) { return std::pow(x, lam); }, std::plus<>()),
                        sum_of_powers({{lam, 0, 2}}));
}

Kernel brownian() {
  const auto describe = [](double x) {
    const double r = std::cbrt(x);
    return Sphere{r, 1 / r};
  };
  const auto rate = [](Sphere a, Sphere b) {
    return (a.radius + b.radius) * (a.inverse + b.inverse);
  };
  return trusted_kernel("brownian()", per_size(describe, rate),
                        sum_of_powers({{0, 0, 2}, {third, -third, 2}}));
}

Kernel ballistic() {
  const auto describe = [](double x) { return Sphere{std::cbrt(x), 1 / x}; };
  const auto rate = [](Sphere a, Sphere b) {
    const double reach = a.radius + b.radius;
    return reach * reach * std::sqrt(a.inverse + b.inverse);
  };
  return trusted_kernel("ballistic()", per_size(describe, rate));
}

Kernel shear() {
  const auto rate = [](double a, double b) { return (a + b) * (a + b) * (a + b); };
  return trusted_kernel("shear()", per_size(radius, rate),
                        sum_of_powers({{1, 0, 2}, {2 * third, third, 6}}));
}

Kernel sedimentation() {
  const auto rate = [](double a, double b) {
    return (a + b) * (a + b) * (a + b) * std::abs(a - b);
  };
  return trusted_kernel("sedimentation()", per_size(radius, rate));
}

Kernel separable(const std::vector<std::pair<Function, Function>>& pairs) {
  detail::Factorisation factorisation;
  for (const auto& [a, b] : pairs) {
    const std::size_t next = factorisation.factors.size();
    factorisation.factors.push_back({a, {}});
    factorisation.factors.push_back({b, {}});
    factorisation.terms.push_back({next, next + 1, 1});
  }
  return detail::separable_kernel(std::move(factorisation));
}

}  // namespace smolcore::kernels
