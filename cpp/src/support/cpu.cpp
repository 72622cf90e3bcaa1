#include "support/cpu.hpp"

#include <cstdlib>
#include <string_view>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace smolcore::detail {

#ifdef __x86_64__

InstructionSet instruction_set() {
  static const InstructionSet chosen = [] {
    const char* variable = std::getenv("SMOLCORE_SIMD");  // NOLINT(concurrency-mt-unsafe)
    const std::string_view limit = variable == nullptr ? "" : variable;
    if (limit == "baseline" || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
      return InstructionSet::baseline;
    }
    if (limit == "avx2" || !__builtin_cpu_supports("avx512f") ||
        !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl")) {
      return InstructionSet::avx2;
    }
    return InstructionSet::avx512;
  }();
  return chosen;
}

FlushSubnormals::FlushSubnormals(bool flush) : saved_(_mm_getcsr()) {
  constexpr unsigned flush_results_and_inputs = 0x8040;
  _mm_setcsr(flush ? saved_ | flush_results_and_inputs : saved_ & ~flush_results_and_inputs);
}

FlushSubnormals::~FlushSubnormals() { _mm_setcsr(saved_); }

#else

InstructionSet instruction_set() { return InstructionSet::baseline; }
FlushSubnormals::FlushSubnormals(bool /*flush*/) {}
FlushSubnormals::~FlushSubnormals() = default;

#endif

}  // namespace smolcore::detail
