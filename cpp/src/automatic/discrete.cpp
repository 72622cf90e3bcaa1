#include "automatic/discrete.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "automatic/comparison.hpp"
#include "automatic/level.hpp"
#include "grids/lattice.hpp"
#include "kernels/definition.hpp"
#include "products/lattice.hpp"
#include "support/checks.hpp"

namespace smolcore::detail {
namespace {

constexpr std::int64_t max_sizes = std::int64_t{1} << 22;
// Modelled nanoseconds: the most that a forecast may promise, and the most that a run may take.
constexpr double forecast_limit = 15e9;
constexpr double work_limit = 40e9;
constexpr double work_for_longer_grid = 6e9;

/// The work of a discrete solve, from a coarse geometric one that takes about a millisecond.
double forecast(const Problem& problem, const Extent& extent, double unit) {
  std::vector<double> times;
  for (const double fraction : {1e-6, 1e-4, 0.01, 0.1, 0.3, 0.6, 0.8, 0.9, 1.0}) {
    times.push_back(fraction * problem.times.back());
  }
  const LevelGrid grid(problem, extent, {6, 6, 1e-4});
  problem.progress.next_stage(0.01);
  const Course course = grid.run(times, {}, 1e9);
  if (!course.failure.empty()) return course.ran_out_of_work ? 2 * forecast_limit : 0;

  const auto& factorisation = problem.kernel.definition().factorisation;
  const double rank = factorisation ? static_cast<double>(factorisation->factors.size()) : 20;
  const double digits = -std::log(problem.stepping.tolerance);
  double work = 0;
  for (std::size_t time = 0; time < times.size(); ++time) {
    const Course::Output& output = course.outputs[time];
    std::vector<double> sizes(output.values.size());
    double second = 0;
    double third = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      sizes[i] = grid.nodes().x(output.first + i);
      second += output.values[i] * sizes[i];
      third += output.values[i] * sizes[i] * sizes[i];
    }
    if (!(second > 0 && third > 0)) continue;
    // The tail falls about like exp(-2 x M2 / M3), and the loss rate of its end bounds the step.
    const double largest = 0.6 * digits * third / second;
    const double n = largest / unit;
    if (n > static_cast<double>(max_sizes)) return 2 * forecast_limit;
    if (n < 512) continue;
    std::vector<double> kernel(sizes.size());
    problem.kernel.evaluate(std::vector(sizes.size(), largest), sizes, kernel);
    double rate = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) rate += kernel[i] * output.values[i] / sizes[i];
    const double span = times[time] - (time > 0 ? times[time - 1] : 0);
    const double products = 3 * std::abs(rate) * span + digits;
    work += 4 * products * (rank + 1) * n * std::log2(n);
  }
  return work;
}

struct Trial {
  Record record;
  Effort effort;
};

/// Nothing if the run takes more than `work`, or the kernel cannot be had on so many sizes.
std::optional<Trial> trial(const Problem& problem, const DiscreteGrid& grid,
                           const Stepping& stepping, Overflow overflow, double work) {
  const auto enter = [&grid](const Distribution& distribution) {
    auto [values, mass_beyond] = lattice::enter(distribution, grid);
    return NodeValues{std::move(values), mass_beyond};
  };
  problem.progress.next_stage(overflow == Overflow::gel ? 0.3 : 0.95);
  Course course;
  try {
    const auto product = make_lattice_product(
        problem.kernel, grid,
        {kernel_tolerance(problem.rtol), true, [&problem] { problem.progress.poll(); }});
    course = run(problem, {grid}, *product,
                 {enter, stepping, problem.times, std::max(0.1 * stepping.tolerance, 1e-16), work});
  } catch (const TooLarge&) {
    return {};
  }
  if (!course.failure.empty() && !stepping.steps) return {};

  const double unit = grid.spacing();
  const std::string failure = course.failure;
  const Effort effort = course.effort;
  const double escaped = course.outputs.empty() ? 0 : course.outputs.back().ledger.escaped;
  const DiscreteGrid reached(static_cast<std::int64_t>(course.reach()), unit);
  Trial result{make_record(problem, {reached}, std::move(course), overflow), effort};
  if (!failure.empty()) fail(failure, std::move(result.record));
  if (overflow == Overflow::returned && escaped != 0) {
    const double mass = problem.initial.moment(1) + result.record.added_mass.back();
    result.effort.error += 2 * std::abs(escaped) / mass;
  }
  const bool compressed = !problem.kernel.definition().factorisation;
  result.effort.error += 1e-14 + (compressed ? kernel_tolerance(problem.rtol) : 0);
  return result;
}

