// The files of the fix: `file` or `append`, `events`, `lines` and `points`.
#ifndef CSPMWM_FIX_FILES_H
#define CSPMWM_FIX_FILES_H

#include "frame_files.h"
#include "host/run.h"
#include "host/schedule.h"
#include "text_file.h"

#include <list>

namespace cspmwm {

// All methods that write are collective.
class FixFiles {
  public:
    FixFiles(const Ranks &ranks, const Reporter &reporter, const Run &run)
        : ranks_(ranks), reporter_(reporter), run_(run) {}

    // False if the next keyword is not one of those.
    bool parse_keyword(Arguments &arguments);
    // Once all keywords are known to be good.
    void open(const Arguments &arguments, bool identifies);

    // The job goes on from a restart file. state: its own, or null if that cannot be read.
    void resume(const mwm_state *state);
    void save(mwm_state &state) const;
    // At the start of each run, before the schedule knows of it.
    void start(int64_t step, const Schedule &schedule, int n);
    void write(const mwm_output &output);

  private:
    enum { CLUSTERS, EVENTS };
    struct Saved {
        int64_t step, latest;
    };

    RunStart first_run(int64_t step, const Schedule &schedule) const;
    int64_t next_frame_stage() const;
    void write_frames(const mwm_output &output);

    const Ranks &ranks_;
    const Reporter &reporter_;
    const Run &run_;
    std::array<std::string, MWM_FILES> paths_;
    std::array<std::optional<TextFile>, MWM_FILES> files_;
    std::array<int64_t, MWM_FILES> stages_{}; // in the restart file
    std::string lines_pattern_, points_pattern_;
    std::list<FrameFiles> frames_;
    mwm_last_frame frame_{1, -1}; // only rank 0 knows its stage
    std::optional<Saved> saved_;
    bool appends_ = false, identifies_ = false, continues_ = false, started_ = false;
    bool spares_frames_ = false; // of an earlier job or fix
};

} // namespace cspmwm
#endif
