#include "clients/cli/split/manifest.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <stdexcept>

#include "clients/cli/split/metadata_json.hpp"
#include "engine/split/splitter.hpp"
#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

constexpr std::string_view kManifestFormat = "bandsplit-bands";
/// A manifest numbers the speakers as libsndfile does. Here is the speaker for each number.
constexpr std::array kSpeakersByNumber{kNoSpeaker, 2, 0, 1,  2,  0,  1,  2,  8,  4,  5, 3,
                                       6,          7, 9, 10, 11, 12, 14, 13, 15, 17, 16};
/// The components of ambisonic B-format follow them.
constexpr std::size_t kLastSpeakerNumber = 26;

/// Checked reading of one JSON object.
class ManifestFields {
public:
    ManifestFields(const nlohmann::json& object, std::string owner) : object_(object), owner_(std::move(owner)) {}

    [[noreturn]] void refuse(const char* key, const std::string& rule) const {
        throw std::invalid_argument('"' + std::string(key) + '"' + owner_ + " " + rule);
    }

    bool has(const char* key) const { return object_.contains(key); }

    const nlohmann::json& any(const char* key) const {
        if (!object_.contains(key)) refuse(key, "is missing");
        return object_[key];
    }

    double number(const char* key) const {
        if (!any(key).is_number()) refuse(key, "must be a number");
        return any(key);
    }

    std::int64_t whole(const char* key, std::int64_t lowest, std::int64_t highest) const {
        const double value = number(key);
        if (value < static_cast<double>(lowest) || value > static_cast<double>(highest) || value != std::floor(value)) {
            refuse(key, "must be a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
        }
        return static_cast<std::int64_t>(value);
    }

    bool flag(const char* key) const {
        if (!any(key).is_boolean()) refuse(key, "must be true or false");
        return any(key);
    }

    const std::string& text(const char* key) const {
        if (!any(key).is_string()) refuse(key, "must be a string");
        return any(key).get_ref<const std::string&>();
    }

    template <typename Names>
    std::size_t choice(const char* key, const Names& names) const {
        const auto found = std::ranges::find(names, text(key));
        if (found == names.end()) refuse(key, "has an unknown value");
        return found - names.begin();
    }

private:
    const nlohmann::json& object_;
    std::string owner_;
};

AudioFormat sourceFromFields(const ManifestFields& fields) {
    AudioFormat source;
    source.rateHz = static_cast<int>(fields.whole("rate", 1, std::numeric_limits<int>::max()));
    source.channels = fields.whole("channels", 1, kMaxSplitChannels);
    source.frames = fields.whole("frames", 1, 1LL << 40U);
    source.sampleFormat = sampleFormatNames()[fields.choice("sampleFormat", sampleFormatNames())];
    source.framesAreExact = true;
    if (fields.has("flacBits")) source.flacBits = static_cast<int>(fields.whole("flacBits", 4, 32));
    if (integerFormatName(source.flacBits) != source.sampleFormat) source.flacBits = 0;
    if (fields.has("bitRate")) source.bitsPerSecond = static_cast<int>(fields.whole("bitRate", 0, 1000000000));
    source.bitRateIsConstant = fields.has("constantBitRate") && fields.flag("constantBitRate");
    source.bFormat = fields.has("bFormat") && fields.flag("bFormat");
    if (fields.has("metadata")) source.metadata = metadataFromJson(fields.any("metadata"));
    return source;
}

/// Release 0.1.0 stored stray numbers for some AIFF and CAF files. Returns whether these make sense.
bool readManifestSpeakers(const ManifestFields& fields, AudioFormat& source) {
    const nlohmann::json& numbers = fields.any("speakers");
    if (!numbers.is_array()) fields.refuse("speakers", "must be a list of speaker positions");
    Speakers speakers;
    for (const nlohmann::json& entry : numbers) {
        if (!entry.is_number_unsigned() || entry.get<std::size_t>() > kLastSpeakerNumber) return false;
        const std::size_t number = entry;
        speakers.push_back(number < kSpeakersByNumber.size() ? kSpeakersByNumber[number] : kNoSpeaker);
    }
    if (!areValidSpeakers(speakers, source.channels)) return speakers.empty();
    source.speakers = speakers;
    return true;
}

void addSourceDetails(nlohmann::ordered_json& json, const AudioFormat& source) {
    for (const int speaker : source.speakers) {
        // Number 1 is mono, which is the centre too.
        json["speakers"].push_back(
            speaker == 2 ? 4 : std::ranges::find(kSpeakersByNumber, speaker) - kSpeakersByNumber.begin());
    }
    if (source.flacBits != 0) json["flacBits"] = source.flacBits;
    if (source.bitsPerSecond != 0) json["bitRate"] = source.bitsPerSecond;
    if (source.bitRateIsConstant) json["constantBitRate"] = true;
    if (source.bFormat) json["bFormat"] = true;
    if (source.metadata != Metadata()) json["metadata"] = metadataToJson(source.metadata);
}

BandStream streamFromFields(const ManifestFields& fields, const SplitPlan& plan) {
    const auto fftSize = static_cast<std::int64_t>(plan.fftSize);
    const bool critical = plan.method == SplitMethod::critical;
    BandStream stream{fields.number("low"), fields.number("high")};
    stream.size = fields.whole("size", critical ? 1 : plan.isDownsampled() ? kLeastSplitFftSize : fftSize, fftSize);
    if (!critical && !std::has_single_bit(stream.size)) fields.refuse("size", "must be a power of two");
    stream.extent.first = fields.whole("firstBin", -2 * fftSize, 2 * fftSize);
    stream.extent.end = stream.extent.first + fields.whole("bins", 0, static_cast<std::int64_t>(stream.size));
    stream.isReal = !fields.flag("complex");
    const bool mustBeComplex = critical || plan.complexSignal;
    if (stream.isReal ? mustBeComplex : !mustBeComplex && !plan.isDownsampled()) {
        fields.refuse("complex", "does not suit the method");
    }
    return stream;
}

void readManifestBands(Manifest& manifest, const ManifestFields& fields) {
    const nlohmann::json& bands = fields.any("bands");
    if (!bands.is_array() || bands.empty() || bands.size() > 2 * kMaxBands) {
        fields.refuse("bands", "must be a list of 1 to 2048 bands");
    }
    std::set<std::string> names;
    std::size_t samples = 0;
    for (const nlohmann::json& entry : bands) {
        const ManifestFields band(entry, " of band " + std::to_string(names.size() + 1));
        const std::string& file = band.text("file");
        if (file.empty() || file.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
            band.refuse("file", "must be the name of a file in the same folder");
        }
        if (!names.insert(file).second) band.refuse("file", "is that of another band too");
        manifest.files.push_back(file);
        manifest.plan.streams.push_back(streamFromFields(band, manifest.plan));
        samples += manifest.plan.streams.back().size * (manifest.plan.complexSignal ? 1 : 2);
    }
    if (manifest.plan.method == SplitMethod::critical && samples != manifest.plan.fftSize) {
        fields.refuse("bands", "do not share out the bins of the FFT");
    }
}

}  // namespace

