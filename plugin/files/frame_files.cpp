// Files for a viewer.
#include "frame_files.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include <unistd.h>

namespace cspmwm {
namespace {

// Returns an errno, and makes no file: an empty one would be no frame.
int probe(const std::filesystem::path &path) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) return EISDIR;
    const bool exists = std::filesystem::exists(path, ignored);
    return access((exists ? path : path.parent_path() / ".").c_str(), W_OK) ? errno : 0;
}

std::string prefix_of(int64_t stage) {
    return stage > 1 ? "stage" + std::to_string(stage) + "_" : "";
}

} // namespace

FrameFiles::FrameFiles(const Ranks &ranks, const Reporter &reporter, const Run &run,
                       const std::string &keyword, std::string pattern, Writer writer)
    : ranks_(ranks), reporter_(reporter), pattern_(std::move(pattern)), writer_(writer) {
    share_error(pattern_, ranks_.me() == 0 ? probe(pattern_) : 0);
    claim_ = std::make_unique<Claim>(ranks, reporter, run, keyword, pattern_);
}

std::string FrameFiles::path_at(mwm_last_frame frame) const {
    const std::string label = prefix_of(frame.stage) + std::to_string(frame.step);
    std::string path;
    for (const char c : pattern_) path += c == '*' ? label : std::string(1, c);
    return path;
}

bool FrameFiles::has(mwm_last_frame frame) const {
    std::error_code ignored;
    return path_at(frame) != pattern_ && std::filesystem::exists(path_at(frame), ignored);
}

bool FrameFiles::has_stage(int64_t stage) const {
    const size_t star = pattern_.find('*');
    const std::filesystem::path start = pattern_.substr(0, star) + prefix_of(stage);
    std::error_code ignored;
    const std::filesystem::directory_iterator files(
        std::filesystem::absolute(start, ignored).parent_path(), ignored);
    return star != std::string::npos &&
           std::any_of(begin(files), end(files), [&](const auto &file) {
               return file.path().filename().string().rfind(start.filename().string(), 0) == 0;
           });
}

void FrameFiles::write(mwm_last_frame frame, const mwm_output &output) const {
    const std::string path = path_at(frame);
    claim_->note_written();
    errno = 0;
    const bool failed = ranks_.me() == 0 && writer_(&output, path.c_str()) != CSPMWM_OK;
    share_error(path, !failed ? 0 : errno ? errno : EIO);
}

void FrameFiles::share_error(const std::string &path, int number) const {
    number = ranks_.from_first(number);
    if (number) reporter_.fail("cannot write the file '" + path + "': " + std::strerror(number));
}

} // namespace cspmwm
