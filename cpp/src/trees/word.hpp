#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// A tree is stored as its word: a token for each node, a vertex before its subtrees.
//
//   vertex          one byte, its number of branches (2 to 255)
//   plain leaf      the byte 0
//   labelled leaf   the byte 1, the label, the byte 0
//
// Grafting is then concatenation, a subtree is a substring, and no walk needs recursion.
// Between binary trees of one grade, the order of words is the order of word-codes.

namespace smolcore::detail {

inline constexpr char plain_leaf = 0;
inline constexpr char labelled_leaf = 1;
inline constexpr char binary_vertex = 2;

struct Token {
  std::size_t arity;  ///< 0 for a leaf
  std::string_view label;
  std::size_t begin;
  std::size_t end;
};

/// The token that starts at `begin` in a well-formed word.
inline Token token_at(std::string_view word, std::size_t begin) {
  if (word[begin] != labelled_leaf) {
    return {static_cast<unsigned char>(word[begin]), {}, begin, begin + 1};
  }
  const std::size_t stop = word.find(plain_leaf, begin);
  return {0, word.substr(begin + 1, stop - begin - 1), begin, stop + 1};
}

template <class Visit>
void for_each_token(std::string_view word, const Visit& visit) {
  for (std::size_t at = 0; at < word.size();) {
    const Token token = token_at(word, at);
    visit(token);
    at = token.end;
  }
}

/// Calls enter(token) on each node, and leave() on each once its subtrees are done.
template <class Enter, class Leave>
void walk(std::string_view word, const Enter& enter, const Leave& leave) {
  std::vector<std::size_t> missing;  // subtrees still to come, for each open vertex
  for_each_token(word, [&](const Token& token) {
    enter(token);
    if (token.arity > 0) {
      missing.push_back(token.arity);
      return;
    }
    leave();
    while (!missing.empty() && --missing.back() == 0) {
      missing.pop_back();
      leave();
    }
  });
}

/// The subtree that starts at `begin`.
inline std::string_view subtree_at(std::string_view word, std::size_t begin) {
  std::size_t end = begin;
  for (std::size_t missing = 1; missing > 0; --missing) {
    const Token token = token_at(word, end);
    missing += token.arity;
    end = token.end;
  }
  return word.substr(begin, end - begin);
}

/// Refuses a label that could not be read back from brackets.
void append_leaf(std::string& word, std::string_view label);
/// Refuses a word longer than trees::max_tree_size.
void require_tree_size(double bytes);
void require_grade(int grade);
/// The arities in ascending order without repeats; refuses any that no vertex can have.
std::vector<int> checked_arities(std::vector<int> arities);
/// The start of a user's text in quotes, fit for an error message.
std::string quoted_start(std::string_view text);

}  // namespace smolcore::detail
