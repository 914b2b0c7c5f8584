#include "engine/bank/subband.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace bandsplit {

Subband::Subband(std::size_t frameSize, std::ptrdiff_t firstBin, std::vector<float> response, std::size_t leastSize)
    : frameSize_(frameSize),
      firstBin_(firstBin),
      response_(std::move(response)),
      fft_(std::min(frameSize, std::bit_ceil(std::max(leastSize, response_.size())))) {
    if (response_.size() > frameSize) throw std::invalid_argument("a band cannot have more bins than its frame");
    for (float& value : response_) value /= static_cast<float>(frameSize);
}

void Subband::extract(std::span<const Complex> spectrum, Complex* scratch, Complex* samples) const {
    std::fill_n(scratch, size(), Complex{});
    // In runs that wrap neither here nor in the frame, so that the inner loops are plain.
    for (std::size_t done = 0; done < bins();) {
        const std::ptrdiff_t bin = firstBin_ + static_cast<std::ptrdiff_t>(done);
        const std::size_t from = wrapBin(bin, frameSize_);
        const std::size_t to = wrapBin(bin, size());
        const bool mirrored = from >= spectrum.size();
        const std::size_t run =
            std::min({bins() - done, size() - to, (mirrored ? frameSize_ : spectrum.size()) - from});
        const float* response = response_.data() + done;
        if (mirrored) {
            for (std::size_t i = 0; i < run; ++i) {
                scratch[to + i] = response[i] * std::conj(spectrum[frameSize_ - from - i]);
            }
        } else {
            for (std::size_t i = 0; i < run; ++i) scratch[to + i] = response[i] * spectrum[from + i];
        }
        done += run;
    }
    fft_.inverse(scratch, samples);
}

}  // namespace bandsplit
