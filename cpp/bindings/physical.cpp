#include "smolcore/physical.hpp"

#include "bindings.hpp"
#include "callables.hpp"

namespace smolcore::bindings {
namespace {

using Primary = std::optional<double>;

Kernel fuchs(double temperature, double pressure, double density, double dimension,
             Primary primary) {
  return physical::fuchs(temperature, pressure, density, {dimension, primary});
}

Kernel free_molecular(double temperature, double density, double dimension, Primary primary) {
  return physical::free_molecular(temperature, density, {dimension, primary});
}

Kernel gravitational(double temperature, double pressure, double density, py::object fall_speed,
                     py::object efficiency) {
  physical::Collection collection;
  if (!fall_speed.is_none()) collection.fall_speed = to_function(std::move(fall_speed));
  if (py::isinstance<py::float_>(efficiency)) {
    collection.efficiency = [share = efficiency.cast<double>()](double, double) { return share; };
  } else if (!efficiency.is_none()) {
    collection.efficiency = to_pair_function(std::move(efficiency));
  }
  return physical::gravitational(temperature, pressure, density, collection);
}

Array terminal_velocity(const Array& diameters, double temperature, double pressure,
                        double density) {
  Array speeds(diameters.size());
  physical::terminal_velocity(temperature, pressure, density)
      .evaluate(view(diameters), {speeds.mutable_data(), view(diameters).size()});
  return speeds;
}

}  // namespace

void bind_physical(py::module_& module) {
  using py::arg;
  py::reinterpret_borrow<py::class_<Kernel>>(module.attr("Kernel"))
      .def_static("fuchs", &fuchs, arg("temperature"), arg("pressure"), arg("density"),
                  arg("fractal_dimension"), arg("primary_diameter"))
      .def_static("continuum", &physical::continuum, arg("temperature"), arg("fractal_dimension"))
      .def_static("free_molecular", &free_molecular, arg("temperature"), arg("density"),
                  arg("fractal_dimension"), arg("primary_diameter"))
      .def_static("brownian_liquid", &physical::brownian_liquid, arg("temperature"),
                  arg("viscosity"), arg("fractal_dimension"))
      .def_static("laminar_shear", &physical::laminar_shear, arg("shear_rate"))
      .def_static("turbulent_shear", &physical::turbulent_shear, arg("dissipation_rate"),
                  arg("kinematic_viscosity"))
      .def_static("gravitational", &gravitational, arg("temperature"), arg("pressure"),
                  arg("density"), arg("fall_speed"), arg("efficiency"))
      .def_static("long", &physical::long_kernel)
      .def_static("golovin", &physical::golovin, arg("b"));
  module.def("terminal_velocity", &terminal_velocity, arg("diameters"), arg("temperature"),
             arg("pressure"), arg("density"));
}

}  // namespace smolcore::bindings