Stepping adaptive(const Problem& problem) {
  return problem.stepping.steps ? Stepping{.tolerance = problem.stepping.tolerance}
                                : problem.stepping;
}

/// Takes the user's fixed steps, if any, and states the error.
Record conclude(const Problem& problem, const DiscreteGrid& grid, Overflow overflow, Record record,
                double error, const char* remedy) {
  if (problem.stepping.steps) {
    auto fixed = trial(problem, grid, problem.stepping, overflow, 1e300);
    if (!fixed) refuse("with so few steps the grid grows without bound; take more steps");
    const double gap = compare(record, fixed->record).density;
    if (gap > error) remedy = "take more steps, or leave out steps";
    error += gap;
    record = std::move(fixed->record);
  }
  record.error = error;
  if (error > problem.rtol) {
    record.warnings.push_back(text("rtol = ", problem.rtol, " was not met: the estimated error is ",
                                   error, "; ", remedy));
  }
  return record;
}

}  // namespace

std::optional<Record> solve_on_discrete_grid(const Problem& problem, const Extent& extent,
                                             double unit) {
  if (extent.range(0, 0).high / unit > max_sizes / 2.0) return {};
  if (problem.times.back() > 0 && forecast(problem, extent, unit) > forecast_limit) return {};
  const DiscreteGrid grid(max_sizes, unit);
  Stepping stepping = adaptive(problem);
  auto best = trial(problem, grid, stepping, Overflow::returned, work_limit);
  if (!best || best->record.nodes.size() == grid.size()) return {};

  // There is no error in size here, and the steps' own estimates add up to a bound on the rest.
  if (best->effort.error > problem.rtol && stepping.tolerance > 1e-15) {
    stepping.tolerance =
        std::max(stepping.tolerance * 0.2 * problem.rtol / best->effort.error, 1e-16);
    if (auto better = trial(problem, grid, stepping, Overflow::returned, work_limit)) best = better;
  }
  return conclude(problem, grid, Overflow::returned, std::move(best->record), best->effort.error,
                  "rounding or the order of the method limits it; raise rtol");
}

std::optional<Record> solve_gel_on_discrete_grids(const Problem& problem, const Extent& extent,
                                                  double unit) {
  const double data_sizes = extent.range(0, 1e-3 * problem.rtol).high / unit;
  if (data_sizes > 1 << 16) return {};
  std::int64_t n = 64;
  while (static_cast<double>(n) < data_sizes) n *= 2;
  const Stepping stepping = adaptive(problem);
  auto fine = trial(problem, DiscreteGrid(n, unit), stepping, Overflow::gel, work_limit);
  std::optional<double> error;
  // Four times the sizes take four times the steps. The mass in the tail, which is the error of
  // Stockmayer's model, then halves.
  while (fine &&
         (!error || (*error > problem.rtol && 20 * fine->effort.work < work_for_longer_grid))) {
    auto longer = trial(problem, DiscreteGrid(4 * n, unit), stepping, Overflow::gel, work_limit);
    if (!longer) break;
    n *= 4;
    error = 1.5 * compare(fine->record, longer->record).density + longer->effort.error;
    fine = std::move(longer);
  }
  if (!error || *error > std::max(problem.rtol, 0.2)) return {};
  return conclude(
      problem, DiscreteGrid(n, unit), Overflow::gel, std::move(fine->record), *error,
      "it lies in the tail of large clusters, which no discrete grid holds whole. Small "
      "sizes and the gel's mass are more accurate; raise rtol to accept this answer");
}

}  // namespace smolcore::detail
