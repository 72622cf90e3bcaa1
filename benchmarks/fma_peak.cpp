// Prints the fused multiply-adds a second that one core does with its widest vectors.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

namespace {

#ifdef __AVX512F__
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif
using Vector = double __attribute__((vector_size(8 * lanes)));

constexpr int chains = 12;  // independent sums, enough to fill two pipelines
constexpr int rounds = 2'000'000;

double rate() {
  const volatile double opaque = 0.5;
  const Vector factor = Vector{} + opaque;
  std::array<Vector, chains> sums{};
  for (int i = 0; i < chains; ++i) sums[i] = factor + i;
  const auto start = std::chrono::steady_clock::now();
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vector& sum : sums) sum = sum * factor + factor;
  }
  Vector total{};
#pragma GCC unroll 12
  for (const Vector& sum : sums) total += sum;
  const volatile double used = total[0];
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  return used > 0 ? 1.0 * rounds * chains * lanes / seconds.count() : 0;
}

}  // namespace

int main() {
  double best = 0;
  for (int trial = 0; trial < 30; ++trial) best = std::max(best, rate());
  std::printf("%g\n", best);
}
