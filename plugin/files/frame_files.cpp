// Files for a viewer.
#include "frame_files.h"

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

} // namespace

FrameFiles::FrameFiles(const Ranks &ranks, const Reporter &reporter, const std::string &keyword,
                       std::string pattern, Writer writer)
    : ranks_(ranks), reporter_(reporter), pattern_(std::move(pattern)), writer_(writer) {
    share_error(pattern_, ranks_.me() == 0 ? probe(pattern_) : 0);
    claim_.emplace(ranks, reporter, keyword, pattern_);
}

std::string FrameFiles::path_at(int64_t step) const {
    std::string path;
    for (const char c : pattern_) path += c == '*' ? std::to_string(step) : std::string(1, c);
    return path;
}

void FrameFiles::write(int64_t step, const mwm_output &output) const {
    const std::string path = path_at(step);
    errno = 0;
    const bool failed = ranks_.me() == 0 && writer_(output, path.c_str()) != CSPMWM_OK;
    share_error(path, !failed ? 0 : errno ? errno : EIO);
}

void FrameFiles::share_error(const std::string &path, int number) const {
    number = ranks_.from_first(number);
    if (number) reporter_.fail("cannot write the file '" + path + "': " + std::strerror(number));
}

} // namespace cspmwm
