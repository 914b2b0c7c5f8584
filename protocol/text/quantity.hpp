#pragma once

#include <string_view>

// Numbers as people type them. These throw std::invalid_argument with the cause.
namespace bandsplit {

/// The value in `unit` of a word such as "-6dB", "2kHz", "0,5" or "-inf". A comma is a decimal mark, unless it could
/// also be grouping thousands or, `inList`, parting two values.
double parseQuantity(std::string_view word, std::string_view unit, bool inList = false);

/// Seconds from "1.5", "250ms" or "[h:]m:s".
double parseTime(std::string_view word);

/// Whether the word is only the name of a unit.
bool isUnitName(std::string_view word);

}  // namespace bandsplit
