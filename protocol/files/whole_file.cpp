#include "protocol/files/whole_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

namespace bandsplit {
namespace {

/// Returns errno, or 0. Some file systems cannot sync, and say so with EINVAL.
int syncAndClose(int descriptor) {
    const int cause = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
    return close(descriptor) == 0 || cause != 0 ? cause : errno;
}

/// As rename(), but fails with EEXIST. Where the file system cannot do that in one step, it looks first.
int renameToNewName(const char* from, const char* to) noexcept {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return 0;
    if (errno != EINVAL && errno != ENOSYS) return -1;
    if (access(to, F_OK) != 0) return std::rename(from, to);
    errno = EEXIST;
    return -1;
}

}  // namespace

std::string readWholeFile(const std::filesystem::path& path, std::size_t maxMegabytes) {
    const auto cannotRead = [&](const std::string& cause) {
        return std::runtime_error("cannot read " + path.string() + ": " + cause);
    };
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
    if (!file) throw cannotRead(std::strerror(errno));
    std::string bytes;
    std::vector<char> chunk(1U << 16U);
    while (std::feof(file.get()) == 0) {
        bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
        if (std::ferror(file.get()) != 0) throw cannotRead(std::strerror(errno));
        if (bytes.size() > maxMegabytes << 20U)
            throw cannotRead("it is larger than " + std::to_string(maxMegabytes) + " MB");
    }
    return bytes;
}

int writeAllBytes(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = write(descriptor, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) bytes.remove_prefix(written);
    }
    return 0;
}

int syncAndRename(int descriptor, const std::filesystem::path& temporary, const std::filesystem::path& target,
                  IfItExists ifItExists) {
    if (const int cause = syncAndClose(descriptor)) return cause;
    const auto rename = ifItExists == IfItExists::fail ? renameToNewName : std::rename;
    if (rename(temporary.c_str(), target.c_str()) != 0) return errno;
    // The new name is safe only once the folder is synced too. A folder that may not be read cannot be.
    const int folder = open((target.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return folder < 0 ? 0 : syncAndClose(folder);
}

}  // namespace bandsplit
