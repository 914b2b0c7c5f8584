#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "protocol/parameters/parameter.hpp"

namespace bandsplit {

/// The arguments in the parameter's own type (double, int32 for integers and toggles, std::string), checked against its
/// range. A trigger gives one int32: whether it fires. A command's pass as they are. Throws std::invalid_argument.
Arguments checkArguments(const Parameter& parameter, const Arguments& arguments);

// For the arguments of commands. They throw std::invalid_argument with the reason.
double numberFrom(const Argument& argument, std::string_view unit = "");
std::string textFrom(const Argument& argument);
/// The contents of a file, which come as a string or a blob.
std::string textOrBlobFrom(const Argument& argument);
/// The length of that, without a copy. 0 for any other argument.
std::size_t textOrBlobBytes(const Argument& argument);
/// One string, or words that were typed without quotes.
std::string nameFrom(const Arguments& arguments);

/// Joins each unit that was typed as a word of its own to the number before it.
Arguments joinUnits(const Arguments& arguments);

}  // namespace bandsplit
