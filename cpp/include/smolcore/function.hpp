#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

namespace smolcore {

/// A real function of one variable. The solver always asks for many values at once.
class Function {
 public:
  using Batch = std::function<void(std::span<const double> x, std::span<double> values)>;

  /// From any callable double(double).
  template <class F>
    requires(!std::same_as<F, Function> && std::is_invocable_r_v<double, const F&, double>)
  Function(F function)  // NOLINT(google-explicit-constructor)
      : batch_(
            [function = std::move(function)](std::span<const double> x, std::span<double> values) {
              for (std::size_t i = 0; i < x.size(); ++i) values[i] = function(x[i]);
            }) {}

  /// From a callable that fills a whole array.
  explicit Function(Batch batch) : batch_(std::move(batch)) {}

  void evaluate(std::span<const double> x, std::span<double> values) const { batch_(x, values); }

  double operator()(double x) const {
    double value = 0;
    batch_({&x, 1}, {&value, 1});
    return value;
  }

 private:
  Batch batch_;
};

/// A real function of two variables, taken pair by pair: values[i] = f(x[i], y[i]).
class PairFunction {
 public:
  using Batch = std::function<void(std::span<const double> x, std::span<const double> y,
                                   std::span<double> values)>;

  /// From any callable double(double, double).
  template <class F>
    requires(!std::same_as<F, PairFunction> &&
             std::is_invocable_r_v<double, const F&, double, double>)
  PairFunction(F function)  // NOLINT(google-explicit-constructor)
      : batch_([function = std::move(function)](
                   std::span<const double> x, std::span<const double> y, std::span<double> values) {
          for (std::size_t i = 0; i < x.size(); ++i) values[i] = function(x[i], y[i]);
        }) {}

  /// From a callable that fills a whole array.
  explicit PairFunction(Batch batch) : batch_(std::move(batch)) {}

  void evaluate(std::span<const double> x, std::span<const double> y,
                std::span<double> values) const {
    batch_(x, y, values);
  }

  double operator()(double x, double y) const {
    double value = 0;
    batch_({&x, 1}, {&y, 1}, {&value, 1});
    return value;
  }

 private:
  Batch batch_;
};

}  // namespace smolcore
