// The files of dislocation lines, one for each output. Rank 0 writes them.
#ifndef CSPMWM_LINE_FILES_H
#define CSPMWM_LINE_FILES_H

#include "claim.h"

#include <optional>

namespace cspmwm {

// Its methods are collective, to share their errors.
class LineFiles {
  public:
    // Checks that they can be written. Each * in the pattern stands for the step.
    LineFiles(const Ranks &ranks, const Reporter &reporter, std::string pattern);

    void write(int64_t step, const cspmwm_lines &lines) const;

  private:
    std::string path_at(int64_t step) const;
    void share_error(const std::string &path, int number) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::string pattern_;
    std::optional<Claim> claim_;
};

} // namespace cspmwm
#endif