AudioFormat Manifest::bandFormat(std::size_t band) const {
    const BandStream& stream = plan.streams[band];
    const double share = static_cast<double>(stream.size) / static_cast<double>(plan.fftSize);
    return {.rateHz = static_cast<int>(std::max(1.0, std::round(source.rateHz * share))),
            .channels = streamChannels(plan, stream, source.channels),
            .frames = source.frames == 0 ? 0 : plan.streamFrames(stream, source.frames)};
}

std::string Manifest::bandTag(std::size_t band) const {
    return "bandsplit band " + std::to_string(band + 1) + " of split " + id;
}

std::string formatManifest(const Manifest& manifest) {
    const SplitPlan& plan = manifest.plan;
    const auto toMillihertz = [](double hz) { return std::round(hz * 1000) / 1000; };
    nlohmann::ordered_json bands;
    for (const BandStream& stream : plan.streams) {
        bands.push_back({{"file", manifest.files[bands.size()]},
                         {"low", toMillihertz(stream.lowHz)},
                         {"high", toMillihertz(stream.highHz)},
                         {"complex", !stream.isReal},
                         {"size", stream.size},
                         {"firstBin", stream.extent.first},
                         {"bins", stream.extent.count()}});
    }
    nlohmann::ordered_json all{{"format", kManifestFormat},
                               {"version", kManifestVersion},
                               {"id", manifest.id},
                               {"rate", manifest.source.rateHz},
                               {"channels", manifest.source.channels},
                               {"frames", manifest.source.frames},
                               {"sampleFormat", manifest.source.sampleFormat},
                               {"speakers", nlohmann::ordered_json::array()},
                               {"complex", plan.complexSignal},
                               {"method", kSplitMethodNames.at(static_cast<std::size_t>(plan.method))},
                               {"frame", kFrameShapeNames.at(static_cast<std::size_t>(plan.frame))},
                               {"fftSize", plan.fftSize},
                               {"taps", plan.taps},
                               {"tail", plan.tail()},
                               {"bands", bands}};
    addSourceDetails(all, manifest.source);
    return all.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

Manifest parseManifest(std::string_view text) {
    const nlohmann::json json = nlohmann::json::parse(text, nullptr, false);
    if (json.is_discarded()) throw std::invalid_argument("it is not valid JSON; it may be cut short");
    const ManifestFields fields(json, "");
    if (!json.contains("format") || fields.text("format") != kManifestFormat) {
        throw std::invalid_argument("it is not a manifest from bandsplit split");
    }
    if (const std::int64_t version = fields.whole("version", 1, 1000000); version > kManifestVersion) {
        throw std::invalid_argument("it has version " + std::to_string(version) + ", which needs a newer bandsplit");
    }

    Manifest manifest{.source = sourceFromFields(fields), .id = fields.text("id")};
    manifest.speakersAreLost = !readManifestSpeakers(fields, manifest.source);
    SplitPlan& plan = manifest.plan;
    plan.method = static_cast<SplitMethod>(fields.choice("method", kSplitMethodNames));
    plan.frame = static_cast<FrameShape>(fields.choice("frame", kFrameShapeNames));
    plan.complexSignal = fields.flag("complex");
    if (plan.complexSignal && manifest.source.channels % 2 != 0) fields.refuse("complex", "needs pairs of channels");
    plan.fftSize = fields.whole("fftSize", kLeastSplitFftSize, kMaxSplitFftSize);
    if (!std::has_single_bit(plan.fftSize)) fields.refuse("fftSize", "must be a power of two");
    plan.taps = fields.whole("taps", 1, 1 << 24);
    if (fields.number("tail") != static_cast<double>(plan.tail())) fields.refuse("tail", "does not suit the taps");
    readManifestBands(manifest, fields);
    return manifest;
}

Manifest readManifest(const std::filesystem::path& folder) {
    const std::filesystem::path path = folder / kManifestName;
    try {
        return parseManifest(readWholeFile(path));
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error("cannot read " + path.string() + ": " + error.what());
    }
}

}  // namespace bandsplit
