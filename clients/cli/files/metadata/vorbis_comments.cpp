#include "clients/cli/files/metadata/vorbis_comments.hpp"

#include <taglib/flacpicture.h>

#include <array>
#include <cmath>
#include <cstdio>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/metadata/taglib_text.hpp"

namespace bandsplit {
namespace {

constexpr const char* kPictureTag = "METADATA_BLOCK_PICTURE";

void takeChapterTags(Metadata& metadata, int rateHz) {
    for (const auto& [name, values] : Tags(metadata.tags)) {
        if (!name.starts_with("CHAPTER") || name.find_first_not_of("0123456789", 7) != std::string::npos) continue;
        unsigned hours = 0;
        unsigned minutes = 0;
        double seconds = 0;
        if (std::sscanf(values.front().c_str(), "%4u:%2u:%lf", &hours, &minutes, &seconds) != 3) continue;
        if (!(seconds >= 0 && seconds < 60)) continue;
        const auto title = metadata.tags.extract(name + "NAME");
        const double frame = std::round((3600.0 * hours + 60.0 * minutes + seconds) * rateHz);
        metadata.markers.push_back({static_cast<std::uint64_t>(frame), title ? title.mapped().front() : ""});
        metadata.tags.erase(name);
    }
}

}  // namespace

Metadata metadataOfComments(std::string_view block, int rateHz) {
    Metadata metadata;
    std::size_t at = 4 + littleAt(block, 0, 4);  // past the encoder's name
    std::uint64_t left = littleAt(block, at, 4);
    for (at += 4; left > 0 && at < block.size(); --left) {
        const std::string_view comment = sliceOf(block, at + 4, littleAt(block, at, 4));
        const std::size_t equals = comment.find('=');
        if (equals != std::string_view::npos) metadata.addTag(comment.substr(0, equals), comment.substr(equals + 1));
        at += 4 + comment.size();
    }
    if (const auto pictures = metadata.tags.extract(kPictureTag)) {
        for (const std::string& text : pictures.mapped()) {
            metadata.pictures.push_back(
                pictureOfBlock(fromTagLib(TagLib::ByteVector::fromBase64(toTagLibBytes(text)))));
        }
    }
    takeChapterTags(metadata, rateHz);
    return metadata;
}

Tags commentsOf(const Metadata& metadata, int rateHz) {
    Tags comments = metadata.tags;
    std::array<char, 64> text{};
    for (int number = 0; const Marker& marker : metadata.markers) {
        std::snprintf(text.data(), text.size(), "CHAPTER%03d", number++);
        const std::string name = text.data();
        const auto ms = static_cast<unsigned>((marker.frame * 1000 + rateHz / 2) / rateHz);
        std::snprintf(text.data(), text.size(), "%02u:%02u:%02u.%03u", ms / 3600000, ms / 60000 % 60, ms / 1000 % 60,
                      ms % 1000);
        comments[name] = {text.data()};
        if (!marker.name.empty()) comments[name + "NAME"] = {marker.name};
    }
    return comments;
}

std::string commentBlockOf(const Tags& comments) {
    const auto counted = [](const std::string& text) { return littleBytes(text.size(), 4) + text; };
    std::string entries;
    std::size_t count = 0;
    for (const auto& [name, values] : comments) {
        const std::string prefix = name + '=';
        for (const std::string& text : values) entries += counted(prefix + text);
        count += values.size();
    }
    return counted("bandsplit") + littleBytes(count, 4) + entries;
}

Picture pictureOfBlock(std::string_view block) {
    const TagLib::FLAC::Picture picture(toTagLibBytes(block));
    return {static_cast<int>(bigAt(block, 3, 1)), fromTagLib(picture.mimeType()), fromTagLib(picture.description()),
            fromTagLib(picture.data())};
}

std::string pictureBlockOf(const Picture& picture) {
    TagLib::FLAC::Picture block;
    block.setType(static_cast<TagLib::FLAC::Picture::Type>(picture.kind));
    block.setMimeType(toTagLibText(picture.mimeType));
    block.setDescription(toTagLibText(picture.description));
    block.setData(toTagLibBytes(picture.bytes));
    return fromTagLib(block.render());
}

}  // namespace bandsplit
