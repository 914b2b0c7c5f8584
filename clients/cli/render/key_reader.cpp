#include "clients/cli/render/key_reader.hpp"

#include <stdexcept>

#include "engine/dsp/vector_kernels.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {

KeyReader::KeyReader(const std::string& path, const AudioReader& input, std::size_t blockFrames)
    : reader_(path), inputChannels_(input.format().channels), block_(reader_.format().channels, blockFrames) {
    const AudioFormat& key = reader_.format();
    if (key.rateHz != input.format().rateHz) {
        throw std::runtime_error("--key " + reader_.name() + " is at " + numberText(key.rateHz) + " Hz, but " +
                                 input.name() + " is at " + numberText(input.format().rateHz) +
                                 " Hz; resample one of them");
    }
    if (key.channels != inputChannels_ && key.channels != 1 && inputChannels_ != 1) {
        throw std::runtime_error("--key " + reader_.name() + " has " + std::to_string(key.channels) +
                                 " channels; for " + input.name() + " it needs 1 or " + std::to_string(inputChannels_));
    }
}

std::vector<float*> KeyReader::read() {
    const std::span<float* const> channels = block_.channels();
    reader_.read(channels, block_.frames());
    if (channels.size() == inputChannels_) return {channels.begin(), channels.end()};
    const float share = 1 / static_cast<float>(channels.size());
    kernels::scale(channels[0], channels[0], share, block_.frames());
    for (const float* samples : channels.subspan(1)) kernels::addScaled(channels[0], samples, share, block_.frames());
    return std::vector(inputChannels_, channels[0]);
}

}  // namespace bandsplit
