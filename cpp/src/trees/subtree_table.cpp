#include "trees/subtree_table.hpp"

#include <algorithm>
#include <tuple>

#include "trees/word.hpp"

namespace smolcore::detail {

bool SubtreeTable::Entry::operator<(const Entry& other) const {
  return std::tie(branches, label) < std::tie(other.branches, other.label);
}

std::size_t SubtreeTable::add(const trees::Tree& tree) {
  std::vector<Token> open;
  std::vector<std::size_t> done;  // subtrees that wait for their parent
  walk(
      tree.word(), [&](const Token& token) { open.push_back(token); },
      [&] {
        const Token token = open.back();
        open.pop_back();
        const auto first = done.end() - static_cast<std::ptrdiff_t>(token.arity);
        Entry entry{std::string(token.label), {first, done.end()}};
        done.erase(first, done.end());
        if (!planar_) {
          std::ranges::sort(entry.branches, [this](auto a, auto b) { return word_before(a, b); });
        }
        const auto [found, is_new] = indices_.try_emplace(std::move(entry), entries_.size());
        if (is_new) entries_.push_back(&found->first);
        done.push_back(found->second);
      });
  return done.back();
}

// Equal subtrees share an index, so the first difference lies along a single path.
bool SubtreeTable::word_before(std::size_t a, std::size_t b) const {
  while (a != b) {
    const Entry& x = (*this)[a];
    const Entry& y = (*this)[b];
    if (x.branches.size() != y.branches.size()) return x.branches.size() < y.branches.size();
    if (x.branches.empty()) return x.label < y.label;
    const auto difference = std::ranges::mismatch(x.branches, y.branches);
    a = *difference.in1;
    b = *difference.in2;
  }
  return false;
}

}  // namespace smolcore::detail
