#pragma once

// Compiled once for each instruction set. Each of those files first renames the namespace Eigen,
// so that the linker cannot mix up the builds.

#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"  // GCC 12's own AVX-512 headers
#endif
#include <Eigen/LU>
#pragma GCC diagnostic pop

#include "steppers/dense_lu.hpp"

namespace smolcore::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

using Stride = Eigen::OuterStride<>;

inline void factorise(double* matrix, std::size_t n, std::size_t stride, std::ptrdiff_t* pivots) {
  const auto size = static_cast<Eigen::Index>(n);
  Eigen::Map<Eigen::MatrixXd, 0, Stride> map(matrix, size, size,
                                             Stride(static_cast<Eigen::Index>(stride)));
  const Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>> lu(map);
  for (Eigen::Index i = 0; i < size; ++i) pivots[i] = lu.permutationP().indices()[i];
}

inline void solve(const double* matrix, std::size_t n, std::size_t stride,
                  const std::ptrdiff_t* pivots, double* vector) {
  const auto size = static_cast<Eigen::Index>(n);
  const Eigen::Map<const Eigen::MatrixXd, 0, Stride> factors(
      matrix, size, size, Stride(static_cast<Eigen::Index>(stride)));
  Eigen::VectorXd solution(size);
  for (Eigen::Index i = 0; i < size; ++i) solution[pivots[i]] = vector[i];
  factors.triangularView<Eigen::UnitLower>().solveInPlace(solution);
  factors.triangularView<Eigen::Upper>().solveInPlace(solution);
  for (Eigen::Index i = 0; i < size; ++i) vector[i] = solution[i];
}

}  // namespace
}  // namespace smolcore::detail
