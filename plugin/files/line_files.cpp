// The files of dislocation lines.
#include "line_files.h"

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

LineFiles::LineFiles(const Ranks &ranks, const Reporter &reporter, std::string pattern)
    : ranks_(ranks), reporter_(reporter), pattern_(std::move(pattern)) {
    share_error(pattern_, ranks_.me() == 0 ? probe(pattern_) : 0);
    claim_.emplace(ranks, reporter, "lines", pattern_);
}

std::string LineFiles::path_at(int64_t step) const {
    std::string path;
    for (const char c : pattern_) path += c == '*' ? std::to_string(step) : std::string(1, c);
    return path;
}

void LineFiles::write(int64_t step, const cspmwm_lines &lines) const {
    const std::string path = path_at(step);
    errno = 0;
    const bool failed = ranks_.me() == 0 && cspmwm_write_lines(&lines, path.c_str()) != CSPMWM_OK;
    share_error(path, !failed ? 0 : errno ? errno : EIO);
}

void LineFiles::share_error(const std::string &path, int number) const {
    number = ranks_.from_first(number);
    if (number) reporter_.fail("cannot write the file '" + path + "': " + std::strerror(number));
}

} // namespace cspmwm
