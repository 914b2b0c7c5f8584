#include "engine/live/plan.hpp"

#include <algorithm>
#include <tuple>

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

bool Plan::soundsLike(const Plan& other) const {
    const Settings& a = *settings;
    const Settings& b = *other.settings;
    const auto switches = [](const Settings& s) {
        return std::tie(s.bypass, s.masterMute, s.gate.enable, s.gate.listen);
    };
    if (bank != other.bank || gains != other.gains || splitOf != other.splitOf || switches(a) != switches(b))
        return false;
    return !a.gate.enable || (a.gate == b.gate && a.bands == b.bands);
}

}  // namespace bandsplit
