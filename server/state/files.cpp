#include "server/state/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

namespace fs = std::filesystem;

std::runtime_error fileFailure(const std::string& verb, const fs::path& path, int cause = errno) {
    return std::runtime_error("cannot " + verb + " " + path.string() + ": " + std::generic_category().message(cause));
}

void createFolder(const fs::path& folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw fileFailure("create", folder, error.value());
}

}  // namespace

std::optional<std::string> readFileIfPresent(const fs::path& path) {
    if (access(path.c_str(), F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR)) return std::nullopt;
    return readWholeFile(path);
}

void replaceFile(const fs::path& path, std::string_view contents) {
    createFolder(path.parent_path());
    // A fixed name, so that kills leave no heap of them.
    const fs::path fresh = path.parent_path() / ("." + path.filename().string() + ".new");
    const int descriptor = open(fresh.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0) throw fileFailure("write", path);
    int cause = writeAllBytes(descriptor, contents);
    if (cause != 0) close(descriptor);
    if (cause == 0) cause = syncAndRename(descriptor, fresh, path);
    if (cause == 0) return;
    unlink(fresh.c_str());
    throw fileFailure("write", path, cause);
}

void removeFile(const fs::path& path) {
    if (unlink(path.c_str()) != 0 && errno != ENOENT) throw fileFailure("delete", path);
}

void renameFile(const fs::path& path, const fs::path& newPath) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    const int cause = descriptor < 0 ? errno : syncAndRename(descriptor, path, newPath);
    if (cause != 0) throw fileFailure("rename", path, cause);
}

fs::path setFileAside(const fs::path& path, const std::string& label) {
    for (int number = 1;; ++number) {
        fs::path aside = path.string() + "." + label + "-" + std::to_string(number);
        if (access(aside.c_str(), F_OK) == 0) continue;
        if (rename(path.c_str(), aside.c_str()) != 0) throw fileFailure("set aside", path);
        return aside;
    }
}

FolderLock::FolderLock(const fs::path& folder) {
    createFolder(folder);
    descriptor_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor_ < 0) throw fileFailure("open", folder);
    // A file system with no such locks is used without.
    if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
    close(descriptor_);
    throw FolderInUse("another bandsplitd keeps its state in " + folder.string() +
                      "; choose another --name or --state-dir, or use --no-state");
}

FolderLock::~FolderLock() { close(descriptor_); }

bool FolderLock::holds(const fs::path& folder) const {
    struct stat locked{};
    struct stat present{};
    return fstat(descriptor_, &locked) == 0 && stat(folder.c_str(), &present) == 0 && locked.st_dev == present.st_dev &&
           locked.st_ino == present.st_ino;
}

}  // namespace bandsplit
