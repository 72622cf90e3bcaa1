#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace smolcore::trees {

/// A natural number of any size: an exact weight or count.
class Natural {
 public:
  Natural(std::uint64_t value = 0);  // NOLINT(google-explicit-constructor)

  /// The decimal digits.
  [[nodiscard]] std::string to_string() const;
  /// Exact up to 2^53, infinite past the range of a double.
  [[nodiscard]] double to_double() const;

  Natural& operator+=(const Natural& other);
  friend Natural operator+(Natural left, const Natural& right) { return left += right; }
  friend Natural operator*(const Natural& left, const Natural& right);
  friend bool operator==(const Natural& left, const Natural& right) = default;

  // Not part of the stable interface:
  /// The limbs are the digits in base 2^64, least significant first; zero has none.
  explicit Natural(std::vector<std::uint64_t> limbs);
  [[nodiscard]] const std::vector<std::uint64_t>& limbs() const { return limbs_; }

 private:
  std::vector<std::uint64_t> limbs_;
};

}  // namespace smolcore::trees
