#pragma once

#include <cstddef>

namespace bandsplit {

constexpr std::size_t divideRoundingUp(std::size_t count, std::size_t step) { return (count + step - 1) / step; }

}  // namespace bandsplit
