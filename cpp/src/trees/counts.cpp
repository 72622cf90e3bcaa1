#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/arithmetic.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

/// Counts without a closed form take time as the third or fourth power of the grade.
constexpr std::size_t max_recurrence = 4000;

Natural binomial(std::size_t n, std::size_t k, const Poll& poll) {
  detail::WholeRatio ratio;
  for (std::size_t i = 0; i < k; ++i) ratio.multiply(n - i);
  ratio.multiply_factorial(k, -1);
  return ratio.value(poll);
}

/// Entry m: the ways to give each of `vertices` an arity, with m branches in all.
std::vector<Natural> arity_choices(std::size_t vertices, const std::vector<int>& arities,
                                   const Poll& poll) {
  std::vector<Natural> ways{1};
  for (std::size_t vertex = 0; vertex < vertices; ++vertex) {
    if (poll) poll();
    std::vector<Natural> next(ways.size() + static_cast<std::size_t>(arities.back()));
    for (const int arity : arities) {
      for (std::size_t m = 0; m < ways.size(); ++m) {
        next[m + static_cast<std::size_t>(arity)] += ways[m];
      }
    }
    ways = std::move(next);
  }
  return ways;
}

}  // namespace

// By the cycle lemma, n arities in a given order, m branches in all, belong to
// binomial(m, n - 1) / n trees on average over their rotations.
Natural count_planar(int grade, const std::vector<int>& arities, const Poll& poll) {
  detail::require_grade(grade);
  const std::vector<int> sorted = detail::checked_arities(arities);
  if (grade == 0) return 1;
  const auto n = static_cast<std::size_t>(grade);
  const std::size_t most_branches = n * static_cast<std::size_t>(sorted.back());
  detail::require_tree_size(static_cast<double>(most_branches) + 1);

  Natural count;
  if (sorted.size() == 1) {
    count = binomial(most_branches, n - 1, poll);
  } else {
    if (most_branches > max_recurrence) {
      detail::refuse("trees with several arities are counted while grade times the largest arity ",
                     "is at most ", max_recurrence, ", not ", most_branches);
    }
    const std::vector<Natural> ways = arity_choices(n, sorted, poll);
    for (std::size_t m = 2 * n; m < ways.size(); ++m) count += ways[m] * binomial(m, n - 1, poll);
  }
  detail::divide(count, n);
  return count;
}

// A tree is an unordered pair: 2 w[n] = sum of w[k] w[n-1-k], plus w[(n-1)/2] if n is odd.
Natural count_nonplanar(int grade, const Poll& poll) {
  detail::require_grade(grade);
  const auto last = static_cast<std::size_t>(grade);
  if (last > max_recurrence) {
    detail::refuse("non-planar trees are counted up to grade ", max_recurrence, ", not ", grade);
  }
  std::vector<Natural> counts{1};
  for (std::size_t n = 1; n <= last; ++n) {
    if (poll) poll();
    Natural count;
    if (n % 2 == 1) {
      count = counts[n / 2] * (counts[n / 2] + 1);
      detail::divide(count, 2);
    }
    for (std::size_t k = 0; k < n / 2; ++k) count += counts[k] * counts[n - 1 - k];
    counts.push_back(std::move(count));
  }
  return counts.back();
}

}  // namespace smolcore::trees
