#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "clients/cli/files/audio_reader.hpp"
#include "clients/cli/files/output_flags.hpp"
#include "clients/cli/settings_flags.hpp"
#include "engine/noise/noise_profile.hpp"
#include "protocol/text/script.hpp"

namespace bandsplit {

/// What `render` does to each of its files.
struct RenderRecipe {
    SettingsFlags settings;
    OutputFlags output;
    std::optional<Script> script;
    std::shared_ptr<const NoiseProfile> noise;
    bool findsNoise = false;  // in each file, in place of `noise`
    std::string keyPath;
    int splits = 0;
    std::optional<int> period;
    bool keepLatency = false;
    bool tail = false;

    /// Finding the noise reads the input more than once.
    AudioReader::Length inputLength() const {
        return findsNoise ? AudioReader::Length::exact : AudioReader::Length::estimated;
    }
};

/// Throws if the engine cannot take the file.
StreamFormat streamFormatOf(const AudioReader& reader, std::size_t splits);

/// The output for a split, from 1.
std::string splitPath(const std::string& outPath, std::size_t split);

/// Several may run at once. `onProgress` is told how many more frames have been read.
void renderFile(AudioReader& reader, const std::string& outPath, const RenderRecipe& recipe,
                const std::function<void(std::size_t)>& onProgress);

}  // namespace bandsplit
