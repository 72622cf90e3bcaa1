#include <algorithm>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

/// The place of a binary tree among the planar ones of its grade, found without listing them.
class Ranks {
 public:
  explicit Ranks(std::size_t max_grade)
      : forests_(max_grade + 1, std::vector<std::int64_t>(max_grade + 3)) {
    std::ranges::fill(forests_[0], 1);
    for (std::size_t vertices = 1; vertices <= max_grade; ++vertices) {
      for (std::size_t trees = 1; trees + vertices <= max_grade + 2; ++trees) {
        // The first token is a leaf or a vertex.
        forests_[vertices][trees] =
            forests_[vertices][trees - 1] + forests_[vertices - 1][trees + 1];
      }
    }
  }

  /// Each vertex passes over the words that have a leaf in its place.
  std::int64_t operator()(std::string_view word) const {
    std::int64_t rank = 0;
    std::size_t vertices = word.size() / 2;
    std::size_t missing = 1;
    for (const char token : word) {
      if (token == detail::binary_vertex) {
        rank += forests_[vertices--][missing++ - 1];
      } else {
        --missing;
      }
    }
    return rank;
  }

 private:
  std::vector<std::vector<std::int64_t>> forests_;  // by vertices in all, then number of trees
};

}  // namespace

// Row by row: the trees that branch into a tree are it with one vertex of two leaves cut back.
BranchingMatrix branching_matrix(int grade, const Poll& poll) {
  detail::require_grade(grade);
  double rows = 1;
  double ones = 0;
  for (int n = 1; n <= grade; ++n) {
    rows += count_planar(n).to_double();
    ones += n * count_planar(n - 1).to_double();
    // Far beyond any memory, so that a huge grade is refused without counting up to it.
    if (rows > 1e18) break;
  }
  detail::require_memory(8 * (rows + ones), detail::text("the branching matrix of grade ", grade),
                         "take a lower grade");

  BranchingMatrix matrix{{0, 0}, {}};
  matrix.row_starts.reserve(static_cast<std::size_t>(rows) + 1);
  matrix.columns.reserve(static_cast<std::size_t>(ones));
  const Ranks rank(static_cast<std::size_t>(grade));
  const std::string cherry = Tree("1").word();
  std::string cut;
  std::int64_t first_column = 0;
  for (int n = 1; n <= grade; ++n) {
    const auto first_row = static_cast<std::int64_t>(matrix.row_starts.size()) - 1;
    for (const Tree& tree : planar(n)) {
      const std::string& word = tree.word();
      // An earlier cut puts a leaf earlier, which gives a lower word.
      for (auto at = word.find(cherry); at != std::string::npos; at = word.find(cherry, at + 1)) {
        cut = word;
        matrix.columns.push_back(first_column + rank(cut.erase(at, 2)));
      }
      matrix.row_starts.push_back(static_cast<std::int64_t>(matrix.columns.size()));
      if (poll && matrix.row_starts.size() % 4096 == 0) poll();
    }
    first_column = first_row;
  }
  return matrix;
}

}  // namespace smolcore::trees
