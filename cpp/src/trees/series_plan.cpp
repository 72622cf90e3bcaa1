#include "trees/series_plan.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>

#include "support/checks.hpp"

namespace smolcore::detail {

std::vector<PlannedTree> series_plan(int order) {
  constexpr int max_order = 18;  // 18! < 2^53, so every multiplicity is exact
  if (order < 0 || order > max_order) {
    refuse("a sum over trees takes an order from 0 to ", max_order, ", not ", order);
  }
  std::vector<PlannedTree> plan{{0, -1, -1, 1.0}};
  const auto at = [&plan](int index) { return plan[static_cast<std::size_t>(index)]; };

  // The dictionary order of codes, across grades, is that of the pairs (left, right).
  const auto before = [&at](int a, int b) {
    while (a != b && a != 0 && b != 0) {
      const bool same_left = at(a).left == at(b).left;
      a = same_left ? at(a).right : at(a).left;
      b = same_left ? at(b).right : at(b).left;
    }
    return a == 0 && b != 0;
  };

  std::vector<int> dictionary{0};
  for (int grade = 1; grade <= order; ++grade) {
    std::vector<double> binomial{1.0};
    for (int k = 1; k < grade; ++k) binomial.push_back(binomial.back() * (grade - k) / k);

    // The lowest code has on its left the subtree that comes first in the dictionary.
    std::vector<std::vector<int>> later(static_cast<std::size_t>(grade));
    const auto first = static_cast<std::ptrdiff_t>(plan.size());
    for (auto left = dictionary.rbegin(); left != dictionary.rend(); ++left) {
      const auto left_grade = static_cast<std::size_t>(at(*left).grade);
      later[left_grade].push_back(*left);
      for (const int right : later[later.size() - 1 - left_grade]) {
        const double copies = right == *left ? 1 : 2;
        plan.push_back(
            {grade, *left, right,
             copies * binomial[left_grade] * at(*left).multiplicity * at(right).multiplicity});
      }
    }
    std::reverse(plan.begin() + first, plan.end());

    dictionary.resize(plan.size());
    std::iota(dictionary.begin() + first, dictionary.end(), static_cast<int>(first));
    std::inplace_merge(dictionary.begin(), dictionary.begin() + first, dictionary.end(), before);
  }
  return plan;
}

}  // namespace smolcore::detail
