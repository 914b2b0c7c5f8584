#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "clients/cli/files/audio_format.hpp"
#include "engine/split/split_plan.hpp"

namespace bandsplit {

inline constexpr std::string_view kManifestName = "manifest.json";
inline constexpr int kManifestVersion = 1;
/// With I and Q, a band file then has the most channels that libsndfile reads.
inline constexpr std::size_t kMaxSplitChannels = 512;

/// What `split` leaves beside the band files, so that `merge` can restore the input.
struct Manifest {
    /// Of the input: all but its container.
    AudioFormat source;
    SplitPlan plan;
    /// One name in the same folder for each of the plan's streams.
    std::vector<std::string> files;
    /// Tells the band files of this split from those of another.
    std::string id;
    /// Whether it was read with speakers that make no sense.
    bool speakersAreLost = false;

    /// The rate, channels and frames of a band's file. Its header's rate is rounded to a whole number.
    AudioFormat bandFormat(std::size_t band) const;
    /// The comment tag of a band's file.
    std::string bandTag(std::size_t band) const;
};

std::string formatManifest(const Manifest& manifest);

/// Any bytes are safe, and what it returns is a plan that a Merger can run. Throws std::invalid_argument with the
/// reason.
Manifest parseManifest(std::string_view text);

/// Throws std::runtime_error with the path and the cause.
Manifest readManifest(const std::filesystem::path& folder);

}  // namespace bandsplit
