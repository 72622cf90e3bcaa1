#include "support/buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace smolcore::detail {

void Buffer::provide(std::size_t count) {
  if (count <= capacity_) return;
  memory_.reset();
  capacity_ = 0;

  // Huge pages spare most page faults, and the TLB misses of strided passes.
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  const std::size_t alignment = count * sizeof(double) >= huge_page / 2 ? huge_page : 64;
  const std::size_t bytes = round_up(count * sizeof(double), alignment);
  memory_.reset(static_cast<double*>(std::aligned_alloc(alignment, bytes)));
  if (!memory_) throw std::bad_alloc();
  capacity_ = bytes / sizeof(double);
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory_.get(), bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace smolcore::detail
