#include "clients/cli/split/metadata_json.hpp"

#include <boost/algorithm/hex.hpp>
#include <nlohmann/json.hpp>

namespace bandsplit {
namespace {

std::string bytesOfHex(const nlohmann::json& text) { return boost::algorithm::unhex(text.get<std::string>()); }

std::uint64_t wholeNumberOf(const nlohmann::json& number) {
    if (!number.is_number_unsigned()) throw std::invalid_argument("a position is not a whole number");
    return number;
}

Metadata readMetadataJson(const nlohmann::json& json) {
    Metadata metadata{.tags = json.at("tags")};
    std::erase_if(metadata.tags, [](const auto& tag) { return tag.second.empty(); });
    for (const nlohmann::json& picture : json.at("pictures")) {
        metadata.pictures.push_back({static_cast<int>(wholeNumberOf(picture.at("kind")) & 255U), picture.at("mimeType"),
                                     picture.at("description"), bytesOfHex(picture.at("hex"))});
    }
    for (const nlohmann::json& marker : json.at("markers")) {
        metadata.markers.push_back({wholeNumberOf(marker.at("frame")), marker.at("name"),
                                    wholeNumberOf(marker.at("frames")), marker.at("note")});
    }
    for (const nlohmann::json& loop : json.at("loops")) {
        metadata.loops.push_back({wholeNumberOf(loop.at("first")), wholeNumberOf(loop.at("end")),
                                  static_cast<int>(wholeNumberOf(loop.at("direction"))),
                                  static_cast<std::uint32_t>(wholeNumberOf(loop.at("plays")))});
    }
    if (json.contains("rootNote")) metadata.rootNote = static_cast<int>(wholeNumberOf(json["rootNote"]) & 127U);
    for (const nlohmann::json& chunk : json.at("chunks")) {
        const StoredChunk& added = metadata.chunks.emplace_back(StoredChunk{
            chunk.at("family"), bytesOfHex(chunk.at("nameHex")), bytesOfHex(chunk.at("hex")), chunk.at("translated")});
        const bool hasFourLetters = added.family == "riff" || added.family == "aiff" || added.family == "caf";
        if ((hasFourLetters && added.name.size() != 4) || (added.family == "w64" && added.name.size() != 16)) {
            throw std::invalid_argument("the name of a chunk has the wrong length");
        }
    }
    return metadata;
}

}  // namespace

nlohmann::ordered_json metadataToJson(const Metadata& metadata) {
    using boost::algorithm::hex;
    nlohmann::ordered_json json{{"tags", metadata.tags}};
    for (const char* list : {"pictures", "markers", "loops", "chunks"}) json[list] = nlohmann::ordered_json::array();
    for (const Picture& picture : metadata.pictures) {
        json["pictures"].push_back({{"kind", picture.kind & 255},
                                    {"mimeType", picture.mimeType},
                                    {"description", picture.description},
                                    {"hex", hex(picture.bytes)}});
    }
    for (const Marker& marker : metadata.markers) {
        json["markers"].push_back(
            {{"frame", marker.frame}, {"name", marker.name}, {"frames", marker.lengthFrames}, {"note", marker.note}});
    }
    for (const Loop& loop : metadata.loops) {
        json["loops"].push_back({{"first", loop.firstFrame},
                                 {"end", loop.endFrame},
                                 {"direction", std::max(0, loop.direction)},
                                 {"plays", loop.plays}});
    }
    for (const StoredChunk& chunk : metadata.chunks) {
        json["chunks"].push_back({{"family", chunk.family},
                                  {"nameHex", hex(chunk.name)},
                                  {"hex", hex(chunk.bytes)},
                                  {"translated", chunk.translated}});
    }
    if (metadata.rootNote >= 0) json["rootNote"] = metadata.rootNote;
    return json;
}

Metadata metadataFromJson(const nlohmann::json& json) {
    try {
        return readMetadataJson(json);
    } catch (const std::exception& error) {
        throw std::invalid_argument(std::string("\"metadata\" is damaged: ") + error.what());
    }
}

}  // namespace bandsplit
