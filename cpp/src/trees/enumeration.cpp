#include <algorithm>

#include "smolcore/trees.hpp"
#include "trees/word.hpp"

// Each successor function returns the empty word when nothing follows.

namespace smolcore::trees {
namespace {

using detail::binary_vertex;
using detail::plain_leaf;

/// Appends the lowest tree of a grade, in which only the last branch of a vertex goes on.
void append_comb(std::string& word, std::size_t grade, int arity = 2) {
  for (std::size_t i = 0; i < grade; ++i) {
    word += static_cast<char>(arity);
    word.append(static_cast<std::size_t>(arity) - 1, plain_leaf);
  }
  word += plain_leaf;
}

std::string comb(std::size_t grade, int arity = 2) {
  std::string word;
  append_comb(word, grade, arity);
  return word;
}

/// Raises the last token that can be raised, and completes the word in the lowest way.
std::string next_planar(std::string word, const std::vector<int>& arities) {
  std::size_t vertices = 0;  // in the tokens dropped so far
  int missing = 0;           // subtrees that those tokens supplied
  while (!word.empty()) {
    const int arity = static_cast<unsigned char>(word.back());
    word.pop_back();
    vertices += arity > 0 ? 1 : 0;
    missing += 1 - arity;
    if (vertices > 0 && arity < arities.back()) {
      const int raised = *std::ranges::upper_bound(arities, arity);
      word += static_cast<char>(raised);
      word.append(static_cast<std::size_t>(missing + raised - 2), plain_leaf);
      append_comb(word, vertices - 1, arities.front());
      break;
    }
  }
  return word;
}

std::string grafted(const std::string& left, const std::string& right) {
  return binary_vertex + left + right;
}

enum class Grade : std::uint8_t { exactly, at_most };
enum class Bound : std::uint8_t { included, excluded };

/// The lowest canonical binary word, from the canonical word `bound` on, of the given grade.
/// A word is canonical if at each vertex the left subtree's word is not above the right's.
/// The grade falls with each level of recursion.
std::string lowest_from(std::string_view bound, Bound kind, Grade rule, std::size_t grade) {
  const std::size_t own = bound.size() / 2;
  if (kind == Bound::included && (own == grade || (rule == Grade::at_most && own < grade))) {
    return std::string(bound);
  }
  if (grade == 0) return {};
  if (own == 0) return comb(rule == Grade::exactly ? grade : 1);

  std::string left(detail::subtree_at(bound, 1));
  if (left.size() / 2 < grade) {
    const std::string right = lowest_from(bound.substr(1 + left.size()), Bound::excluded, rule,
                                          grade - 1 - (left.size() / 2));
    if (!right.empty()) return grafted(left, right);
  }
  // The highest word of a grade rises with the grade. So once a left subtree has found no right
  // one, no later left subtree as large will. A leaf on the right needs a leaf on the left.
  for (std::size_t too_large = grade - 1; too_large > 1; too_large = left.size() / 2) {
    left = lowest_from(left, Bound::excluded, Grade::at_most, too_large - 1);
    if (left.empty()) break;
    const std::string right =
        lowest_from(left, Bound::included, rule, grade - 1 - (left.size() / 2));
    if (!right.empty()) return grafted(left, right);
  }
  return {};
}

/// Only the top of the initial comb changes. Leaving the comb out keeps the recursion as shallow
/// as the logarithm of the number of trees listed.
std::string next_nonplanar(std::string word) {
  std::size_t top = 0;
  while (word[top] == binary_vertex && word[top + 1] == plain_leaf) top += 2;
  for (;; top -= 2) {
    const std::string_view old = std::string_view(word).substr(top);
    const std::string next = lowest_from(old, Bound::excluded, Grade::exactly, old.size() / 2);
    if (!next.empty()) return std::move(word.replace(top, next.size(), next));
    if (top == 0) return {};
  }
}

}  // namespace

Enumeration::Enumeration(std::string first, std::function<std::string(std::string)> successor) {
  first_.word_ = std::move(first);
  first_.successor_ = std::move(successor);
}

Enumeration::Iterator& Enumeration::Iterator::operator++() {
  if (!word_.empty()) word_ = successor_(std::move(word_));
  return *this;
}

Enumeration planar(int grade, const std::vector<int>& arities) {
  detail::require_grade(grade);
  const std::vector<int> sorted = detail::checked_arities(arities);
  detail::require_tree_size((static_cast<double>(grade) * sorted.back()) + 1);
  return {comb(static_cast<std::size_t>(grade), sorted.front()),
          [sorted](std::string word) { return next_planar(std::move(word), sorted); }};
}

Enumeration nonplanar(int grade) {
  detail::require_grade(grade);
  detail::require_tree_size((2.0 * grade) + 1);
  return {comb(static_cast<std::size_t>(grade)), next_nonplanar};
}

}  // namespace smolcore::trees
