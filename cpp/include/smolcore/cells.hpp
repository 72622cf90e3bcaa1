#pragma once

#include <span>

namespace smolcore {

/// How Solver::advance steps the cells of a host model.
struct AdvanceOptions {
  /// For each cell, a factor on the kernel. Empty: 1 for all.
  std::span<const double> rates{};
  double rtol = 1e-6;
  /// The most threads to use; 0 for as many as there are cores.
  int threads = 0;
};

}  // namespace smolcore
