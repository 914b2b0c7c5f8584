#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

/// Adds the row for one band, and the list of all, which is what is saved.
template <auto Member>
void addCompression(std::vector<Parameter>& rows, Parameter row, std::string_view listAddress,
                    std::string_view listDescription) {
    row.role = Role::view;
    row.rampable = true;
    rows.push_back(field<Member>(std::move(row)));
    rows.push_back(forAllBands<Member>(rows.back(), listAddress, listDescription));
    rows.back().isSaved = [](Reading s) {
        return std::ranges::any_of(s.settings.bands, [](const BandSettings& band) {
            return band.compression.*Member != BandCompression().*Member;
        });
    };
}

}  // namespace

std::vector<Parameter> compressorParameters() {
    std::vector<Parameter> rows{
        field<&CompressorSettings::enable>({.address = "/comp/enable", .description = "Whether the compressor acts."}),
        field<&CompressorSettings::kneeDb>(
            {.address = "/comp/knee",
             .highest = 40,
             .unit = "dB",
             .description = "The ratio sets in gradually over this many dB around the threshold.",
             .rampable = true,
             .value = ValueKind::compressorKnee}),
        field<&CompressorSettings::link>(
            {.address = "/comp/link",
             .description = "Whether all channels follow the loudest, and so keep their balance."}),
        field<&CompressorSettings::key>(
            {.address = "/comp/key",
             .description = "What each band listens to: the input, or the same band of the side-chain.",
             .choices = {"input", "sidechain"}}),
    };
    addCompression<&BandCompression::thresholdDb>(rows,
                                                  {.address = "/band/N/comp/threshold",
                                                   .lowest = kLowestThresholdDb,
                                                   .unit = "dBFS",
                                                   .description = "The level in the band from which it is compressed.",
                                                   .value = ValueKind::compressorThreshold},
                                                  "/bands/comp/thresholds", "Every band's compressor threshold.");
    addCompression<&BandCompression::ratio>(
        rows,
        {.address = "/band/N/comp/ratio",
         .lowest = 0.5,
         .highest = 100,
         .description = "Above the threshold the level rises by 1 / ratio. 1 does nothing, and less boosts.",
         .value = ValueKind::compressorRatio},
        "/bands/comp/ratios", "Every band's ratio.");
    addCompression<&BandCompression::rangeDb>(rows,
                                              {.address = "/band/N/comp/range",
                                               .highest = 60,
                                               .unit = "dB",
                                               .description = "The most by which the compressor changes the band.",
                                               .value = ValueKind::compressorRange},
                                              "/bands/comp/ranges", "Every band's range.");
    addCompression<&BandCompression::attackMs>(
        rows,
        {.address = "/band/N/comp/attack",
         .highest = 1000,
         .unit = "ms",
         .description = "The time constant with which the compressor takes hold.",
         .value = ValueKind::compressorAttack},
        "/bands/comp/attacks", "Every band's compressor attack.");
    addCompression<&BandCompression::releaseMs>(rows,
                                                {.address = "/band/N/comp/release",
                                                 .highest = 10000,
                                                 .unit = "ms",
                                                 .description = "The time constant with which it lets go.",
                                                 .value = ValueKind::compressorRelease},
                                                "/bands/comp/releases", "Every band's compressor release.");
    for (Parameter& row : rows) row.isOptional = true;
    return rows;
}

}  // namespace bandsplit
