#include <algorithm>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

class BracketReader {
 public:
  explicit BracketReader(std::string_view text) : text_(text) {}

  std::string read() {
    constexpr std::string_view marks = "[], \t\r\n";
    for (std::size_t at = 0; at < text_.size();) {
      const std::size_t mark = std::min(text_.find_first_of(marks, at), text_.size());
      if (mark > at) {
        take_label(text_.substr(at, mark - at));
        at = mark;
        continue;
      }
      if (text_[at] == '[') open();
      if (text_[at] == ']') close();
      ++at;
    }
    if (word_.empty()) reject("it holds no brackets; the leaf is \"[]\"");
    if (!open_.empty()) reject("a [ is never closed");
    return word_;
  }

 private:
  struct Node {
    std::size_t position;
    int branches = 0;
    std::string_view label{};
  };

  [[noreturn]] void reject(std::string_view fault) const {
    detail::refuse(detail::quoted_start(text_), " is not a tree in brackets: ", fault);
  }

  void open() {
    if (open_.empty() && !word_.empty()) reject("it holds several trees; put [ ] around them");
    if (!open_.empty()) {
      if (!open_.back().label.empty()) reject("only a leaf takes a label");
      if (++open_.back().branches > max_arity) {
        reject(detail::text("a vertex has more than ", max_arity, " branches"));
      }
    }
    open_.push_back({word_.size()});
    word_ += detail::plain_leaf;  // stands in until the branches are counted
    detail::require_tree_size(static_cast<double>(word_.size()));
  }

  void close() {
    if (open_.empty()) reject("a ] has no [ to close");
    const Node node = open_.back();
    open_.pop_back();
    if (node.branches == 1) reject("a vertex has one branch, but needs two or more");
    if (node.branches > 0) {
      word_[node.position] = static_cast<char>(node.branches);
    } else {
      word_.pop_back();
      detail::append_leaf(word_, node.label);
    }
  }

  void take_label(std::string_view label) {
    if (open_.empty()) {
      reject("there is text outside the square brackets; write a tree as \"[[][[][]]]\"");
    }
    if (open_.back().branches > 0) reject("only a leaf takes a label");
    if (!open_.back().label.empty()) reject("a leaf takes one label, with no comma or space");
    open_.back().label = label;
  }

  std::string_view text_;
  std::string word_;
  std::vector<Node> open_;
};

}  // namespace

Tree Tree::from_brackets(std::string_view brackets) {
  return from_word(BracketReader(brackets).read());
}

std::string Tree::brackets() const {
  std::string text;
  detail::walk(
      word_,
      [&](const detail::Token& token) {
        text += '[';
        text += token.label;
      },
      [&] { text += ']'; });
  return text;
}

}  // namespace smolcore::trees
