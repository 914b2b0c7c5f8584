#pragma once

#include "protocol/import/columns.hpp"
#include "protocol/import/equalization.hpp"

// Both of these throw ScriptError with the file, the line and the cause.
namespace bandsplit::importing {

struct Table {
    Points points;  // at least two
    Place firstRow;
    Columns columns;
};

/// Rows of a frequency and levels, among any other text. `result` gets only warnings.
Table readTable(const Source& source, TableRole role, Equalization& result);

/// The "f g; f g; ..." of a GraphicEQ line.
Points readPairs(std::string_view text, const Place& place);

}  // namespace bandsplit::importing
