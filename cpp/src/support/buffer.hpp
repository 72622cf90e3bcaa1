#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

namespace smolcore::detail {

/// Doubles aligned to 64 bytes and left uninitialised, so that pages never used cost nothing.
class Buffer {
 public:
  /// Makes room for `count` doubles. If that takes new memory, the contents are lost.
  void provide(std::size_t count);

  /// The same, but keeps the first `kept` doubles.
  void provide(std::size_t count, std::size_t kept);

  [[nodiscard]] double* data() const { return memory_.get(); }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

 private:
  struct Free {
    void operator()(double* memory) const { std::free(memory); }
  };
  std::unique_ptr<double, Free> memory_;
  std::size_t capacity_ = 0;
};

constexpr std::size_t round_up(std::size_t count, std::size_t unit) {
  return (count + unit - 1) / unit * unit;
}

}  // namespace smolcore::detail
