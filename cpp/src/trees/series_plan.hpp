#pragma once

#include <vector>

namespace smolcore::detail {

/// A non-planar tree as the product of two earlier entries of its plan.
struct PlannedTree {
  int grade;
  int left;  ///< -1 for the leaf, as is `right`
  int right;
  double multiplicity;  ///< weight * 2^symmetry; those of one grade sum to grade!
};

/// The non-planar trees of grades 0 to `order`, by grade and then in word-code order.
/// A step is the sum over them of multiplicity * dt^grade / grade! * (value of the tree).
std::vector<PlannedTree> series_plan(int order);

}  // namespace smolcore::detail
