// K = x + y from exp(-x), for which the number of particles is exp(-t).

#include <cmath>
#include <iostream>
#include <smolcore/smolcore.hpp>

int main() {
  const auto kernel = [](double x, double y) { return x + y; };
  const auto initial = [](double x) { return std::exp(-x); };
  const smolcore::Solution solution = smolcore::solve(kernel, initial, {0.5, 1.0}, {.rtol = 1e-8});

  const double number = solution.moment(0).values.back();
  std::cout << "M0 = " << number << ", estimated error " << solution.error().value() << '\n';
  return std::abs(number - std::exp(-1.0)) < 1e-7 ? 0 : 1;
}
