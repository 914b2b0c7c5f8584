#pragma once

#include <optional>
#include <string_view>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/sample_packing.hpp"

// The chunks that describe the samples. Each fills in what it tells of `format`, and returns the packing, or nothing if
// the samples are compressed.
namespace bandsplit {

std::optional<SamplePacking> readWaveFormat(std::string_view fmt, bool bigEndian, AudioFormat& format);
std::optional<SamplePacking> readAiffFormat(std::string_view comm, AudioFormat& format);
std::optional<SamplePacking> readCafFormat(std::string_view desc, AudioFormat& format);

}  // namespace bandsplit
