// Files for a viewer, one for each output. Rank 0 writes them.
#ifndef CSPMWM_FRAME_FILES_H
#define CSPMWM_FRAME_FILES_H

#include "claim.h"
#include "cspmwm_host.h"

#include <memory>

namespace cspmwm {

// Making and writing them is collective, to share the errors.
class FrameFiles {
  public:
    using Writer = cspmwm_status (*)(const mwm_output *output, const char *path);

    // Checks that they can be written. Each * in the pattern stands for the step, and after the
    // first stage for `stage2_` or the like and then the step.
    FrameFiles(const Ranks &ranks, const Reporter &reporter, const Run &run,
               const std::string &keyword, std::string pattern, Writer writer);

    // By an earlier fix.
    bool were_written() const { return claim_->was_written(); }
    // Whether there are such files, with names of their own.
    bool has(mwm_last_frame frame) const;
    bool has_stage(int64_t stage) const;
    void write(mwm_last_frame frame, const mwm_output &output) const;

  private:
    std::string path_at(mwm_last_frame frame) const;
    void share_error(const std::string &path, int number) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::string pattern_;
    Writer writer_;
    std::unique_ptr<Claim> claim_;
};

} // namespace cspmwm
#endif
