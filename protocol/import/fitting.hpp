#pragma once

#include "protocol/import/equalization.hpp"

namespace bandsplit::importing {

/// The filters, curves and preamp that give each channel its stages. What no filter can hold goes into a curve. Throws
/// ScriptError if a level is out of range.
ResponseSettings fitResponse(Equalization& equalization, std::size_t channels);

}  // namespace bandsplit::importing
