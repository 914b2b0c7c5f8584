#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/text/script.hpp"

namespace bandsplit {

/// The built-in presets and any saved ones, in memory. Names are in lower case.
class PresetLibrary {
public:
    PresetLibrary();

    /// The name as it is stored. Throws std::invalid_argument unless a preset may be saved under it: up to 64 letters,
    /// digits, spaces and - _ . with a letter or digit first, and not a built-in name.
    static std::string checkSaveName(std::string_view name);

    /// Adds or replaces a saved preset. Throws as checkSaveName() does.
    void add(std::string_view name, Script preset);
    /// Null if there is none of that name.
    std::shared_ptr<const Script> find(std::string_view name) const;
    std::vector<std::string> names() const;
    /// What to tell a user who asked for a preset that find() does not have.
    std::string whyMissing(std::string_view name) const;

private:
    std::map<std::string, std::shared_ptr<const Script>> presets_;
};

}  // namespace bandsplit
