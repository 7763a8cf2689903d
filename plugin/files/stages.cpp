// Which lines of a file belong to which stage, and which of them a continued job writes again.
#include "stages.h"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <utility>

namespace cspmwm {
namespace {

constexpr std::string_view NEW_JOB = "# a new job starts here, at step ", STAGE = "# stage ";

// Follows the marks, line by line.
struct Cursor {
    int64_t stage = 1, highest = 1;

    // Returns whether the line is one of data.
    bool read(const std::string &line) {
        if (line.rfind(NEW_JOB, 0) == 0) stage = highest + 1;
        if (line.rfind(STAGE, 0) == 0)
            stage = std::clamp<int64_t>(std::strtoll(&line[STAGE.size()], nullptr, 10), 1,
                                        INT32_MAX - 1);
        highest = std::max(highest, stage);
        return !line.empty() && line[0] != '#';
    }
};

int64_t step_of(const std::string &line) { return std::strtoll(line.c_str(), nullptr, 10); }

std::string mark(int64_t stage, const std::string &rest) {
    return std::string(STAGE) + std::to_string(stage) + rest + "\n";
}

} // namespace

Stages::Stages(const std::string &path) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return;
    std::ifstream file(path);
    Cursor cursor;
    for (std::string line; std::getline(file, line); old_lines_++) {
        cut_off_ = file.eof();
        if (cut_off_) continue;
        if (cursor.read(line)) {
            last_steps_[cursor.stage] = std::max(last_steps_[cursor.stage], step_of(line));
            lowest_step_ = std::min(lowest_step_, step_of(line));
        } else if (const size_t rest = line.find(" starts here");
                   line.rfind(STAGE, 0) == 0 && rest != std::string::npos) {
            numbers_[line.substr(rest)] = cursor.stage;
        }
    }
    current_ = written_ = cursor.stage;
    highest_ = cursor.highest;
}

std::string Stages::start_job(int64_t step) {
    const auto is_later = [&](const auto &stage) { return stage.second > step; };
    if (std::none_of(last_steps_.begin(), last_steps_.end(), is_later)) return "";
    current_ = written_ = ++highest_;
    return std::string(NEW_JOB) + std::to_string(step) + "; later steps stand above too\n";
}

void Stages::resume(int64_t stage, int64_t after) {
    if (stage > 0 && stage <= highest_) current_ = stage;
    after_ = after;
}

std::string Stages::go_on(int64_t step) {
    if (std::exchange(written_, current_) == current_) return "";
    return mark(current_, " goes on here, at step " + std::to_string(step));
}

std::string Stages::set_clock(int64_t from, int64_t to) {
    const std::string start = " starts here, at step " + std::to_string(to) + ", after step " +
                              std::to_string(from) + " of stage " + std::to_string(current_);
    const auto earlier = numbers_.find(start);
    current_ = written_ = earlier == numbers_.end() ? ++highest_ : earlier->second;
    after_ = to - 1;
    return mark(current_, start);
}

bool Stages::must_mend(int64_t last) const {
    const auto old = last_steps_.find(current_);
    return cut_off_ || (old != last_steps_.end() && std::min(old->second, last) > after_);
}

int Stages::mend(const std::string &path, int64_t last) {
    std::error_code error;
    const std::filesystem::path real = std::filesystem::canonical(path, error),
                                copy = real.string() + ".resuming";
    std::ifstream from(real);
    std::ofstream to(copy);
    Cursor cursor;
    size_t number = 0;
    for (std::string line; std::getline(from, line); number++) {
        const bool again = !from.eof() && cursor.read(line) && number < old_lines_ &&
                           cursor.stage == current_ && step_of(line) > after_ &&
                           step_of(line) <= last;
        to << (from.eof() ? "# cut off: " : again ? "# superseded: " : "") << line << '\n';
    }
    to.close();
    if (!to || !from.eof()) error.assign(errno ? errno : EIO, std::generic_category());
    if (!error)
        std::filesystem::permissions(copy, std::filesystem::status(real, error).permissions(),
                                     error);
    if (!error) std::filesystem::rename(copy, real, error);
    if (error) std::remove(copy.c_str());
    cut_off_ = false;
    after_ = std::max(after_, last);
    return error.value();
}

} // namespace cspmwm
