#pragma once

#include <complex>

namespace bandsplit {

using Complex = std::complex<float>;

}  // namespace bandsplit
