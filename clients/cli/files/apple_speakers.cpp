#include "clients/cli/files/apple_speakers.hpp"

#include <algorithm>
#include <map>

#include "clients/cli/files/bytes.hpp"

namespace bandsplit {
namespace {

// The upper half of a layout's tag. The lower half is the number of channels.
constexpr unsigned kByDescriptions = 0;
constexpr unsigned kByBitmap = 1;
constexpr unsigned kDiscreteInOrder = 147;

constexpr std::size_t kDescriptionBytes = 20;
constexpr unsigned kRearLeftLabel = 33;
constexpr unsigned kRearRightLabel = 34;
constexpr unsigned kMonoLabel = 42;
constexpr unsigned kDiscreteLabel = 400;

const std::map<unsigned, Speakers>& appleLayouts() {
    enum : int { l, r, c, lfe, bl, br, lc, rc, cs, ls, rs };
    static const std::map<unsigned, Speakers> layouts{{100, {c}},
                                                      {101, {l, r}},
                                                      {102, {l, r}},
                                                      {103, {l, r}},
                                                      {106, {l, r}},
                                                      {108, {l, r, bl, br}},
                                                      {109, {l, r, bl, br, c}},
                                                      {110, {l, r, bl, br, c, cs}},
                                                      {111, {l, r, bl, br, c, cs, ls, rs}},
                                                      {113, {l, r, c}},
                                                      {114, {c, l, r}},
                                                      {115, {l, r, c, cs}},
                                                      {116, {c, l, r, cs}},
                                                      {117, {l, r, c, ls, rs}},
                                                      {118, {l, r, ls, rs, c}},
                                                      {119, {l, c, r, ls, rs}},
                                                      {120, {c, l, r, ls, rs}},
                                                      {121, {l, r, c, lfe, ls, rs}},
                                                      {122, {l, r, ls, rs, c, lfe}},
                                                      {123, {l, c, r, ls, rs, lfe}},
                                                      {124, {c, l, r, ls, rs, lfe}},
                                                      {125, {l, r, c, lfe, ls, rs, cs}},
                                                      {126, {l, r, c, lfe, ls, rs, lc, rc}},
                                                      {127, {c, lc, rc, l, r, ls, rs, lfe}},
                                                      {128, {l, r, c, lfe, ls, rs, bl, br}},
                                                      {129, {l, r, ls, rs, c, lfe, lc, rc}},
                                                      {131, {l, r, cs}},
                                                      {132, {l, r, ls, rs}},
                                                      {133, {l, r, lfe}},
                                                      {134, {l, r, lfe, cs}},
                                                      {135, {l, r, lfe, ls, rs}},
                                                      {136, {l, r, c, lfe}},
                                                      {137, {l, r, c, lfe, cs}},
                                                      {138, {l, r, ls, rs, lfe}},
                                                      {139, {l, r, ls, rs, c, cs}},
                                                      {140, {l, r, ls, rs, c, bl, br}},
                                                      {141, {c, l, r, ls, rs, cs}},
                                                      {142, {c, l, r, ls, rs, cs, lfe}},
                                                      {143, {c, l, r, ls, rs, bl, br}},
                                                      {144, {c, l, r, ls, rs, bl, br, cs}}};
    return layouts;
}

/// Labels 1 to 18 are the mask's bits. Beside a rear pair, the plain surrounds are the ones at the side.
Speakers describedSpeakers(std::string_view descriptions, std::size_t channels) {
    std::vector<std::uint64_t> labels(channels);
    for (std::size_t c = 0; c < channels; ++c) labels[c] = bigAt(descriptions, c * kDescriptionBytes, 4);
    const bool hasRear = std::ranges::count(labels, kRearLeftLabel) > 0;
    Speakers speakers;
    for (std::uint64_t label : labels) {
        if (hasRear && (label == 5 || label == 6)) label += 5;
        if (label == kRearLeftLabel || label == kRearRightLabel) label -= kRearLeftLabel - 5;
        if (label == kMonoLabel) label = 3;
        speakers.push_back(label >= 1 && label <= kNoSpeaker ? static_cast<int>(label) - 1 : kNoSpeaker);
    }
    return speakers;
}

}  // namespace

Speakers speakersOfAppleLayout(std::string_view layout, std::size_t channels) {
    const auto kind = static_cast<unsigned>(bigAt(layout, 0, 2));
    const bool isAmbisonic = kind == 107 || kind == 190 || kind == 191;
    Speakers speakers;
    if (kind == kByDescriptions && bigAt(layout, 8, 4) == channels) {
        speakers = describedSpeakers(sliceOf(layout, 12), channels);
    }
    if (kind == kByBitmap) speakers = speakersOfMask(bigAt(layout, 4, 4), channels);
    if (kind == kDiscreteInOrder || isAmbisonic) speakers = speakersOfMask(0, channels);
    if (appleLayouts().contains(kind)) speakers = appleLayouts().at(kind);
    return areValidSpeakers(speakers, channels) ? speakers : Speakers();
}

std::string appleLayoutOf(const Speakers& speakers) {
    const auto head = [](unsigned kind, std::size_t channels, std::uint32_t bitmap, std::size_t descriptions) {
        return bigBytes(kind, 2) + bigBytes(channels, 2) + bigBytes(bitmap, 4) + bigBytes(descriptions, 4);
    };
    if (maskOfSpeakers(speakers) == 0) return head(kDiscreteInOrder, speakers.size(), 0, 0);
    for (const auto& [kind, named] : appleLayouts()) {
        if (named == speakers) return head(kind, speakers.size(), 0, 0);
    }
    if (std::ranges::is_sorted(speakers) && speakers.back() != kNoSpeaker) {
        return head(kByBitmap, 0, maskOfSpeakers(speakers), 0);
    }
    std::string layout = head(kByDescriptions, 0, 0, speakers.size());
    for (const int speaker : speakers) {
        layout += bigBytes(speaker == kNoSpeaker ? kDiscreteLabel : speaker + 1, 4);
        layout.append(kDescriptionBytes - 4, '\0');
    }
    return layout;
}

}  // namespace bandsplit
