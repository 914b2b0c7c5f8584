#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "clients/cli/render/render_file.hpp"

namespace bandsplit {

struct FolderJob {
    std::string input;
    std::string output;
    std::uint64_t inputBytes = 0;
    /// Why it must not be run, if it must not.
    std::string refusal;
};

/// The longest first, so that no core is left alone with a long file at the end. No job that is not refused writes what
/// another one reads or writes.
std::vector<FolderJob> planFolderJobs(const std::vector<std::string>& inputs, const std::string& folder,
                                      const RenderRecipe& recipe);

}  // namespace bandsplit
