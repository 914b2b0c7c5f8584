#pragma once

#include <chrono>

namespace bandsplit {

using Instant = std::chrono::steady_clock::time_point;
using Seconds = std::chrono::duration<double>;

}  // namespace bandsplit
