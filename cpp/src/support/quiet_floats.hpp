#pragma once

#include <cfenv>

namespace smolcore::detail {

/// While it lives, floating-point exceptions on this thread neither trap nor leave a flag. Host
/// models often run with traps on, and step control divides by zero on purpose.
class QuietFloats {
 public:
  QuietFloats() { std::feholdexcept(&saved_); }
  QuietFloats(const QuietFloats&) = delete;
  QuietFloats& operator=(const QuietFloats&) = delete;
  ~QuietFloats() { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_{};
};

}  // namespace smolcore::detail
