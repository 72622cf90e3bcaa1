#include "smolcore/solution.hpp"

#include <string>
#include <utility>

#include "bindings.hpp"
#include "callables.hpp"
#include "driver/record.hpp"
#include "grid_kinds.hpp"

namespace smolcore::bindings {
namespace {

using detail::Record;

/// A read-only array over memory that `owner` keeps alive.
Array shared(const std::vector<double>& values, const py::object& owner) {
  Array array(static_cast<py::ssize_t>(values.size()), values.data(), owner);
  array.attr("flags").attr("writeable") = false;
  return array;
}

/// Calls visit(name, field) for each field that a saved solution holds, but its grid.
template <class R, class Visit>
void for_each_field(R& record, Visit visit) {
  visit("t", record.t);
  visit("values", record.values);
  visit("escaped_mass", record.escaped_mass);
  visit("gel_mass", record.gel_mass);
  visit("added_mass", record.added_mass);
  visit("removed_mass", record.removed_mass);
  visit("bin_edges", record.bin_edges);
  visit("hidden_nodes", record.nodes.hidden);
  visit("stencil", record.nodes.stencil);
  visit("continues_below", record.continues_below);
  visit("rtol", record.rtol);
  visit("error", record.error);
  visit("warnings", record.warnings);
  visit("steps", record.stats.steps);
  visit("implicit_steps", record.stats.implicit_steps);
  visit("order", record.stats.order);
  visit("transforms", record.stats.transforms);
  visit("method", record.stats.method);
  visit("tail_size", record.high_tail.size);
  visit("tail_share", record.high_tail.share);
  visit("tail_exponent", record.high_tail.exponent);
  visit("tail_is_heavy", record.high_tail.heavy);
}

py::dict state(const py::object& self) {
  const Record& record = self.cast<const Solution&>().record();
  const Grid& grid = record.nodes.grid;
  py::dict fields;
  fields["grid_kind"] = kind_name(grid);
  fields["grid_first"] = grid.node(0);
  fields["grid_spacing"] = grid.spacing();
  fields["grid_size"] = grid.size();
  for_each_field(record, [&]<class T>(const char* name, const T& field) {
    if constexpr (std::is_same_v<T, std::vector<double>>) {
      fields[name] = shared(field, self);
    } else {
      fields[name] = field;
    }
  });
  return fields;
}

Solution from_state(const py::dict& fields) {
  const auto read = [&fields]<class T>(const char* name, T& field) {
    if (!fields.contains(name)) throw std::invalid_argument(std::string(name) + " is missing");
    try {
      if constexpr (std::is_same_v<T, std::vector<double>>) {
        const auto array = fields[name].cast<Array>();
        field.assign(view(array).begin(), view(array).end());
      } else {
        field = fields[name].cast<T>();
      }
    } catch (const py::cast_error&) {
      throw std::invalid_argument(std::string(name) + " has the wrong type");
    }
  };
  std::string kind;
  double first = 0;
  double spacing = 0;
  std::size_t size = 0;
  read("grid_kind", kind);
  read("grid_first", first);
  read("grid_spacing", spacing);
  read("grid_size", size);
  Record record{{Grid::restore(grid_kind(kind), first, spacing, size)}};
  for_each_field(record, read);
  record.stats.nodes = size;
  detail::require_consistent(record);
  return Solution(std::move(record));
}

}  // namespace

void bind_solution(py::module_& module) {
  py::class_<Solution>(module, "Solution")
      .def("state", &state)
      .def_static("from_state", &from_state)
      .def("grid", [](const Solution& self) { return self.grid(); })
      .def("density",
           [](const py::object& self) {
             return shared(self.cast<const Solution&>().density(), self);
           })
      .def("warnings", &Solution::warnings)
      .def("moment",
           [](const Solution& self, double k) {
             const Moment moment = self.moment(k);
             return std::pair(to_array(moment.values), moment.warning);
           })
      .def("evaluate",
           [](const Solution& self, const Array& x) {
             return released([&, sizes = view(x)] { return self.evaluate(sizes); });
           })
      .def("binned",
           [](const Solution& self, const Array& edges, double k) {
             return released([&, sizes = view(edges)] { return self.binned(sizes, k); });
           })
      .def("integrate",
           [](const Solution& self, py::object f) {
             const Moment integral = self.integrate(to_function(std::move(f)));
             return std::pair(to_array(integral.values), integral.warning);
           })
      .def("final", &Solution::final);
}

}  // namespace smolcore::bindings
