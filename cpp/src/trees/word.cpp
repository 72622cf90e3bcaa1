#include "trees/word.hpp"

#include <algorithm>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"

namespace smolcore::detail {
namespace {

bool is_control(char byte) { return static_cast<unsigned char>(byte) < ' ' || byte == '\x7f'; }

}  // namespace

void append_leaf(std::string& word, std::string_view label) {
  if (label.find_first_of("[], ") != std::string_view::npos ||
      std::ranges::any_of(label, is_control)) {
    refuse("the label ", quoted_start(label),
           " may not hold square brackets, commas, spaces or control characters");
  }
  if (!label.empty()) {
    word += labelled_leaf;
    word += label;
  }
  word += plain_leaf;
}

void require_tree_size(double bytes) {
  if (bytes > static_cast<double>(trees::max_tree_size)) {
    refuse("the tree is too large: it may have ", trees::max_tree_size,
           " vertices, leaves and bytes of labels in all (a binary tree of grade ",
           trees::max_tree_size / 2, ")");
  }
}

void require_grade(int grade) {
  if (grade < 0) refuse("the grade must be 0 or more, not ", grade);
}

std::vector<int> checked_arities(std::vector<int> arities) {
  if (arities.empty()) refuse("arities is empty; give the numbers of branches, such as 2 and 3");
  for (const int arity : arities) {
    if (arity < 2 || arity > trees::max_arity) {
      refuse("a vertex has from 2 to ", trees::max_arity, " branches, not ", arity);
    }
  }
  std::ranges::sort(arities);
  arities.erase(std::unique(arities.begin(), arities.end()), arities.end());
  return arities;
}

std::string quoted_start(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  // Never cut inside a UTF-8 character.
  while (length > 0 && length < text.size() &&
         (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) {
    --length;
  }
  std::string start(text.substr(0, length));
  std::ranges::replace_if(start, is_control, '?');
  return '"' + start + (length < text.size() ? "...\"" : "\"");
}

}  // namespace smolcore::detail
