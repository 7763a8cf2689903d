// Which lines of a file belong to which stage, and which of them a continued job writes again.
//
// A stage is a stretch in which the step only rises. The first starts with the file, and comments
// mark the others. A step is run again only if it comes again in the same stage.
#ifndef CSPMWM_STAGES_H
#define CSPMWM_STAGES_H

#include <cstdint>
#include <map>
#include <string>

namespace cspmwm {

// Methods that return a string return the comment to append, if any.
class Stages {
  public:
    Stages() = default;
    // Takes in what a file holds.
    explicit Stages(const std::string &path);

    bool was_empty() const { return old_lines_ == 0; }
    bool has_step_before(int64_t step) const { return lowest_step_ < step; }
    int64_t current() const { return current_; }

    // A job that knows nothing of the lines above.
    std::string start_job(int64_t step);
    // One from a restart file that was written in that stage, or in the last if it is 0. It makes
    // outputs after this step.
    void resume(int64_t stage, int64_t after);
    std::string go_on(int64_t step);
    std::string set_clock(int64_t from, int64_t to);

    // Turns into comments a last line that was cut off, and the old lines of the steps that are
    // run again up to this one. The file is replaced in one move, so a failure loses nothing.
    // Returns an errno.
    bool must_mend(int64_t last) const;
    int mend(const std::string &path, int64_t last);

  private:
    int64_t current_ = 1, written_ = 1, highest_ = 1; // the second is that of the file's last line
    size_t old_lines_ = 0;
    int64_t lowest_step_ = INT64_MAX;
    bool cut_off_ = false;
    std::map<int64_t, int64_t> last_steps_;  // of the old lines of each stage
    std::map<std::string, int64_t> numbers_; // of the stages, by how they started
    int64_t after_ = INT64_MAX;              // old lines up to this step stay as they are
};

} // namespace cspmwm
#endif
