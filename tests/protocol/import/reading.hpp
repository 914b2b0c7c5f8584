#pragma once

#include <gmock/gmock.h>

#include <map>

#include "protocol/import/readers.hpp"
#include "protocol/text/script.hpp"

namespace bandsplit::importing {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

/// The file is named "f".
inline Equalization readText(const std::string& bytes, const ImportOptions& options = {}) {
    const NamedBytes file{"f", bytes};
    return readEqualization({&file, 1}, options);
}

inline std::string refusalOf(const std::string& bytes, const ImportOptions& options = {}) {
    try {
        readText(bytes, options);
    } catch (const ScriptError& error) {
        return error.what();
    }
    return "accepted";
}

/// Options under which these texts can be included.
inline ImportOptions withFiles(const std::map<std::string, std::string>& files) {
    ImportOptions options;
    options.files.readText = [files](const std::string& path, const std::string& /*namedIn*/) {
        if (!files.contains(path)) throw std::runtime_error("cannot read " + path);
        return NamedBytes{path, files.at(path)};
    };
    return options;
}

inline std::string repeated(const std::string& text, std::size_t times) {
    std::string all;
    for (std::size_t count = 0; count < times; ++count) all += text;
    return all;
}

}  // namespace bandsplit::importing
