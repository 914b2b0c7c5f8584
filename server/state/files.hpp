#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

// These wait for the disk, and throw std::runtime_error with the path and the cause.
namespace bandsplit {

/// Nothing if there is no such file.
std::optional<std::string> readFileIfPresent(const std::filesystem::path& path);

/// After a failure, a kill or a power cut, the file is the old one or the new one, whole. Creates its folder.
void replaceFile(const std::filesystem::path& path, std::string_view contents);

/// It is no error if the file is gone already.
void removeFile(const std::filesystem::path& path);
void renameFile(const std::filesystem::path& path, const std::filesystem::path& newPath);

/// Renames the file to PATH.LABEL-N, with the first N that is free, and returns that.
std::filesystem::path setFileAside(const std::filesystem::path& path, const std::string& label);

class FolderInUse : public std::runtime_error {
public:
    using runtime_error::runtime_error;
};

/// Keeps other processes from taking the folder while it lives. Creates the folder.
class FolderLock {
public:
    /// Throws FolderInUse, or std::runtime_error with another cause.
    explicit FolderLock(const std::filesystem::path& folder);
    ~FolderLock();
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;

    /// False once the folder has been removed or replaced.
    bool holds(const std::filesystem::path& folder) const;

private:
    int descriptor_;
};

}  // namespace bandsplit
