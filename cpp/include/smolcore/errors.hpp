#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "smolcore/solution.hpp"

// Bad arguments, and requests past a stated limit, throw std::invalid_argument.

namespace smolcore {

/// A solve that cannot go on.
class SolverError : public std::runtime_error {
 public:
  explicit SolverError(const std::string& message, std::optional<Solution> solution = {})
      : std::runtime_error(message), solution_(std::move(solution)) {}

  /// The outputs that were reached, if any.
  [[nodiscard]] const std::optional<Solution>& solution() const { return solution_; }

 private:
  std::optional<Solution> solution_;
};

/// The distribution gels before the last output time.
class GelationError : public SolverError {
 public:
  GelationError(const std::string& message, double time, std::optional<Solution> solution = {})
      : SolverError(message, std::move(solution)), time_(time) {}

  /// The gel time; 0 for a problem that gels at once.
  [[nodiscard]] double time() const { return time_; }

 private:
  double time_;
};

}  // namespace smolcore
