namespace pybind11 {
class module_;
}

namespace smolcore::bindings {

void bind_fft(pybind11::module_& /*module*/) {}

}  // namespace smolcore::bindings
