#include "driver/kernel_growth.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "kernels/definition.hpp"
#include "support/checks.hpp"

namespace smolcore::detail {
namespace {

/// The local exponents at `far`, unless the kernel overflows there.
std::optional<KernelGrowth> exponents(const Kernel& kernel, double size, double far) {
  constexpr double stretch = 1e3;
  const std::array x = {far, stretch * far, far, stretch * far, far, stretch * far};
  const std::array y = {far / 3, stretch * far / 3, far, stretch * far, size, size};
  std::array<double, 6> k{};
  kernel.evaluate(x, y, k);
  if (!std::ranges::all_of(k, [](double value) { return std::isfinite(value); })) return {};
  const auto slope = [](double near, double further) {
    return near > 0 && further > 0 ? std::log(further / near) / std::log(stretch) : 0;
  };
  return KernelGrowth{slope(k[0] + k[2], k[1] + k[3]), slope(k[4], k[5])};
}

/// Whether an eighth difference of the values stands out; for a power law it is about 1e-9.
bool has_break(std::span<const double> values) {
  constexpr std::array<double, 9> binomial = {1, -8, 28, -56, 70, -56, 28, -8, 1};
  for (std::size_t i = 0; i + binomial.size() <= values.size(); ++i) {
    double difference = 0;
    double largest = 0;
    for (std::size_t j = 0; j < binomial.size(); ++j) {
      difference += binomial[j] * values[i + j];
      largest = std::max(largest, values[i + j]);
    }
    if (std::abs(difference) > 2e-4 * largest) return true;
  }
  return false;
}

}  // namespace

KernelGrowth kernel_growth(const Kernel& kernel, double size) {
  for (const double distance : {1e60, 1e30, 1e12, 1e4}) {
    std::optional<KernelGrowth> growth = exponents(kernel, size, size * distance);
    if (!growth) continue;
    const double excess = std::max(growth->degree, growth->power) - 1;
    if (excess > KernelGrowth::slack && excess < 0.1) {
      // A factor ln(x)^a adds a / ln(x) to an exponent, which halves when the distance is squared.
      const auto nearer = exponents(kernel, size, size * std::sqrt(distance));
      growth->marginal = nearer && std::max(nearer->degree, nearer->power) - 1 > 1.3 * excess;
    }
    return *growth;
  }
  return {};
}

void require_linear_growth(const KernelGrowth& growth) {
  if (std::abs(growth.power - 1) <= KernelGrowth::slack) return;
  refuse(
      "gel=\"flory\" needs a kernel that grows linearly in its larger size, but this one grows "
      "with the power ",
      std::round(growth.power * 1e3) / 1e3, ", so an infinite cluster would absorb ",
      growth.power < 1 ? "nothing" : "all at once", "; use gel=\"stockmayer\"");
}

Function absorption_by_gel(const Kernel& kernel) {
  return Function(Function::Batch([kernel](std::span<const double> x, std::span<double> rates) {
    for (const double distance : {1e90, 1e45, 1e18}) {
      const std::vector<double> far(x.size(), x.back() * distance);
      kernel.evaluate(x, far, rates);
      for (double& rate : rates) rate /= far[0];
      if (std::ranges::all_of(rates, [](double rate) { return std::isfinite(rate); })) return;
    }
  }));
}

bool is_rough(const Kernel& kernel, double x_low, double x_high) {
  constexpr double spacing = 0.06;
  const double factor = std::exp(spacing);
  std::vector<double> sizes{x_low};
  while (sizes.back() < x_high) sizes.push_back(sizes.back() * factor);

  // Lines through the triangle y < x: beside its diagonal, along its edges, and across it.
  const std::size_t n = sizes.size();
  std::vector<double> x;
  std::vector<double> y;
  std::vector<std::size_t> starts;
  for (const std::size_t gap : {std::size_t{3}, n / 8}) {
    starts.push_back(x.size());
    for (std::size_t i = gap; i < n; ++i) {
      x.push_back(sizes[i]);
      y.push_back(sizes[i - gap]);
    }
  }
  starts.push_back(x.size());
  x.insert(x.end(), sizes.begin() + 1, sizes.end());
  y.resize(x.size(), sizes[0]);
  for (const std::size_t row : {n / 2, 3 * n / 4, n - 1}) {
    starts.push_back(x.size());
    y.insert(y.end(), sizes.begin(), sizes.begin() + static_cast<std::ptrdiff_t>(row));
    x.resize(y.size(), sizes[row]);
  }
  starts.push_back(x.size());

  std::vector<double> values(x.size());
  evaluate_checked(kernel, x, y, values);
  for (std::size_t line = 1; line < starts.size(); ++line) {
    const std::size_t begin = starts[line - 1];
    if (has_break(std::span(values).subspan(begin, starts[line] - begin))) return true;
  }
  return false;
}

}  // namespace smolcore::detail
