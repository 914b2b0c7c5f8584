#include "clients/cli/files/metadata/id3.hpp"

#include <taglib/attachedpictureframe.h>
#include <taglib/chapterframe.h>
#include <taglib/id3v2header.h>
#include <taglib/id3v2tag.h>
#include <taglib/tableofcontentsframe.h>
#include <taglib/textidentificationframe.h>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/metadata/taglib_text.hpp"

namespace bandsplit {
namespace {

namespace id3 = TagLib::ID3v2;

/// TagLib reads a tag only from a file of its own.
class Id3InMemory : public id3::Tag {
public:
    explicit Id3InMemory(std::string_view bytes) {
        if (id3TagBytes(bytes) == 0) return;
        header()->setData(toTagLibBytes(bytes.substr(0, kId3HeaderBytes)));
        parse(toTagLibBytes(sliceOf(bytes, kId3HeaderBytes, header()->tagSize())));
    }
};

void addId3Picture(id3::Tag& tag, const Picture& picture) {
    auto* frame = new id3::AttachedPictureFrame;  // the tag owns its frames
    frame->setTextEncoding(TagLib::String::UTF8);
    frame->setType(static_cast<id3::AttachedPictureFrame::Type>(picture.kind));
    frame->setMimeType(toTagLibText(picture.mimeType));
    frame->setDescription(toTagLibText(picture.description));
    frame->setPicture(toTagLibBytes(picture.bytes));
    tag.addFrame(frame);
}

void setId3Chapters(id3::Tag& tag, std::vector<Marker> markers, int rateHz, std::uint64_t endFrame) {
    const auto toMs = [&](std::uint64_t frame) { return static_cast<unsigned>((frame * 1000 + rateHz / 2) / rateHz); };
    constexpr unsigned kNoByteOffset = 0xFFFFFFFF;
    constexpr std::size_t kMaxContents = 255;
    tag.removeFrames("CHAP");
    tag.removeFrames("CTOC");
    if (markers.empty()) return;
    std::ranges::stable_sort(markers, {}, &Marker::frame);
    TagLib::ByteVectorList ids;
    for (std::size_t index = 0; index < markers.size(); ++index) {
        const std::uint64_t start = markers[index].frame;
        const std::uint64_t next = index + 1 < markers.size() ? markers[index + 1].frame : std::max(start, endFrame);
        const TagLib::ByteVector id = toTagLibBytes("ch" + std::to_string(index));
        auto* title = new id3::TextIdentificationFrame("TIT2", TagLib::String::UTF8);
        title->setText(toTagLibText(markers[index].name));
        auto* chapter = new id3::ChapterFrame(id, toMs(start), toMs(next), kNoByteOffset, kNoByteOffset);
        chapter->addEmbeddedFrame(title);
        tag.addFrame(chapter);
        if (index < kMaxContents) ids.append(id);
    }
    auto* contents = new id3::TableOfContentsFrame("toc", ids);
    contents->setIsTopLevel(true);
    contents->setIsOrdered(true);
    tag.addFrame(contents);
}

}  // namespace

std::size_t id3TagBytes(std::string_view start) {
    const bool hasHeader =
        start.size() >= kId3HeaderBytes && start.starts_with("ID3") && start[3] >= 2 && start[3] <= 4;
    if (!hasHeader || (bigAt(start, 6, 4) & 0x80808080U) != 0) return 0;
    return id3::Header(toTagLibBytes(start.substr(0, kId3HeaderBytes))).completeTagSize();
}

bool isId3Chunk(const StoredChunk& chunk) { return chunk.name == "id3 " || chunk.name == "ID3 "; }

Metadata metadataOfId3(std::string_view tag, int rateHz) {
    if (id3TagBytes(tag) == 0) return {};
    const Id3InMemory parsed(tag);
    Metadata metadata{.chunks = {{"id3", "tag", std::string(tag), true}}};
    const TagLib::PropertyMap properties = parsed.properties();
    addProperties(properties, metadata);
    for (const id3::Frame* frame : parsed.frameList()) {
        if (const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(frame)) {
            metadata.pictures.push_back({picture->type(), fromTagLib(picture->mimeType()),
                                         fromTagLib(picture->description()), fromTagLib(picture->picture())});
        } else if (const auto* chapter = dynamic_cast<const id3::ChapterFrame*>(frame)) {
            const id3::FrameList& titles = chapter->embeddedFrameList("TIT2");
            // A marker holds no picture or link.
            if (chapter->embeddedFrameList().size() > titles.size()) metadata.add({.chunks = {{"id3", "CHAP"}}});
            metadata.markers.push_back({(std::uint64_t{chapter->startTime()} * rateHz + 500) / 1000,
                                        titles.isEmpty() ? "" : fromTagLib(titles.front()->toString())});
        }
    }
    // Their bytes are in the whole tag. These entries let a warning name them.
    for (const TagLib::String& entry : properties.unsupportedData()) {
        const std::string name = fromTagLib(entry.substr(entry.startsWith("UNKNOWN/") ? 8 : 0, 4));
        if (name != "APIC" && name != "CHAP" && name != "CTOC") metadata.add({.chunks = {{"id3", name}}});
    }
    return metadata;
}

bool needsId3(const Metadata& metadata, const Tags& held) {
    return metadata.tags != held || !metadata.pictures.empty() || metadata.findChunk("id3", "tag") != nullptr;
}

std::string id3TagOf(const Metadata& metadata, int rateHz, std::uint64_t chaptersEndFrame) {
    const StoredChunk* stored = metadata.findChunk("id3", "tag");
    std::string old = stored != nullptr ? stored->bytes : "";
    const Metadata held = metadataOfId3(old, rateHz);
    Id3InMemory tag(old);
    // That comment gives the padding of the old encoding.
    const bool newTags = held.tags != metadata.tags || tag.properties().contains("COMMENT:ITUNSMPB");
    // WAV and AIFF have markers of their own, and some programs would show both.
    const bool keepsChapters = chaptersEndFrame > 0 || held.findChunk("id3", "CHAP") != nullptr;
    const std::vector<Marker> chapters = keepsChapters ? metadata.markers : std::vector<Marker>();
    const bool newChapters = held.markers != chapters;
    if (!newTags && !newChapters && held.pictures == metadata.pictures) return old;

    if (newTags) tag.setProperties(toProperties(metadata.tags));
    if (newChapters) setId3Chapters(tag, chapters, rateHz, chaptersEndFrame);
    for (const Picture& picture : metadata.pictures) {
        if (std::ranges::count(held.pictures, picture) == 0) addId3Picture(tag, picture);
    }
    return fromTagLib(tag.render());
}

}  // namespace bandsplit
