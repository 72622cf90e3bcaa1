#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <cstddef>
#include <smolcore/smolcore.hpp>
#include <span>
#include <vector>

/// Compares equal to what lies within `rtol` of `value`.
inline doctest::Approx near(double value, double rtol) {
  return doctest::Approx(value).epsilon(rtol).scale(0);
}

inline double last_moment(const smolcore::Solution& solution, double k) {
  return solution.moment(k).values.back();
}

/// `count` cells of exp(-x), each a little fuller than the one before.
inline std::vector<double> exponential_cells(const smolcore::Grid& grid, std::size_t count) {
  std::vector<double> cells;
  for (std::size_t cell = 0; cell < count; ++cell) {
    const double number = 1 + 0.01 * static_cast<double>(cell);
    for (const double x : grid.x()) cells.push_back(number * std::exp(-x));
  }
  return cells;
}

inline double cell_moment(const smolcore::Grid& grid, std::span<const double> cell, double k) {
  double sum = 0;
  for (std::ptrdiff_t i = 0; i < std::ssize(cell); ++i) {
    sum += grid.weight(i) * std::pow(grid.node(i), k) * cell[i];
  }
  return sum;
}

inline std::vector<smolcore::Grid> grids_of_each_kind() {
  return {smolcore::GeometricGrid(1e-5, 1e3, 8), smolcore::DiscreteGrid(48),
          smolcore::UniformGrid(60, 600)};
}
