#include "support/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

namespace smolcore::detail {

void Buffer::provide(std::size_t count) {
  if (count <= capacity_) return;
  const bool grows = capacity_ > 0;
  memory_.reset();
  capacity_ = 0;

  // A buffer that grows once will grow again, and fresh pages cost more than passes over them.
  constexpr std::size_t most_spare = std::size_t{1} << 22U;
  if (grows) count += std::min(3 * count, most_spare);

  // Huge pages spare most page faults, and the TLB misses of strided passes.
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  const std::size_t alignment = count * sizeof(double) >= huge_page ? huge_page : 64;
  const std::size_t bytes = round_up(count * sizeof(double), alignment);
  memory_.reset(static_cast<double*>(std::aligned_alloc(alignment, bytes)));
  if (!memory_) throw std::bad_alloc();
  capacity_ = bytes / sizeof(double);
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory_.get(), bytes, MADV_HUGEPAGE);
#endif
}

void Buffer::provide(std::size_t count, std::size_t kept) {
  if (count <= capacity_) return;
  Buffer larger;
  larger.capacity_ = capacity_;
  larger.provide(count);
  std::copy_n(data(), kept, larger.data());
  *this = std::move(larger);
}

}  // namespace smolcore::detail
