#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/text/script.hpp"

namespace bandsplit {

/// The built-in presets and any saved ones, in memory. A name keeps its letter case, and is found in any.
class PresetLibrary {
public:
    PresetLibrary();

    /// Throws std::invalid_argument unless a preset may be saved under it: up to 64 printable characters of UTF-8, and
    /// not a built-in name.
    static void checkSaveName(std::string_view name);
    static bool isBuiltIn(std::string_view name);
    /// The comment at the top of a built-in preset, as one line. Empty for any other name.
    static std::string describe(std::string_view name);

    /// Adds or replaces a saved preset. Throws as checkSaveName() does.
    void add(std::string_view name, Script preset);
    void remove(std::string_view name);
    /// As it was saved; empty if there is none.
    std::string nameOf(std::string_view name) const;
    /// Null if there is none of that name.
    std::shared_ptr<const Script> find(std::string_view name) const;
    std::vector<std::string> names() const;
    /// What to tell a user who asked for a preset that find() does not have.
    std::string whyMissing(std::string_view name) const;

private:
    struct Entry {
        std::string name;
        std::shared_ptr<const Script> script;
    };

    std::map<std::string, Entry> presets_;  // by the name in lower case
};

}  // namespace bandsplit
