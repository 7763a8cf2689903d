// A file of lines that each start with a step.
#include "text_file.h"

#include <cerrno>
#include <cstring>
#include <utility>

namespace cspmwm {

TextFile::TextFile(const Ranks &ranks, const Reporter &reporter, const Run &run,
                   const std::string &keyword, std::string path)
    : ranks_(ranks), reporter_(reporter), path_(std::move(path)) {
    share_error(open("a"));
    // Only now, so that a link leads to a file that exists.
    claim_ = std::make_unique<Claim>(ranks, reporter, run, keyword, path_);
}

void TextFile::start(const RunStart &run, bool keeps, int64_t stage, const std::string &header) {
    keeps |= claim_->was_written();
    claim_->note_written();
    if ((keeps || run.has_past) && file_) stages_ = Stages(path_);
    keeps |= stages_.has_step_before(run.step);
    if (!keeps) stages_ = Stages();
    share_error(open(keeps ? "a" : "w"));
    if (stages_.was_empty()) return append(header);
    if (!run.resumes) return append(stages_.start_job(run.step));
    stages_.resume(stage, run.step - run.gives_step);
    append(run.clock_was ? stages_.set_clock(*run.clock_was, run.step) : stages_.go_on(run.step));
}

void TextFile::set_clock(int64_t from, int64_t to) { append(stages_.set_clock(from, to)); }

// No step has been run again yet.
void TextFile::append(const std::string &text) {
    write(INT64_MIN, [&](std::FILE *file) { std::fputs(text.c_str(), file); });
}

void TextFile::write(int64_t last, const std::function<void(std::FILE *)> &print) {
    int error = 0;
    if (file_ && stages_.must_mend(last)) {
        error = stages_.mend(path_, last);
        if (!error) error = open("a");
    }
    if (file_ && !error) {
        print(file_.get());
        if (std::fflush(file_.get()) != 0 || std::ferror(file_.get())) error = errno ? errno : EIO;
    }
    share_error(error);
}

// Returns an errno.
int TextFile::open(const char *mode) {
    if (ranks_.me() != 0) return 0;
    file_.reset(std::fopen(path_.c_str(), mode));
    return file_ ? 0 : errno;
}

void TextFile::share_error(int number) const {
    number = ranks_.from_first(number);
    if (number) reporter_.fail("cannot write the file '" + path_ + "': " + std::strerror(number));
}

} // namespace cspmwm
