// Files for a viewer, one for each output. Rank 0 writes them.
#ifndef CSPMWM_FRAME_FILES_H
#define CSPMWM_FRAME_FILES_H

#include "claim.h"
#include "cspmwm_host.h"

#include <optional>

namespace cspmwm {

// Its methods are collective, to share their errors.
class FrameFiles {
  public:
    using Writer = cspmwm_status (*)(const mwm_output &output, const char *path);

    // Checks that they can be written. Each * in the pattern stands for the step.
    FrameFiles(const Ranks &ranks, const Reporter &reporter, const std::string &keyword,
               std::string pattern, Writer writer);

    void write(int64_t step, const mwm_output &output) const;

  private:
    std::string path_at(int64_t step) const;
    void share_error(const std::string &path, int number) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::string pattern_;
    Writer writer_;
    std::optional<Claim> claim_;
};

} // namespace cspmwm
#endif
