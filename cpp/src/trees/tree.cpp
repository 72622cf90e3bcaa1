#include <algorithm>
#include <array>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/arithmetic.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

using detail::refuse;
using detail::Token;

std::vector<Tree> pair_of(const Tree& tree) {
  std::vector<Tree> pair = tree.subtrees();
  if (pair.empty()) refuse("a leaf has no subtrees");
  if (pair.size() > 2) {
    refuse("the root has ", pair.size(), " branches, not a left and a right; use subtrees");
  }
  return pair;
}

/// The word of `tree` with label_of(token) on each leaf.
template <class LabelOf>
std::string relabelled(const Tree& tree, const LabelOf& label_of) {
  std::string word;
  detail::for_each_token(tree.word(), [&](const Token& token) {
    if (token.arity > 0) {
      word += static_cast<char>(token.arity);
    } else {
      detail::append_leaf(word, label_of(token));
      detail::require_tree_size(static_cast<double>(word.size()));
    }
  });
  return word;
}

/// For each leaf, `tree` with the word replacement(leaf) in its place.
template <class Replacement>
std::vector<Tree> at_each_leaf(const Tree& tree, const Tree& by, const Poll& poll,
                               const Replacement& replacement) {
  const std::string& word = tree.word();
  const auto leaves = static_cast<std::size_t>(std::ranges::count(word, detail::plain_leaf));
  detail::require_memory(
      static_cast<double>(leaves * (word.size() + by.word().size() + sizeof(Tree))),
      "a new tree for each leaf", "use a smaller tree");
  std::vector<Tree> terms;
  terms.reserve(leaves);
  detail::for_each_token(word, [&](const Token& token) {
    if (token.arity > 0) return;
    if (poll) poll();
    terms.push_back(
        Tree::from_word(word.substr(0, token.begin) + replacement(token) + word.substr(token.end)));
  });
  return terms;
}

}  // namespace

Tree Tree::from_word(std::string word) {
  detail::require_tree_size(static_cast<double>(word.size()));
  Tree tree;
  std::size_t missing = 1;
  std::size_t at = 0;
  // A final 0 ends any label, so no token runs past the end.
  for (const bool closed = word.ends_with(detail::plain_leaf);
       closed && missing > 0 && at < word.size(); --missing) {
    const Token token = detail::token_at(word, at);
    missing += token.arity;
    tree.grade_ += token.arity > 0 ? 1 : 0;
    at = token.end;
  }
  if (missing > 0 || at != word.size()) refuse("these bytes are not the word of a tree");
  tree.word_ = std::move(word);
  return tree;
}

Tree Tree::leaf(std::string_view label) {
  std::string word;
  detail::append_leaf(word, label);
  return from_word(std::move(word));
}

bool Tree::is_binary() const {
  bool binary = true;
  detail::for_each_token(word_, [&](const Token& token) { binary = binary && token.arity <= 2; });
  return binary;
}

std::vector<std::string> Tree::labels() const {
  std::vector<std::string> labels;
  detail::for_each_token(word_, [&](const Token& token) {
    if (token.arity == 0) labels.emplace_back(token.label);
  });
  return labels;
}

Tree Tree::with_labels(std::span<const std::string> labels) const {
  const auto leaves = static_cast<std::size_t>(std::ranges::count(word_, detail::plain_leaf));
  if (labels.size() != leaves) {
    refuse("give one label for each leaf: ", leaves, ", not ", labels.size());
  }
  std::size_t next = 0;
  return from_word(relabelled(*this, [&](const Token&) { return labels[next++]; }));
}

std::vector<Tree> Tree::subtrees() const {
  std::vector<Tree> subtrees;
  for (std::size_t at = detail::token_at(word_, 0).end; at < word_.size();) {
    subtrees.push_back(from_word(std::string(detail::subtree_at(word_, at))));
    at += subtrees.back().word_.size();
  }
  return subtrees;
}

Tree Tree::left() const { return pair_of(*this).front(); }

Tree Tree::right() const { return pair_of(*this).back(); }

// Unrolled, the recursive definition is grade! / (product of the grades of all subtrees).
Natural Tree::weight(const Poll& poll) const {
  detail::WholeRatio weight;
  weight.multiply_factorial(static_cast<std::size_t>(grade_));
  std::size_t vertices = 0;
  std::vector<std::size_t> vertices_before;
  detail::walk(
      word_,
      [&](const Token& token) {
        vertices_before.push_back(vertices);
        vertices += token.arity > 0 ? 1 : 0;
      },
      [&] {
        const std::size_t grade = vertices - vertices_before.back();
        vertices_before.pop_back();
        if (grade > 1) weight.multiply(grade, -1);
      });
  return weight.value(poll);
}

Tree graft(std::span<const Tree> subtrees) {
  if (subtrees.size() < 2 || subtrees.size() > max_arity) {
    refuse("a graft joins from 2 to ", max_arity, " trees, not ", subtrees.size());
  }
  std::string word(1, static_cast<char>(subtrees.size()));
  for (const Tree& subtree : subtrees) {
    word += subtree.word();
    detail::require_tree_size(static_cast<double>(word.size()));
  }
  return Tree::from_word(std::move(word));
}

Tree operator*(const Tree& left, const Tree& right) { return graft(std::array{left, right}); }

std::vector<Tree> branch(const Tree& tree, const Tree& by, const Poll& poll) {
  return at_each_leaf(tree, by, poll, [&](const Token& leaf) {
    if (leaf.label.empty()) return by.word();
    return relabelled(by,
                      [&](const Token& own) { return own.label.empty() ? leaf.label : own.label; });
  });
}

std::vector<Tree> bud(const Tree& tree, const Tree& by, Side side, const Poll& poll) {
  return at_each_leaf(tree, by, poll, [&](const Token& leaf) {
    const std::string own = tree.word().substr(leaf.begin, leaf.end - leaf.begin);
    return detail::binary_vertex + (side == Side::left ? by.word() + own : own + by.word());
  });
}

}  // namespace smolcore::trees
