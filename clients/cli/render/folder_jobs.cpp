#include "clients/cli/render/folder_jobs.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "clients/cli/files/progress.hpp"
#include "clients/cli/files/write/output_format.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

namespace fs = std::filesystem;

bool hasAudioExtension(const fs::path& path) {
    const std::string extension = lowerCase(path.extension().string());
    return !extension.empty() && std::ranges::count(fileTypeNames(), extension.substr(1)) > 0;
}

std::vector<fs::path> audioFilesIn(const fs::path& folder) {
    std::vector<fs::path> files;
    std::size_t others = 0;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        if (entry.path().filename().string().starts_with('.')) continue;
        const bool isAudio = !entry.is_directory() && hasAudioExtension(entry.path());
        if (isAudio) files.push_back(entry.path());
        if (!isAudio) ++others;
    }
    if (others > 0) {
        printWarning("left out of " + folder.string() +
                     ", as folders or for their extensions: " + std::to_string(others));
    }
    std::ranges::sort(files);
    return files;
}

/// A type that can only be read becomes WAV.
fs::path outputNameFor(const fs::path& input, const OutputFlags& flags) {
    fs::path name = input.filename();
    if (!flags.type.empty()) return name.replace_extension(flags.type);
    return hasAudioExtension(name) || !name.has_extension() ? name : name.replace_extension("wav");
}

fs::path realPlaceOf(const fs::path& path) {
    std::error_code error;
    const fs::path place = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? path : place;
}

void refuseCollisions(std::vector<FolderJob>& jobs, int splits) {
    std::map<fs::path, const FolderJob*> users;
    for (const FolderJob& job : jobs) users.emplace(realPlaceOf(job.input), &job);
    for (FolderJob& job : jobs) {
        for (int split = 0; split <= splits && job.refusal.empty(); ++split) {
            const std::string path = split == 0 ? job.output : splitPath(job.output, split);
            const FolderJob* user = users.emplace(realPlaceOf(path), &job).first->second;
            if (user != &job) job.refusal = "cannot render " + job.input + ": " + path + " is taken by " + user->input;
        }
    }
}

}  // namespace

std::vector<FolderJob> planFolderJobs(const std::vector<std::string>& inputs, const std::string& folder,
                                      const RenderRecipe& recipe) {
    std::vector<FolderJob> jobs;
    for (const std::string& input : inputs) {
        std::error_code error;
        const std::vector<fs::path> files =
            fs::is_directory(input, error) ? audioFilesIn(input) : std::vector<fs::path>{input};
        if (files.empty()) jobs.push_back({.input = input, .refusal = "there is no audio file in " + input});
        for (const fs::path& file : files) {
            const std::uint64_t bytes = fs::file_size(file, error);
            jobs.push_back({file, folder / outputNameFor(file, recipe.output), error ? 0 : bytes});
        }
    }
    refuseCollisions(jobs, recipe.splits);
    std::ranges::stable_sort(jobs, std::greater(), &FolderJob::inputBytes);
    return jobs;
}

}  // namespace bandsplit
