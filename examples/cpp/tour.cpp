// The whole solver from C++, each part against a known answer.

#include <cmath>
#include <iostream>
#include <numbers>
#include <smolcore/smolcore.hpp>

namespace sc = smolcore;

namespace {

bool agrees(const char* what, double value, double expected, double rtol) {
  std::cout << what << ": " << value << " (expected " << expected << ")\n";
  return std::abs(value - expected) <= rtol * std::abs(expected);
}

bool given_grid() {
  sc::Solver solver(sc::kernels::constant(), sc::DiscreteGrid(4096));
  const sc::Options options{.rtol = 1e-10, .method = sc::Method::trees};
  const sc::Solution solution = solver.solve(sc::distributions::monodisperse(), {2.0}, options);
  return agrees("monomers", solution.density()[0], 0.25, 1e-8);
}

bool source() {
  const sc::Options options{.source = sc::distributions::monodisperse()};
  const sc::Solution solution = sc::solve(sc::kernels::constant(), {}, std::sqrt(2.0), options);
  const double expected = std::numbers::sqrt2 * std::tanh(1.0);
  return agrees("number with a source", solution.moment(0).values[0], expected, 1e-5);
}

bool gelation() {
  const sc::Kernel kernel = sc::kernels::multiplicative();
  const sc::Distribution initial = [](double x) { return std::exp(-x) / x; };
  double gel_time = 0;
  try {
    sc::solve(kernel, initial, {0.5, 4.0});
  } catch (const sc::GelationError& error) {
    gel_time = error.time();  // error.solution() holds the output at t = 0.5
  }
  const sc::Solution past = sc::solve(kernel, initial, 4, {.rtol = 1e-4, .gel = sc::Gel::flory});

  return agrees("time of the error", gel_time, 1, 1e-4) &&
         agrees("gel time", sc::gel_time(kernel, initial).time, 1, 1e-7) &&
         agrees("mass in the gel", past.gel_mass()[0], 0.75, 1e-3);
}

bool aerosol() {
  const sc::Kernel kernel = sc::physical::fuchs(293.15, 101325, 1000);
  const sc::Distribution urban = sc::aerosol::lognormal(1e12, 50e-9, 1.6);
  const sc::Solution hour = sc::solve(kernel, urban, 3600);

  // Smoluchowski's law with a typical coefficient of 2e-15 m^3/s.
  const double rough_number = 1e12 / (1 + 1e-15 * 1e12 * 3600);
  return agrees("Fuchs kernel", kernel(sc::aerosol::volume(1e-8), sc::aerosol::volume(1e-7)),
                2.381e-14, 1e-3) &&
         agrees("volume after an hour", hour.moment(1).values[0], urban.moment(1), 1e-6) &&
         agrees("number after an hour", hour.moment(0).values[0], rough_number, 0.3);
}

bool trees() {
  double sum = 0;
  for (const sc::trees::Tree& tree : sc::trees::nonplanar(4)) {
    std::cout << tree.code() << " has weight " << tree.weight().to_string() << '\n';
    sum += tree.weight().to_double() * std::exp2(tree.symmetry());
  }
  return agrees("weighted trees of grade 4", sum, 24, 0);
}

}  // namespace

int main() { return given_grid() && source() && gelation() && aerosol() && trees() ? 0 : 1; }
