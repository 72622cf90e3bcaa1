#pragma once

#include <limits>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace smolcore::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The pieces one after another, numbers with six significant digits.
template <class... Pieces>
std::string text(const Pieces&... pieces) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << pieces);
  return stream.str();
}

template <class... Pieces>
[[noreturn]] void refuse(const Pieces&... pieces) {
  throw std::invalid_argument(text(pieces...));
}

/// A request that is sound but past a limit of size or memory.
struct TooLarge : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

void require_finite(std::string_view name, double value);
void require_positive(std::string_view name, double value);
void require_not_negative(std::string_view name, double value);

/// Refuses a request for more bytes than this process can still get.
void require_memory(double bytes, std::string_view what, std::string_view remedy);

}  // namespace smolcore::detail
