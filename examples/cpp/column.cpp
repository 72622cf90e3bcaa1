// A 1-D column of cloud. The host lets drops fall from cell to cell; smolcore makes them collide.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <numbers>
#include <smolcore/smolcore.hpp>
#include <span>
#include <vector>

namespace {

constexpr std::size_t levels = 20;
constexpr double thickness = 100;  // m
constexpr double dt = 10;          // s

double volume_of(double radius) { return 4 * std::numbers::pi / 3 * std::pow(radius, 3); }

/// A rough terminal speed in m/s: Stokes' law, then linear in the radius, then constant.
double fall_speed(double volume) {
  const double radius = std::cbrt(volume / volume_of(1));
  return std::min({1.2e8 * radius * radius, 8e3 * radius, 9.0});
}

/// The depth of water, in mm, that a cell holds.
double water(const smolcore::Grid& grid, std::span<const double> cell) {
  double fraction = 0;
  for (std::ptrdiff_t i = 0; i < std::ssize(cell); ++i) {
    fraction += grid.weight(i) * grid.node(i) * cell[i];
  }
  return 1e3 * thickness * fraction;
}

/// One upwind step. Level 0 is the lowest, and loses its drops to `ground`.
void fall(std::span<const double> x, std::span<double> cells, std::span<double> ground) {
  std::span<double> below = ground;
  for (std::size_t level = 0; level < levels; ++level) {
    const std::span<double> cell = cells.subspan(level * x.size(), x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double leaving = cell[i] * fall_speed(x[i]) * dt / thickness;
      cell[i] -= leaving;
      below[i] += leaving;
    }
    below = cell;
  }
}

}  // namespace

int main() {
  const smolcore::GeometricGrid grid(volume_of(1e-6), volume_of(5e-3), 6);
  smolcore::Solver solver(smolcore::physical::long_kernel(), grid);
  const std::vector<double> x = grid.x();

  // The upper half holds 1 g of water in each m^3, in drops of about 12 micrometres.
  const double mean = volume_of(12e-6);
  const auto cloud = smolcore::distributions::exponential(1e-6 / mean, mean);
  std::vector<double> cells(levels * x.size());
  for (std::size_t level = levels / 2; level < levels; ++level) {
    cloud.density(x, std::span(cells).subspan(level * x.size(), x.size()));
  }

  // Turbulence speeds up collisions towards the top.
  std::vector<double> rates(levels);
  for (std::size_t level = 0; level < levels; ++level) {
    rates[level] = 1 + 0.5 * static_cast<double>(level) / levels;
  }

  const auto aloft = [&] {
    double depth = 0;
    for (std::size_t level = 0; level < levels; ++level) {
      depth += water(grid, std::span(cells).subspan(level * x.size(), x.size()));
    }
    return depth;
  };
  const double at_start = aloft();
  std::vector<double> ground(x.size());

  std::puts("minutes  aloft/mm  fallen/mm");
  for (int step = 1; step <= 360; ++step) {
    fall(x, cells, ground);
    try {
      solver.advance(cells, dt, {.rates = rates, .rtol = 1e-4});
    } catch (const smolcore::CellError& error) {
      for (const auto& [index, reason] : error.failures()) {
        std::printf("level %zu: %s\n", index, reason.c_str());
      }
      return 1;
    }
    if (step % 60 == 0) {
      std::printf("%7.0f  %8.4f  %9.4f\n", step * dt / 60, aloft(), water(grid, ground));
    }
  }

  const double fallen = water(grid, ground);
  const bool water_is_kept = std::abs(aloft() + fallen - at_start) < 1e-11 * at_start;
  return water_is_kept && fallen > 0.5 * at_start ? 0 : 1;
}
