#include <algorithm>
#include <map>

#include "smolcore/trees.hpp"
#include "support/checks.hpp"
#include "trees/word.hpp"

namespace smolcore::trees {
namespace {

constexpr std::size_t rows_between_polls = 4096;

/// Builds each grade from the rows of the lower ones. The code of left * right is that of left
/// raised by one, a 1, and that of right raised by one. So word-code order takes the left subtrees
/// in dictionary order across all grades, and under each the right subtrees in their own order.
class ArrayBuilder {
 public:
  ArrayBuilder(bool planar, const Poll& poll) : planar_(planar), poll_(poll) {}

  TreeArrays build(int grade) {
    refuse_if_too_large(grade);
    grades_.push_back({{}, {1}, {0}});
    for (int next = 1; next <= grade; ++next) {
      merge_last_grade();
      add_grade();
    }
    return std::move(grades_.back());
  }

 private:
  struct Row {
    std::size_t grade;
    std::size_t index;
  };

  [[nodiscard]] double count(int grade) const {
    return (planar_ ? count_planar(grade) : count_nonplanar(grade)).to_double();
  }

  void refuse_if_too_large(int grade) const {
    detail::require_grade(grade);
    const std::string remedy = detail::text("take a lower grade, or go through ",
                                            planar_ ? "planar" : "nonplanar", "(grade) lazily");
    // The balanced tree of grade 28 has a weight above 2^63; lower grades have none.
    constexpr int max_grade = 27;
    if (grade > max_grade) {
      detail::refuse("the arrays of grade ", grade, " do not fit in memory and 64 bits; ", remedy);
    }
    double bytes = 0;
    for (int n = 0; n <= grade; ++n) {
      bytes += count(n) * (n + 16 + (n < grade ? 2 * static_cast<int>(sizeof(Row)) : 0));
    }
    detail::require_memory(bytes, detail::text("listing grade ", grade, " as arrays"), remedy);
  }

  [[nodiscard]] std::span<const std::uint8_t> levels(Row row) const {
    return std::span(grades_[row.grade].levels).subspan(row.index * row.grade, row.grade);
  }

  void count_work(std::size_t rows) {
    unpolled_ += rows;
    if (unpolled_ < rows_between_polls) return;
    unpolled_ = 0;
    if (poll_) poll_();
  }

  void merge_last_grade() {
    const std::size_t rows = grades_.back().weight.size();
    std::vector<Row> merged;
    merged.reserve(dictionary_.size() + rows);
    auto old = dictionary_.begin();
    for (Row row{grades_.size() - 1, 0}; row.index < rows; ++row.index) {
      while (old != dictionary_.end() &&
             std::ranges::lexicographical_compare(levels(*old), levels(row))) {
        merged.push_back(*old++);
      }
      merged.push_back(row);
      count_work(1);
    }
    merged.insert(merged.end(), old, dictionary_.end());
    dictionary_ = std::move(merged);
  }

  /// A number for each row of a grade, the same for those that are one non-planar tree.
  [[nodiscard]] std::vector<std::size_t> classes(std::size_t grade) const {
    std::vector<std::size_t> classes;
    std::map<Tree, std::size_t> numbers;
    const int n = static_cast<int>(grade);
    for (const Tree& tree : planar_ ? planar(n) : nonplanar(n)) {
      classes.push_back(numbers.try_emplace(tree.canonical(), numbers.size()).first->second);
    }
    return classes;
  }

  void add_grade() {
    const std::size_t grade = grades_.size();
    const auto rows = static_cast<std::size_t>(count(static_cast<int>(grade)));
    next_ = {};
    next_.levels.reserve(rows * grade);
    next_.weight.reserve(rows);
    next_.symmetry.reserve(rows);
    filled_ = 0;
    middle_classes_ = classes((grade - 1) / 2);

    std::vector<std::int64_t> binomial{1};
    for (std::size_t k = 1; k < grade; ++k) {
      binomial.push_back(binomial.back() * static_cast<std::int64_t>(grade - k) /
                         static_cast<std::int64_t>(k));
    }
    std::vector<std::size_t> passed(grade);  // rows of each grade that are below `left`
    for (const Row left : dictionary_) {
      const std::size_t right_grade = grade - 1 - left.grade;
      const std::size_t end = grades_[right_grade].weight.size();
      for (Row right{right_grade, planar_ ? 0 : passed[right_grade]}; right.index < end;
           ++right.index) {
        if (filled_ == next_.weight.size()) grow(std::min(rows, filled_ + rows_between_polls));
        add_row(left, right, binomial[left.grade]);
      }
      ++passed[left.grade];
    }
    grades_.push_back(std::move(next_));
  }

  /// Memory is touched a block at a time, so that polls stay close together.
  void grow(std::size_t rows) {
    next_.levels.resize(rows * grades_.size());
    next_.weight.resize(rows);
    next_.symmetry.resize(rows);
    count_work(rows - filled_);
  }

  void add_row(Row left, Row right, std::int64_t binomial) {
    const TreeArrays& lefts = grades_[left.grade];
    const TreeArrays& rights = grades_[right.grade];
    const bool alike =
        left.grade == right.grade && middle_classes_[left.index] == middle_classes_[right.index];
    next_.weight[filled_] = binomial * lefts.weight[left.index] * rights.weight[right.index];
    next_.symmetry[filled_] =
        lefts.symmetry[left.index] + rights.symmetry[right.index] + (alike ? 0 : 1);
    const auto raise = [](std::uint8_t level) { return static_cast<std::uint8_t>(level + 1); };
    std::uint8_t* const root =
        std::ranges::transform(levels(left), &next_.levels[filled_ * grades_.size()], raise).out;
    *root = 1;
    std::ranges::transform(levels(right), root + 1, raise);
    ++filled_;
  }

  bool planar_;
  Poll poll_;
  std::size_t unpolled_ = 0;
  std::vector<TreeArrays> grades_;
  std::vector<Row> dictionary_;
  TreeArrays next_;
  std::size_t filled_ = 0;
  std::vector<std::size_t> middle_classes_;
};

}  // namespace

TreeArrays planar_arrays(int grade, const Poll& poll) {
  return ArrayBuilder(/*planar=*/true, poll).build(grade);
}

TreeArrays nonplanar_arrays(int grade, const Poll& poll) {
  return ArrayBuilder(/*planar=*/false, poll).build(grade);
}

}  // namespace smolcore::trees
