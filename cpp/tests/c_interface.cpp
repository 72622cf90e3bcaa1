#include <smolcore/smolcore.h>

#include <array>
#include <stdexcept>
#include <string>

#include "support.hpp"

namespace {

double sum(double x, double y, void* /*context*/) { return x + y; }

double throws_at_length(double /*x*/, double /*y*/, void* /*context*/) {
  throw std::runtime_error(std::string(2000, 'x'));
}

using Message = std::array<char, SMOLCORE_MESSAGE_SIZE>;

}  // namespace

TEST_SUITE_BEGIN("c_interface");

TEST_CASE("it gives what the C++ call gives") {
  const smolcore::UniformGrid grid(40, 100);
  std::vector<double> expected = exponential_cells(grid, 2);
  std::vector<double> cells = expected;
  smolcore::Solver([](double x, double y) { return x + y; }, grid).advance(expected, 0.1);

  smolcore_solver* solver = nullptr;
  REQUIRE(smolcore_create_uniform(&solver, sum, nullptr, 40, 100, nullptr) == SMOLCORE_OK);
  std::vector<double> x(smolcore_size(solver));
  smolcore_nodes(solver, x.data(), nullptr);
  CHECK(x == grid.x());
  CHECK(smolcore_advance(solver, cells.data(), 2, 0.1, nullptr, 1e-6, 0, nullptr, nullptr) ==
        SMOLCORE_OK);
  CHECK(cells == expected);
  smolcore_destroy(solver);
}

TEST_CASE("bad arguments give a status and a message") {
  smolcore_solver* solver = nullptr;
  Message message{};
  CHECK(smolcore_create_geometric(&solver, sum, nullptr, -1, 1, 8, message.data()) ==
        SMOLCORE_INVALID_ARGUMENT);
  CHECK(std::string(message.data()).find("x_min") != std::string::npos);
  CHECK(solver == nullptr);
  CHECK(smolcore_create_discrete(&solver, nullptr, nullptr, 4, 1, nullptr) ==
        SMOLCORE_INVALID_ARGUMENT);
  CHECK(smolcore_create_discrete(nullptr, sum, nullptr, 4, 1, nullptr) ==
        SMOLCORE_INVALID_ARGUMENT);
  CHECK(smolcore_size(nullptr) == 0);
  smolcore_destroy(nullptr);

  REQUIRE(smolcore_create_discrete(&solver, sum, nullptr, 4, 1, message.data()) == SMOLCORE_OK);
  CHECK(message[0] == '\0');
  std::array<double, 4> cell{1};
  const auto advance = [](smolcore_solver* handle, double* cells, int64_t count) {
    return smolcore_advance(handle, cells, count, 1, nullptr, 1e-6, 0, nullptr, nullptr);
  };
  CHECK(advance(nullptr, cell.data(), 1) == SMOLCORE_INVALID_ARGUMENT);
  CHECK(advance(solver, nullptr, 1) == SMOLCORE_INVALID_ARGUMENT);
  CHECK(advance(solver, cell.data(), -1) == SMOLCORE_INVALID_ARGUMENT);
  CHECK(advance(solver, cell.data(), INT64_MAX) == SMOLCORE_INVALID_ARGUMENT);
  CHECK(advance(solver, nullptr, 0) == SMOLCORE_OK);
  smolcore_destroy(solver);
}

TEST_CASE("an exception from the kernel stops at the interface") {
  smolcore_solver* solver = nullptr;
  Message message{};
  int status = smolcore_create_discrete(&solver, throws_at_length, nullptr, 4, 1, message.data());
  if (status == SMOLCORE_OK) {
    std::array<double, 4> cell{1};
    status = smolcore_advance(solver, cell.data(), 1, 1, nullptr, 1e-6, 0, nullptr, message.data());
  }
  CHECK(status == SMOLCORE_OTHER_ERROR);
  CHECK(std::string(message.data()) == std::string(SMOLCORE_MESSAGE_SIZE - 1, 'x'));
  smolcore_destroy(solver);
}

TEST_SUITE_END();
