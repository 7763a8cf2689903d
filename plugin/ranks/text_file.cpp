// A text file that rank 0 writes.
#include "text_file.h"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

namespace cspmwm {
namespace {

// EOF if there is none.
int last_character(const std::string &path) {
    std::ifstream file(path, std::ios::binary);
    return file.seekg(-1, std::ios::end) ? file.get() : EOF;
}

} // namespace

TextFile::TextFile(const Ranks &ranks, const Reporter &reporter, std::string path, bool appends)
    : ranks_(ranks), reporter_(reporter), path_(std::move(path)), appends_(appends) {
    open("a");
}

void TextFile::start(const std::string &header) {
    if (started_) return;
    if (!appends_) open("w");
    started_ = true;
    const int last = appends_ && file_ ? last_character(path_) : EOF;
    // A job that was killed can have left half a line.
    write(last == EOF ? header : last == '\n' ? "" : "\n");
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
