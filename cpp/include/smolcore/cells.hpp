#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "smolcore/errors.hpp"

namespace smolcore {

/// How Solver::advance steps the cells of a host model.
struct AdvanceOptions {
  /// For each cell, a factor on the kernel. Empty: 1 for all.
  std::span<const double> rates{};
  /// The error allowed in the time stepping of one call.
  double rtol = 1e-6;
  /// The most threads to use; 0 for as many as there are cores.
  int threads = 0;
  /// Called about every 50 ms, on the calling thread, with the fraction done. To stop, throw from
  /// it: each cell is then either advanced or as it was.
  std::function<void(double)> progress{};
};

/// A cell that Solver::advance left as it was.
struct CellFailure {
  std::size_t index;
  std::string reason;
};

/// Some cells could not be advanced. They are as they were; all the others have been advanced.
class CellError : public SolverError {
 public:
  explicit CellError(std::vector<CellFailure> failures);

  /// In order of index.
  [[nodiscard]] const std::vector<CellFailure>& failures() const { return *failures_; }

 private:
  std::shared_ptr<const std::vector<CellFailure>> failures_;
};

}  // namespace smolcore
