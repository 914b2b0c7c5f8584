#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "engine/bank/layout.hpp"
#include "engine/gate/band_probe.hpp"
#include "engine/gate/expander_law.hpp"
#include "engine/gate/gate_settings.hpp"

namespace bandsplit {

/// The expander's detectors for one bank.
struct BankProbes {
    std::vector<std::shared_ptr<const BandProbes>> bands;
    double longestLeadSamples = 0;
};

struct GateDesign {
    GateLaw law;
    bool link;
    float sharpness;
    Ballistics ballistics;
    std::shared_ptr<const Layout> layout;
    std::vector<float> floors;      // linear; 1 in a band whose gate is switched off
    std::vector<float> thresholds;  // as amplitudes
    std::shared_ptr<const BankProbes> probes;

    std::size_t bands() const { return floors.size(); }
};

}  // namespace bandsplit
