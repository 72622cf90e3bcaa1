#pragma once

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

#include "smolcore/grid.hpp"

namespace smolcore::bindings {

/// As saved files spell them, in the order of Grid::Kind.
inline constexpr std::array<std::string_view, 3> grid_kind_names = {"uniform", "discrete",
                                                                    "geometric"};

inline std::string kind_name(const Grid& grid) {
  return std::string(grid_kind_names[static_cast<std::size_t>(grid.kind())]);
}

inline Grid::Kind grid_kind(const std::string& name) {
  const auto found = std::ranges::find(grid_kind_names, name) - grid_kind_names.begin();
  if (found == std::ssize(grid_kind_names)) throw std::invalid_argument("unknown kind of grid");
  return static_cast<Grid::Kind>(found);
}

}  // namespace smolcore::bindings
