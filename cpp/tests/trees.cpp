#include <set>
#include <stdexcept>
#include <string>

#include "support.hpp"

using namespace smolcore::trees;

TEST_SUITE_BEGIN("trees");

TEST_CASE("counts, and weights that sum to the factorial") {
  const std::vector<int> catalan{1, 1, 2, 5, 14, 42, 132, 429};
  const std::vector<int> wedderburn_etherington{1, 1, 1, 2, 3, 6, 11, 23};
  double factorial = 1;
  for (int grade = 0; grade < 8; ++grade) {
    factorial *= std::max(grade, 1);
    int count = 0;
    std::set<Tree> classes;
    for (const Tree& tree : planar(grade)) {
      CHECK(Tree(tree.code()) == tree);
      CHECK(Tree::from_brackets(tree.brackets()) == tree);
      if (grade > 0) CHECK(tree.left() * tree.right() == tree);
      classes.insert(tree.canonical());
      ++count;
    }
    CHECK(count == catalan[grade]);
    CHECK(std::ssize(classes) == wedderburn_etherington[grade]);
    double sum = 0;
    for (const Tree& tree : nonplanar(grade)) sum += (tree.weight() * tree.copies()).to_double();
    CHECK(sum == factorial);
    CHECK(std::ssize(planar_arrays(grade).weight) == catalan[grade]);
  }
}

TEST_CASE("counts pass 64 bits") {
  CHECK(count_planar(50).to_string() == "1978261657756160653623774456");
}

TEST_CASE("the parsers take each short string or refuse it") {
  const std::string alphabet = "0123[], ";
  int trees = 0;
  for (int number = 0; number < 8 * 8 * 8 * 8; ++number) {
    std::string text;
    for (int rest = number; rest > 0; rest /= 8) text += alphabet[rest % 8];
    for (const bool brackets : {false, true}) {
      try {
        const Tree tree = brackets ? Tree::from_brackets(text) : Tree(text);
        CHECK(Tree::from_brackets(tree.brackets()) == tree);
        ++trees;
      } catch (const std::invalid_argument& error) {
        CHECK(*error.what() != '\0');
      }
    }
  }
  CHECK(trees > 9);
}

TEST_SUITE_END();
