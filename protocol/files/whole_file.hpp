#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// Reading a file whole, and the steps of replacing one whole. All of these wait for the disk.
namespace bandsplit {

/// The bytes of a file of up to that size. Throws std::runtime_error with the path and the cause.
std::string readWholeFile(const std::filesystem::path& path, std::size_t maxMegabytes = 256);

/// Returns errno, or 0 once every byte is written.
int writeAllBytes(int descriptor, std::string_view bytes);

enum class IfItExists { replace, fail };

/// Syncs the file that was written at `temporary`, closes its descriptor, and renames it to `target` in the same
/// folder. After a failure, a kill or a power cut, the target is the old file or the new one, whole. Returns errno, or
/// 0.
int syncAndRename(int descriptor, const std::filesystem::path& temporary, const std::filesystem::path& target,
                  IfItExists ifItExists = IfItExists::replace);

}  // namespace bandsplit
