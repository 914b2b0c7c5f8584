#include "protocol/osc/packet.hpp"
#include "tests/fuzz/fuzz.hpp"

void bandsplit::test::fuzzOne(std::string_view bytes) {
    std::vector<Bundle> bundles;
    try {
        bundles = decodePacket(bytes);
    } catch (const Refusal& refusal) {
        encodeMessage({"/error", {refusal.address(), std::string(refusal.what())}});
        return;
    }
    for (const Bundle& bundle : bundles) {
        if (bundle.messages.empty()) continue;
        // Bytes are compared, as doubles are sent as floats and NaN equals nothing.
        const std::string encoded = encodeBundle(bundle.time, bundle.messages);
        const std::vector<Bundle> again = decodePacket(encoded);
        require(again.size() == 1 && encodeBundle(again[0].time, again[0].messages) == encoded,
                "what is sent reads back the same");
    }
}
