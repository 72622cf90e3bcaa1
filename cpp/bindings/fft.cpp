#include "smolcore/fft.hpp"

#include <pybind11/pybind11.h>

namespace smolcore::bindings {

namespace py = pybind11;

void bind_fft(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  module.def(
      "fft_measure",
      [](const Grid& grid) {
        fft::measure(grid, [] {
          const py::gil_scoped_acquire locked;
          if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        });
      },
      py::arg("grid"), Unlocked());
  module.def("fft_export_wisdom", &fft::export_wisdom, Unlocked());
  module.def("fft_import_wisdom", &fft::import_wisdom, py::arg("wisdom"), Unlocked());
  module.def("fft_forget_wisdom", &fft::forget_wisdom, Unlocked());
}

}  // namespace smolcore::bindings
