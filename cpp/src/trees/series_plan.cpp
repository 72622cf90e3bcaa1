#include "trees/series_plan.hpp"

#include <cmath>
#include <unordered_map>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"

namespace smolcore::detail {

std::vector<PlannedTree> series_plan(int order) {
  constexpr int max_order = 18;  // 18! < 2^53, so every multiplicity is exact
  if (order < 0 || order > max_order) {
    refuse("a sum over trees takes an order from 0 to ", max_order, ", not ", order);
  }
  std::vector<PlannedTree> plan{{0, -1, -1, 1.0}};
  std::unordered_map<trees::Tree, int> index{{trees::Tree(), 0}};
  for (int grade = 1; grade <= order; ++grade) {
    const trees::TreeArrays arrays = trees::nonplanar_arrays(grade);
    std::size_t row = 0;
    for (const trees::Tree& tree : trees::nonplanar(grade)) {
      const std::vector<trees::Tree> pair = tree.subtrees();
      index.emplace(tree, static_cast<int>(plan.size()));
      plan.push_back({grade, index.at(pair.front()), index.at(pair.back()),
                      std::ldexp(static_cast<double>(arrays.weight[row]),
                                 static_cast<int>(arrays.symmetry[row]))});
      ++row;
    }
  }
  return plan;
}

}  // namespace smolcore::detail
