#pragma once

#include <string>
#include <vector>

#include "clients/cli/render/render_file.hpp"

namespace bandsplit {

/// Renders each input to a file of its name in `folder`, on every core. A folder among the inputs stands for the audio
/// files in it. It reports a file that fails and goes on, and at the end throws std::runtime_error if any did.
void renderToFolder(const std::vector<std::string>& inputs, const std::string& folder, const RenderRecipe& recipe);

}  // namespace bandsplit
