// A file of lines that each start with a step.
#include "text_file.h"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

namespace cspmwm {
namespace {

struct Contents {
    bool empty = true, ends_midline = false, has_later_steps = false;
};

bool is_later(const std::string &line, int64_t step) {
    return std::strtoll(line.c_str(), nullptr, 10) > step;
}

Contents inspect(const std::string &path, int64_t step) {
    Contents contents;
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return contents;
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);)
        contents = {false, file.eof(), contents.has_later_steps || is_later(line, step)};
    return contents;
}

// The file is replaced in one move, so a failure loses nothing. Returns an errno.
int comment_out(const std::string &path, int64_t step) {
    std::error_code error;
    const std::filesystem::path real = std::filesystem::canonical(path, error),
                                copy = real.string() + ".resuming";
    std::ifstream from(real);
    std::ofstream to(copy);
    // A job that was killed can have left half a line.
    for (std::string line; std::getline(from, line);)
        to << (from.eof() || is_later(line, step) ? "# superseded: " : "") << line << '\n';
    to.close();
    if (!to || !from.eof()) error.assign(errno ? errno : EIO, std::generic_category());
    if (!error)
        std::filesystem::permissions(copy, std::filesystem::status(real, error).permissions(),
                                     error);
    if (!error) std::filesystem::rename(copy, real, error);
    if (error) std::remove(copy.c_str());
    return error.value();
}

} // namespace

TextFile::TextFile(const Ranks &ranks, const Reporter &reporter, std::string path)
    : ranks_(ranks), reporter_(reporter), path_(std::move(path)) {
    open("a");
}

void TextFile::start(Mode mode, int64_t step, const std::string &header) {
    if (std::exchange(started_, true)) return;
    const Contents old = mode != Mode::REPLACE && file_ ? inspect(path_, step) : Contents{};
    std::string text = old.empty ? header : "";
    if (mode == Mode::RESUME)
        share_error(old.has_later_steps || old.ends_midline ? comment_out(path_, step) : 0);
    else if (old.ends_midline)
        text = "\n";
    if (mode == Mode::APPEND && old.has_later_steps)
        text += "# a new job starts here, at step " + std::to_string(step) +
                "; later steps stand above too\n";
    open(mode == Mode::REPLACE ? "w" : "a");
    write(text);
}

void TextFile::write(const std::string &text) {
    const bool failed =
        file_ && (std::fputs(text.c_str(), file_.get()) < 0 || std::fflush(file_.get()) != 0);
    share_error(failed ? errno : 0);
}

void TextFile::open(const char *mode) {
    if (ranks_.me() == 0) file_.reset(std::fopen(path_.c_str(), mode));
    share_error(ranks_.me() == 0 && !file_ ? errno : 0);
}

void TextFile::share_error(int number) const {
    number = ranks_.from_first(number);
    if (number) reporter_.fail("cannot write the file '" + path_ + "': " + std::strerror(number));
}

} // namespace cspmwm
