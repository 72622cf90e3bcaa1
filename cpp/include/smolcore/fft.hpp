#pragma once

#include <functional>
#include <string>

#include "smolcore/grid.hpp"

/// Transforms are planned by FFTW's estimate, which is instant and gives the same bits in every
/// run. Where FFTW has timed a transform (its "wisdom"), the fastest plan is used instead.
/// Wisdom belongs to the process and applies to plans made later. All calls are thread-safe.
namespace smolcore::fft {

/// Times every transform that a solve on this uniform or discrete grid can use.
/// `poll` is called between transforms; to stop, throw from it.
void measure(const Grid& grid, const std::function<void()>& poll = {});

/// All wisdom, as text.
std::string export_wisdom();
/// Adds wisdom that the same build of FFTW exported.
void import_wisdom(const std::string& wisdom);
void forget_wisdom();

}  // namespace smolcore::fft
