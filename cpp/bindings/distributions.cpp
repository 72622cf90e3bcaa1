#include "bindings.hpp"
#include "callables.hpp"
#include "distributions/part.hpp"
#include "smolcore/distribution.hpp"

namespace smolcore::bindings {
namespace {

Array density(const Distribution& distribution, const Array& x) {
  Array values(x.size());
  distribution.density(view(x), {values.mutable_data(), view(x).size()});
  return values;
}

Distribution weighted_sum(const std::vector<std::pair<double, Distribution>>& terms) {
  std::vector<detail::WeightedPart> parts;
  for (const auto& [factor, distribution] : terms) {
    const Distribution scaled = factor * distribution;
    parts.insert(parts.end(), scaled.parts().begin(), scaled.parts().end());
  }
  return Distribution(std::move(parts));
}

/// What the solver sees of each part: its panels, whether it is smooth, and its bins.
py::list outline(const Distribution& distribution) {
  py::list parts;
  for (const auto& [weight, part] : distribution.parts()) {
    parts.append(
        py::make_tuple(to_array(part->panels()), part->smooth(), to_array(part->bin_edges())));
  }
  return parts;
}

}  // namespace

void bind_distributions(py::module_& module) {
  using py::arg;
  py::class_<Distribution>(module, "Distribution")
      .def(py::init<>())
      .def(py::init(
               [](py::object function) { return Distribution(to_function(std::move(function))); }),
           arg("density"))
      .def("moment", &Distribution::moment, arg("k"))
      .def("density", &density, arg("x"))
      .def("outline", &outline)
      .def_static("weighted_sum", &weighted_sum, arg("terms"))
      .def_static("monodisperse", &distributions::monodisperse, arg("number"), arg("size"))
      .def_static("exponential", &distributions::exponential, arg("number"), arg("mean"))
      .def_static("gamma", &distributions::gamma, arg("number"), arg("mean"), arg("shape"))
      .def_static("lognormal", &distributions::lognormal, arg("number"), arg("median"), arg("gsd"));
}

}  // namespace smolcore::bindings
