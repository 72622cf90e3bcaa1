#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "smolcore/trees.hpp"

namespace smolcore::detail {

/// The distinct subtrees of some trees, each after its own subtrees.
class SubtreeTable {
 public:
  struct Entry {
    std::string label;
    std::vector<std::size_t> branches;  ///< earlier entries; none for a leaf
    bool operator<(const Entry& other) const;
  };

  /// In a table that is not planar, every subtree is entered in its canonical form.
  explicit SubtreeTable(bool planar) : planar_(planar) {}

  /// Enters a tree and returns its index.
  std::size_t add(const trees::Tree& tree);
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] const Entry& operator[](std::size_t index) const { return *entries_[index]; }

  /// Calls visit(entry) on each node of one tree, a vertex before its subtrees.
  template <class Visit>
  void for_each_node(std::size_t root, const Visit& visit) const {
    for (std::vector<std::size_t> pending{root}; !pending.empty();) {
      const Entry& entry = (*this)[pending.back()];
      pending.pop_back();
      visit(entry);
      pending.insert(pending.end(), entry.branches.rbegin(), entry.branches.rend());
    }
  }

  SubtreeTable(const SubtreeTable&) = delete;
  SubtreeTable(SubtreeTable&&) = delete;
  SubtreeTable& operator=(const SubtreeTable&) = delete;
  SubtreeTable& operator=(SubtreeTable&&) = delete;
  ~SubtreeTable() = default;

 private:
  [[nodiscard]] bool word_before(std::size_t a, std::size_t b) const;

  bool planar_;
  std::map<Entry, std::size_t> indices_;
  std::vector<const Entry*> entries_;  // the keys of indices_
};

}  // namespace smolcore::detail
