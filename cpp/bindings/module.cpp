#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace smolcore::bindings;
  module.doc() = "The compiled core of smolcore. Private: import smolcore instead.";
  bind_trees(module);
  bind_grids(module);
  bind_kernels(module);
  bind_distributions(module);
  bind_physical(module);
  bind_solution(module);
  bind_solve(module);
  bind_cells(module);
  bind_fft(module);
}
