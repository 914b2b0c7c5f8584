#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <iostream>
#include <memory>

#include "clients/cli/files/pending_file.hpp"
#include "clients/cli/flag_range.hpp"
#include "clients/cli/remote/commands.hpp"
#include "clients/cli/remote/connection.hpp"
#include "clients/cli/remote/stop_signals.hpp"
#include "protocol/automation/transcript.hpp"
#include "protocol/files/whole_file.hpp"
#include "protocol/parameters/arguments.hpp"

namespace bandsplit {
namespace {

struct RecordFlags {
    RemoteFlags remote;
    std::string script;
    std::optional<double> seconds;
};

/// A script that grows by whole lines, so that whatever ends the recording leaves one that plays. An older file is
/// replaced only once the opening lines are safely written. "-" is the standard output.
class GrowingScript {
public:
    GrowingScript(std::string path, std::string_view opening) : path_(std::move(path)) {
        std::error_code unknown;
        const bool isStream = path_ == "-" || std::filesystem::is_other(path_, unknown);
        if (!isStream) {
            PendingFile file(path_);
            file.write(opening);
            file.commit();
        }
        descriptor_ = path_ == "-" ? dup(STDOUT_FILENO) : open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
        if (descriptor_ < 0) fail(errno);
        if (isStream) append(opening);
    }

    ~GrowingScript() { close(descriptor_); }
    GrowingScript(const GrowingScript&) = delete;
    GrowingScript& operator=(const GrowingScript&) = delete;

    void append(std::string_view lines) {
        const off_t whole = lseek(descriptor_, 0, SEEK_END);
        if (const int cause = writeAllBytes(descriptor_, lines)) {
            // Half a line could read as another value.
            if (whole >= 0) std::ignore = ftruncate(descriptor_, whole);
            fail(cause);
        }
    }

    void finish() const {
        if (fsync(descriptor_) != 0 && errno != EINVAL && errno != EROFS) fail(errno);
    }

private:
    [[noreturn]] void fail(int error) const {
        throw std::runtime_error("cannot write " + path_ + ": " + std::strerror(error));
    }

    std::string path_;
    int descriptor_ = -1;
};

/// Warns at once where the script cannot hold what is heard, and throws if the daemon has ended the recording.
std::string recordedLines(std::span<const Message> messages) {
    std::string lines;
    for (const Message& message : messages) {
        if (message.address == "/error" && message.arguments.size() == 2)
            throw std::runtime_error(textFrom(message.arguments[1]));
        if (message.address != "/record/line" || message.arguments.empty()) continue;
        const std::string line = textFrom(message.arguments[0]);
        if (line.starts_with(kLatencyComment)) {
            std::cerr
                << "bandsplit: warning: a script cannot change the latency, so from here on the take goes without: "
                << line.substr(kLatencyComment.size()) << '\n';
        }
        if (line.starts_with(kFadeComment))
            std::cerr << "bandsplit: warning: the take starts within a fade, which it cannot hold: "
                      << line.substr(kFadeComment.size()) << '\n';
        lines += line + '\n';
    }
    return lines;
}

void recordScript(const RecordFlags& flags) {
    checkFlagRange("--seconds", flags.seconds, 0, 1e8);
    DaemonConnection daemon(flags.remote);
    StopSignals stop;
    GrowingScript script(flags.script, recordedLines(daemon.exchange({"/record/enable", {1}})));
    if (isatty(STDERR_FILENO) != 0) std::cerr << "recording; Ctrl-C ends it\n";
    const Deadline end = deadlineIn(flags.seconds);
    while (const auto message = daemon.receive(end, stop.descriptor())) {
        script.append(recordedLines({&*message, 1}));
    }
    stop.arrived();
    script.append(recordedLines(daemon.exchange({"/record/enable", {0}})));
    script.finish();
}

}  // namespace

Command recordCommand() {
    const auto flags = std::make_shared<RecordFlags>();
    return {"record", "Write the daemon's settings and then every change to a script, until Ctrl-C",
            flags->remote.after({{"SCRIPT", &flags->script, "The file to write, or - for the standard output"},
                                 {"--seconds", &flags->seconds, "End after this long"}}),
            [flags] { recordScript(*flags); }};
}

}  // namespace bandsplit
