#include <atomic>
#include <functional>
#include <future>
#include <thread>

#include "support.hpp"

using namespace smolcore;

namespace {

using Task = std::function<std::vector<double>()>;

void check_same_together_as_alone(const std::vector<Task>& tasks) {
  std::vector<std::future<std::vector<double>>> results;
  results.reserve(tasks.size());
  for (const Task& task : tasks) results.push_back(std::async(std::launch::async, task));
  for (const auto& result : results) result.wait();
  for (std::size_t i = 0; i < tasks.size(); ++i) CHECK(results[i].get() == tasks[i]());
}

}  // namespace

TEST_SUITE_BEGIN("threads");

TEST_CASE("cells do not depend on the thread count") {
  for (const Grid& grid : grids_of_each_kind()) {
    Solver solver(kernels::brownian(), grid);
    const auto advanced = [&](int threads) {
      std::vector<double> cells = exponential_cells(grid, 23);
      for (int call = 0; call < 2; ++call) solver.advance(cells, 0.01, {.threads = threads});
      return cells;
    };
    const std::vector<double> expected = advanced(1);
    for (const int threads : {2, 5, 0}) CHECK(advanced(threads) == expected);
  }
}

TEST_CASE("nor does a solve on a large grid") {
  Solver solver(kernels::product(0.5), UniformGrid(30, 1 << 17));
  const auto solved = [&](int threads) {
    const Options options{.order = 3, .steps = 1, .threads = threads};
    return solver.solve(distributions::exponential(), {0.01}, options).density();
  };
  CHECK(solved(3) == solved(1));
}

TEST_CASE("solves that share a kernel and data run at once") {
  const Kernel kernel = kernels::constant() + kernels::additive(0.1);
  const Distribution initial = [](double x) { return std::exp(-x); };
  std::vector<Task> tasks;
  for (const std::optional<Grid>& grid : std::vector<std::optional<Grid>>{
           {}, {}, UniformGrid(60, 2000), UniformGrid(60, 3000), GeometricGrid(1e-5, 1e3, 6)}) {
    tasks.emplace_back(
        [&, grid] { return solve(kernel, initial, 0.5, {.grid = grid, .rtol = 1e-3}).density(); });
  }
  check_same_together_as_alone(tasks);
}

TEST_CASE("threads take turns at one solver") {
  for (const Grid& grid : grids_of_each_kind()) {
    Solver solver(kernels::additive(), grid);
    const std::vector<double> values = exponential_cells(grid, 1);
    const Task advance = [&] {
      std::vector<double> cells = exponential_cells(grid, 4);
      solver.advance(cells, 0.01, {.threads = 2});
      return cells;
    };
    const Task star = [&] { return solver.star(values, values); };
    const Task run = [&] {
      return solver.solve(distributions::on_grid(grid, values), {0.1}).density();
    };
    check_same_together_as_alone({advance, star, run, advance, run});
  }
}

TEST_CASE("threads read one solution") {
  const Solution solution =
      solve(kernels::constant(), distributions::exponential(), 1, {.rtol = 1e-3});
  const std::vector<double> x{0.5, 1, 2};
  const Task read = [&] {
    return std::vector{solution.density()[3], solution.evaluate(x)[0], solution.binned(x)[1],
                       last_moment(solution, 2), solution.final().moment(1)};
  };
  check_same_together_as_alone({read, read, read});
}

TEST_CASE("users' functions are called on the calling thread alone") {
  const auto caller = std::this_thread::get_id();
  std::atomic<bool> strayed = false;
  const Kernel kernel = [&](double x, double y) {
    if (std::this_thread::get_id() != caller) strayed = true;
    return std::sqrt(x + y);
  };
  for (const Grid& grid : grids_of_each_kind()) {
    std::vector<double> cells = exponential_cells(grid, 8);
    Solver(kernel, grid).advance(cells, 0.01, {.threads = 3});
  }
  solve(kernel, distributions::exponential(), 0.01,
        {.grid = UniformGrid(30, 1 << 16), .rtol = 1e-3, .order = 2, .steps = 1, .threads = 3});
  CHECK_FALSE(strayed);
}

TEST_SUITE_END();
