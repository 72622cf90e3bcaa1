#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "smolcore/distribution.hpp"
#include "smolcore/function.hpp"
#include "smolcore/grid.hpp"

namespace smolcore {

enum class Method : std::uint8_t {
  automatic,  ///< the series, and implicit steps where stability limits it
  taylor,     ///< the series, grade by grade
  trees,      ///< the series, tree by tree
  implicit,   ///< the L-stable Rosenbrock method Rodas5P
};

/// What the gel does once it has formed.
enum class Gel : std::uint8_t {
  none,        ///< stop at the gel time
  stockmayer,  ///< it takes no further part
  flory,       ///< it goes on absorbing clusters
};

/// Particles added per unit time. Sources add.
class Source {
 public:
  /// No source.
  Source() = default;
  /// `particles` in each unit of time.
  Source(Distribution particles);  // NOLINT(google-explicit-constructor)
  /// rate(t) times `particles` in each unit of time.
  Source(Distribution particles, Function rate);
  /// density(x, t) particles per unit size and time.
  explicit Source(PairFunction density);

  friend Source operator+(Source left, const Source& right);

  /// Not part of the stable interface.
  struct Term {
    Distribution particles;
    std::optional<Function> rate;
    std::optional<PairFunction> density;
  };
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }

 private:
  std::vector<Term> terms_;
};

inline constexpr int max_taylor_order = 40;
inline constexpr int max_trees_order = 12;
inline constexpr int max_implicit_nodes = 2048;

/// How to solve. Every member may be left as it is.
struct Options {
  /// Empty: chosen and sized to meet `rtol`.
  std::optional<Grid> grid{};
  /// The error allowed; on a given grid, that of the time stepping alone.
  /// Empty: 1e-6, but 1e-3 for binned data.
  std::optional<double> rtol{};
  Method method = Method::automatic;
  /// A fixed order of the series.
  std::optional<int> order{};
  /// A fixed number of equal steps.
  std::optional<std::int64_t> steps{};
  Source source{};
  /// The removal rate, as a function of size.
  std::optional<Function> sink{};
  Gel gel = Gel::none;
  /// The most threads to use; 0 for as many as there are cores.
  int threads = 0;
  /// Called about every 50 ms, on the calling thread, with the fraction done.
  /// To stop the solve, throw from it.
  std::function<void(double)> progress{};
};

}  // namespace smolcore
