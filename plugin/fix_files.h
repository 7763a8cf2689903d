// The files of the fix: `file` or `append`, and `events`.
#ifndef CSPMWM_FIX_FILES_H
#define CSPMWM_FIX_FILES_H

#include "host/run.h"
#include "outputs.h"
#include "ranks/text_file.h"

#include <optional>

namespace cspmwm {

// Every method but the first is collective.
class FixFiles {
  public:
    FixFiles(const Ranks &ranks, const Reporter &reporter, const Run &run)
        : ranks_(ranks), reporter_(reporter), run_(run) {}

    // False if the next keyword is not one of the three.
    bool parse_keyword(Arguments &arguments);
    // Once all keywords are known to be good.
    void open(const Arguments &arguments, bool identifies);

    // The job goes on from a restart file, which has seen the steps up to this one.
    void resume_after(int64_t step) { resumed_after_ = step; }
    // At the start of each run.
    void start(int64_t step, const CspOptions &options, bool identifies);
    void write(const Outputs &outputs, size_t columns, const std::vector<mwm_event> &events);

  private:
    const Ranks &ranks_;
    const Reporter &reporter_;
    const Run &run_;
    std::string cluster_path_, event_path_;
    bool appends_ = false;
    std::optional<int64_t> resumed_after_;
    std::optional<TextFile> clusters_, events_;
};

} // namespace cspmwm
#endif
