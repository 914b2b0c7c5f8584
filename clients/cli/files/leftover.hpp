#pragma once

#include <csignal>
#include <filesystem>
#include <string>

namespace bandsplit {

/// Removes a file or an empty folder when it goes out of scope, and also if a signal ends the program first.
class Leftover {
public:
    /// While one lives, such a signal waits. Hold one from making a file until its Leftover exists.
    class Hold {
    public:
        Hold();
        ~Hold();
        Hold(const Hold&) = delete;
        Hold& operator=(const Hold&) = delete;

    private:
        sigset_t before_{};
    };

    explicit Leftover(const std::filesystem::path& path);
    ~Leftover();
    Leftover(const Leftover&) = delete;
    Leftover& operator=(const Leftover&) = delete;

    void keep();

private:
    static void removeAllAndDie(int signal);

    std::string path_;
    Leftover* older_ = nullptr;
};

}  // namespace bandsplit
