#include <algorithm>
#include <charconv>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

using detail::refuse;
using detail::Token;

constexpr std::string_view blanks = " \t\r\n";
constexpr std::string_view separators = ", \t\r\n";

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// Refuses with the code (empty if the levels came as numbers) and what is wrong with it.
template <class... Pieces>
[[noreturn]] void reject(std::string_view code, const Pieces&... fault) {
  if (code.empty()) refuse("these levels are not a word-code: ", fault...);
  refuse(detail::quoted_start(code), " is not a word-code: ", fault...);
}

std::vector<int> split_levels(std::string_view code) {
  if (code.empty()) refuse("the word-code is empty; that of the leaf is \"0\"");
  const std::size_t stray = code.find_first_not_of("0123456789, \t\r\n");
  if (stray != std::string_view::npos) {
    reject(code, "character ", stray + 1, " is not a digit, a comma or a space",
           code[stray] == '[' ? "; to read brackets, use from_brackets" : "");
  }
  std::vector<int> levels;
  const auto append = [&levels](int level) {
    levels.push_back(level);
    detail::require_tree_size((2 * static_cast<double>(levels.size())) + 1);
  };
  if (code.find_first_of(separators) == std::string_view::npos) {
    if (code == "0") return levels;
    if (code.find('0') != std::string_view::npos) {
      reject(code, "0 stands only alone, for the leaf; if a level passes 9, put commas between ",
             "all the levels");
    }
    for (const char digit : code) append(digit - '0');
    return levels;
  }
  for (std::string_view rest = code;;) {
    const std::string_view digits = rest.substr(0, rest.find_first_of(separators));
    if (digits.empty()) reject(code, "a comma lacks a level on one side");
    int level = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), level).ec != std::errc{}) {
      reject(code, "the level at position ", levels.size() + 1, " is too large");
    }
    append(level);
    rest = trimmed(rest.substr(digits.size()));
    if (rest.empty()) return levels;
    if (rest.front() == ',') rest = trimmed(rest.substr(1));
  }
}

// A vertex's subtree reaches, on each side, up to the nearest lower level. The higher of those two
// levels is its parent's.
std::string word_of(std::span<const int> levels, std::string_view code) {
  detail::require_tree_size((2 * static_cast<double>(levels.size())) + 1);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (levels[i] < 1) {
      reject(code, "levels start at 1, but that at position ", i + 1, " is ", levels[i]);
    }
  }
  const auto roots = std::ranges::count(levels, 1);
  if (roots == 0 && !levels.empty()) reject(code, "it has no root, a vertex at level 1");
  if (roots > 1) reject(code, "it has ", roots, " vertices at level 1, but a tree has one root");

  std::vector<std::size_t> starting(levels.size() + 1);  // subtrees that start at each leaf
  std::vector<std::size_t> open;                         // positions, with levels ascending
  for (std::size_t i = 0; i <= levels.size(); ++i) {
    const int level = i < levels.size() ? levels[i] : 0;
    while (!open.empty() && levels[open.back()] >= level) {
      const std::size_t done = open.back();
      open.pop_back();
      if (levels[done] == level) {
        reject(code, "the vertices at positions ", done + 1, " and ", i + 1, " are both at level ",
               level, ", so one of a lower level must stand between them");
      }
      if (std::max(level, open.empty() ? 0 : levels[open.back()]) != levels[done] - 1) {
        reject(code, "the vertex at level ", levels[done], " (position ", done + 1,
               ") has none at level ", levels[done] - 1, " to hang from");
      }
      ++starting[open.empty() ? 0 : open.back() + 1];
    }
    open.push_back(i);
  }

  std::string word;
  for (const std::size_t vertices : starting) {
    word.append(vertices, detail::binary_vertex);
    word += detail::plain_leaf;
  }
  return word;
}

}  // namespace

Tree::Tree(std::string_view code)
    : Tree(from_word(word_of(split_levels(trimmed(code)), trimmed(code)))) {}

Tree Tree::from_levels(std::span<const int> levels) { return from_word(word_of(levels, {})); }

std::vector<int> Tree::levels() const {
  if (!is_binary()) refuse("only a binary tree has a word-code; use brackets");
  std::vector<int> levels;
  int depth = 0;
  bool after_subtree = false;  // a vertex stands between its two subtrees
  detail::walk(
      word_,
      [&](const Token& /*token*/) {
        if (after_subtree) levels.push_back(depth);
        after_subtree = false;
        ++depth;
      },
      [&] {
        after_subtree = true;
        --depth;
      });
  return levels;
}

std::string Tree::code() const {
  if (grade_ == 0) return "0";
  const std::vector<int> all = levels();
  const bool commas = std::ranges::max(all) > 9;
  std::string code;
  for (const int level : all) {
    if (commas && !code.empty()) code += ',';
    code += std::to_string(level);
  }
  return code;
}

}  // namespace smolcore::trees
