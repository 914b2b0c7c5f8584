#include "engine/core/plan.hpp"

#include <algorithm>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

void Plan::outputGains(std::size_t output, std::span<const float> gate, std::span<float> result) const {
    const std::size_t bands = gains.size();
    if (output == 0 && settings->bypass) {
        std::fill_n(result.begin(), bands, settings->masterMute ? 0.0F : 1.0F);
        return;
    }
    if (settings->gate.listen) {
        for (std::size_t band = 0; band < bands; ++band)
            result[band] = gate.empty() ? 0 : gains[band] * (1 - gate[band]);
    } else if (gate.empty()) {
        std::copy(gains.begin(), gains.end(), result.begin());
    } else {
        kernels::multiply(result.data(), gains.data(), gate.data(), bands);
    }
    if (output == 0) return;
    for (std::size_t band = 0; band < bands; ++band) result[band] = splitOf[band] == output ? result[band] : 0;
}

}  // namespace bandsplit
