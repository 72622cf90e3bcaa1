namespace pybind11 {
class module_;
}

namespace smolcore::bindings {

void bind_cells(pybind11::module_& /*module*/) {}

}  // namespace smolcore::bindings
