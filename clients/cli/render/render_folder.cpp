#include "clients/cli/render/render_folder.hpp"

#include <sched.h>

#include <atomic>
#include <filesystem>
#include <mutex>
#include <thread>

#include <utility>
#include "clients/cli/files/progress.hpp"
#include "clients/cli/render/folder_jobs.hpp"

namespace bandsplit {
namespace {

std::size_t usableCores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

/// Progress is counted in the inputs' bytes, which are known before any of them is opened.
void runFolderJob(const FolderJob& job, const RenderRecipe& recipe, Progress& progress) {
    if (!job.refusal.empty()) throw std::runtime_error(job.refusal);
    AudioReader reader(job.input, recipe.inputLength());
    const auto frames = static_cast<double>(std::max<std::uint64_t>(1, reader.format().frames));
    std::uint64_t countedBytes = 0;
    renderFile(reader, job.output, recipe, [&](std::size_t) {
        const double share = std::min(1.0, static_cast<double>(reader.position()) / frames);
        const auto bytes = static_cast<std::uint64_t>(share * static_cast<double>(job.inputBytes));
        progress.advance(bytes - std::exchange(countedBytes, bytes));
    });
}

/// Empty if it succeeds.
std::string failureOfJob(const FolderJob& job, const RenderRecipe& recipe, Progress& progress) {
    try {
        runFolderJob(job, recipe, progress);
        return "";
    } catch (const std::exception& error) {
        const std::string cause = errorText(error);
        return cause.find(job.input) == std::string::npos ? job.input + ": " + cause : cause;
    }
}

}  // namespace

void renderToFolder(const std::vector<std::string>& inputs, const std::string& folder, const RenderRecipe& recipe) {
    const std::vector<FolderJob> jobs = planFolderJobs(inputs, folder, recipe);
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) throw std::runtime_error("cannot make the folder " + folder + ": " + error.message());

    std::uint64_t totalBytes = 0;
    for (const FolderJob& job : jobs) totalBytes += job.inputBytes;
    Progress progress("render", totalBytes);
    std::atomic<std::size_t> started = 0;
    std::mutex countsMutex;
    std::size_t ended = 0;
    std::size_t failed = 0;
    const auto work = [&] {
        for (std::size_t index = 0; (index = started++) < jobs.size();) {
            const std::string failure = failureOfJob(jobs[index], recipe, progress);
            const std::lock_guard lock(countsMutex);
            failed += failure.empty() ? 0 : 1;
            printNote('[' + std::to_string(++ended) + '/' + std::to_string(jobs.size()) + "] " +
                      (failure.empty() ? jobs[index].output : failure));
        }
    };
    // Two for each core, since each file ends with a wait for the disk.
    std::vector<std::jthread> others(std::min(2 * usableCores(), jobs.size()) - 1);
    for (std::jthread& thread : others) thread = std::jthread(work);
    work();
    others.clear();
    if (failed > 0)
        throw std::runtime_error(std::to_string(failed) + " of " + std::to_string(jobs.size()) + " files failed");
}

}  // namespace bandsplit
