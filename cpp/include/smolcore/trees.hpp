#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "smolcore/natural.hpp"

// The trees of S. J. A. Malham, "Coagulation, non-associative algebras and binary trees".
// Bad arguments, and requests past a stated limit or beyond memory, throw std::invalid_argument.

namespace smolcore::trees {

/// Called many times a second during a long computation. To stop the computation, throw from it.
using Poll = std::function<void()>;

/// The most bytes a tree may take: one for each vertex and leaf, and 1 + length for each label.
/// A binary tree with plain leaves reaches it at grade 1,000,000.
inline constexpr std::size_t max_tree_size = 2'000'001;
/// The most branches at one vertex.
inline constexpr int max_arity = 255;

/// A rooted planar tree. Each vertex has two or more branches; a leaf may carry a label.
/// Trees are ordered by grade, and binary trees of one grade by word-code.
class Tree {
 public:
  /// The plain leaf, whose word-code is "0".
  Tree() = default;
  /// From the levels of the vertices, left to right: "2123", or with commas or spaces "2,1,2,3".
  explicit Tree(std::string_view code);
  static Tree from_levels(std::span<const int> levels);
  /// From the notation of LaTeX's forest package: "[[][[][]]]", or with labels "[[a][b]]".
  static Tree from_brackets(std::string_view brackets);
  /// A label holds no brackets, commas, spaces or control characters; "" is the plain leaf.
  static Tree leaf(std::string_view label = {});

  /// The number of vertices, leaves not counted.
  [[nodiscard]] int grade() const { return grade_; }
  [[nodiscard]] bool is_binary() const;
  /// The word-code of a binary tree, with commas if a level passes 9. It leaves out the labels.
  [[nodiscard]] std::string code() const;
  /// The word-code as numbers; none for a leaf.
  [[nodiscard]] std::vector<int> levels() const;
  [[nodiscard]] std::string brackets() const;
  /// The label of each leaf, left to right.
  [[nodiscard]] std::vector<std::string> labels() const;
  [[nodiscard]] Tree with_labels(std::span<const std::string> labels) const;

  /// The trees whose graft this is; none for a leaf.
  [[nodiscard]] std::vector<Tree> subtrees() const;
  [[nodiscard]] Tree left() const;
  [[nodiscard]] Tree right() const;

  /// The number of orders in which the tree can be grown, a vertex at a time.
  [[nodiscard]] Natural weight(const Poll& poll = {}) const;
  /// Of a binary tree: the number of vertices whose two subtrees differ as non-planar trees.
  [[nodiscard]] int symmetry() const;
  /// The number of planar trees with the same canonical form; 2^symmetry for a binary tree.
  [[nodiscard]] Natural copies(const Poll& poll = {}) const;
  /// The lowest tree that reordering branches can reach: it stands for the non-planar tree.
  [[nodiscard]] Tree canonical() const;

  friend bool operator==(const Tree& left, const Tree& right) = default;
  // NOLINTNEXTLINE(modernize-use-nullptr): a false report on defaulted comparisons
  friend std::strong_ordering operator<=>(const Tree& left, const Tree& right) = default;

  // Not part of the stable interface:
  [[nodiscard]] const std::string& word() const { return word_; }
  static Tree from_word(std::string word);

 private:
  int grade_ = 0;
  std::string word_{'\0'};
};

/// The tree whose root carries these subtrees.
Tree graft(std::span<const Tree> subtrees);
Tree operator*(const Tree& left, const Tree& right);

/// The terms of the branching operator: for each leaf, `tree` with `by` in its place.
/// The plain leaves of `by` take the label of the leaf that they replace.
std::vector<Tree> branch(const Tree& tree, const Tree& by = Tree("1"), const Poll& poll = {});

enum class Side : std::uint8_t { left, right };

/// The terms of the budding operator: for each leaf, `tree` with `by * leaf` (Side::left) or
/// `leaf * by` in its place.
std::vector<Tree> bud(const Tree& tree, const Tree& by = {}, Side side = Side::left,
                      const Poll& poll = {});

/// Trees in order, each made when it is reached.
class Enumeration {
 public:
  class Iterator {
   public:
    using value_type = Tree;
    using difference_type = std::ptrdiff_t;

    Tree operator*() const { return Tree::from_word(word_); }
    Iterator& operator++();
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const { return word_.empty(); }

   private:
    friend class Enumeration;
    std::string word_;
    std::function<std::string(std::string)> successor_;
  };

  [[nodiscard]] Iterator begin() const { return first_; }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }

  // Not part of the stable interface:
  Enumeration(std::string first, std::function<std::string(std::string)> successor);

 private:
  Iterator first_;
};

/// The planar trees of a grade whose vertices each have one of these numbers of branches.
Enumeration planar(int grade, const std::vector<int>& arities = {2});
/// The canonical binary trees of a grade.
Enumeration nonplanar(int grade);

/// For binary trees, the Catalan number. With several arities, grade * largest is at most 4000.
Natural count_planar(int grade, const std::vector<int>& arities = {2}, const Poll& poll = {});
/// The Wedderburn-Etherington number, up to grade 4000.
Natural count_nonplanar(int grade, const Poll& poll = {});

/// The binary trees of one grade in word-code order, a row for each.
struct TreeArrays {
  std::vector<std::uint8_t> levels;  ///< row-major, `grade` to a row
  std::vector<std::int64_t> weight;  ///< each is exact; from grade 21 on their sums overflow
  std::vector<std::int64_t> symmetry;
};

TreeArrays planar_arrays(int grade, const Poll& poll = {});
TreeArrays nonplanar_arrays(int grade, const Poll& poll = {});

/// A square matrix of zeros and ones, in compressed rows.
struct BranchingMatrix {
  std::vector<std::int64_t> row_starts;  ///< one more than there are rows
  std::vector<std::int64_t> columns;     ///< of the ones, ascending within a row
};

/// The graded branching operator in the basis tree / grade!, over the planar binary trees of
/// grades 0 to `grade` in order. Entry (i, j) is 1 if branching tree j gives tree i.
BranchingMatrix branching_matrix(int grade, const Poll& poll = {});

}  // namespace smolcore::trees

template <>
struct std::hash<smolcore::trees::Tree> {
  std::size_t operator()(const smolcore::trees::Tree& tree) const noexcept {
    return std::hash<std::string>{}(tree.word());
  }
};
