#pragma once

#include <cstdint>

/// The heap allocations so far, by any thread or library: FFTW and Eigen call malloc directly.
std::int64_t allocations();
