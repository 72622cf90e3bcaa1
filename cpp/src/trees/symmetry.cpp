#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/arithmetic.hpp"
#include "trees/subtree_table.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

using Entry = detail::SubtreeTable::Entry;

template <class Visit>
void for_each_canonical_node(const Tree& tree, const Visit& visit) {
  detail::SubtreeTable table(/*planar=*/false);
  table.for_each_node(table.add(tree), visit);
}

}  // namespace

Tree Tree::canonical() const {
  std::string word;
  for_each_canonical_node(*this, [&](const Entry& node) {
    if (node.branches.empty()) {
      detail::append_leaf(word, node.label);
    } else {
      word += static_cast<char>(node.branches.size());
    }
  });
  return from_word(std::move(word));
}

int Tree::symmetry() const {
  if (!is_binary()) detail::refuse("only a binary tree has a symmetry; use copies");
  int symmetry = 0;
  for_each_canonical_node(*this, [&](const Entry& node) {
    if (!node.branches.empty() && node.branches.front() != node.branches.back()) ++symmetry;
  });
  return symmetry;
}

// Each vertex gives a multinomial: branches! over the factorial of each run of equal subtrees.
Natural Tree::copies(const Poll& poll) const {
  detail::WholeRatio copies;
  for_each_canonical_node(*this, [&](const Entry& node) {
    std::size_t run = 1;
    for (std::size_t i = 1; i < node.branches.size(); ++i) {
      run = node.branches[i] == node.branches[i - 1] ? run + 1 : 1;
      copies.multiply(i + 1);
      copies.multiply(run, -1);
    }
  });
  return copies.value(poll);
}

}  // namespace smolcore::trees
