// The files of the fix.
#include "fix_files.h"

#include "tables.h"

#include <algorithm>
#include <utility>

namespace cspmwm {

bool FixFiles::parse_keyword(Arguments &arguments) {
    const std::string keyword = arguments.peek();
    if (arguments.accept("file") || arguments.accept("append")) {
        paths_[CLUSTERS] = arguments.path(keyword);
        appends_ = keyword == "append";
    } else if (arguments.accept("events")) {
        paths_[EVENTS] = arguments.path(keyword);
    } else if (arguments.accept("lines")) {
        lines_pattern_ = arguments.path(keyword);
    } else if (arguments.accept("points")) {
        points_pattern_ = arguments.path(keyword);
    } else {
        return false;
    }
    return true;
}

void FixFiles::open(const Arguments &arguments, bool identifies) {
    identifies_ = identifies;
    if (!paths_[EVENTS].empty() && !identifies) arguments.fail("events needs 'identify yes'");
    if (!lines_pattern_.empty() && !identifies) arguments.fail("lines needs 'identify yes'");
    if (!points_pattern_.empty() && !identifies) arguments.fail("points needs 'identify yes'");
    const std::array<std::string, MWM_FILES> keywords = {appends_ ? "append" : "file", "events"};
    for (size_t k = 0; k < files_.size(); k++)
        if (!paths_[k].empty()) files_[k].emplace(ranks_, reporter_, run_, keywords[k], paths_[k]);
    if (!lines_pattern_.empty())
        frames_.emplace_back(ranks_, reporter_, run_, "lines", lines_pattern_, mwm_write_lines);
    if (!points_pattern_.empty())
        frames_.emplace_back(ranks_, reporter_, run_, "points", points_pattern_, mwm_write_points);
}

void FixFiles::resume(const mwm_state *state) {
    continues_ = true;
    if (!state) return;
    saved_ = {state->step, state->progress.latest};
    std::copy_n(state->stages, MWM_FILES, stages_.begin());
    // A state that does not tell of its frames gave them all the first stage's names.
    frame_ = state->frame.stage > 0
                 ? state->frame
                 : mwm_last_frame{1, static_cast<int64_t>(mwm_total(&state->output, "step"))};
}

void FixFiles::save(mwm_state &state) const {
    for (size_t k = 0; k < files_.size(); k++) {
        const std::optional<TextFile> &file = files_[k];
        state.stages[k] = started_ && file ? file->stage() : stages_[k];
    }
    state.frame = frame_;
}

RunStart FixFiles::first_run(int64_t step, const Schedule &schedule) const {
    RunStart run{step,
                 {},
                 saved_.has_value(),
                 schedule.repeat() == 1 && schedule.progress.done != step,
                 run_.is_from_restart()};
    if (!saved_) return run;
    // Format 1 does not tell its step, but the fix had been called within Nfreq steps of it.
    const int64_t latest = saved_->latest;
    const bool near = latest < 0 || step <= latest + schedule.frequency();
    const int64_t saved = saved_->step >= 0 ? saved_->step : near ? step : latest;
    if (step != saved || step < latest) run.clock_was = std::max(latest, saved_->step);
    return run;
}

void FixFiles::start(int64_t step, const Schedule &schedule, int n) {
    if (std::exchange(started_, true)) {
        const int64_t latest = schedule.progress.latest;
        for (std::optional<TextFile> &file : files_)
            if (file && step < latest) file->set_clock(latest, step);
        return;
    }
    const RunStart run = first_run(step, schedule);
    auto &[clusters, events] = files_;
    const bool keeps = appends_ || continues_;
    if (clusters)
        clusters->start(run, keeps, stages_[CLUSTERS],
                        cluster_header(reporter_.label(), n, run_.units(), identifies_));
    if (events)
        events->start(run, keeps, stages_[EVENTS], event_header(reporter_.label(), run_.units()));
    // Only a job that goes straight on from its state makes the same frames as the one before.
    spares_frames_ = keeps && (!run.resumes || run.clock_was);
    for (const FrameFiles &files : frames_) spares_frames_ |= files.were_written();
}

// On rank 0. The first stage after this one whose names would replace no frame that is to be kept.
int64_t FixFiles::next_frame_stage() const {
    int64_t stage = frame_.stage + 1;
    const auto is_taken = [&](const FrameFiles &files) { return files.has_stage(stage); };
    while ((spares_frames_ || continues_) && std::any_of(frames_.begin(), frames_.end(), is_taken))
        stage++;
    return stage;
}

void FixFiles::write_frames(const mwm_output &output) {
    const int64_t step = run_.step();
    const auto is_there = [&](const FrameFiles &files) { return files.has({frame_.stage, step}); };
    if (ranks_.me() == 0 &&
        (step <= frame_.step ||
         (spares_frames_ && std::any_of(frames_.begin(), frames_.end(), is_there))))
        frame_.stage = next_frame_stage();
    frame_.step = step;
    for (const FrameFiles &files : frames_) files.write(frame_, output);
}

void FixFiles::write(const mwm_output &output) {
    const int64_t step = run_.step(), last = std::max<int64_t>(step, run_.last_step());
    auto &[clusters, events] = files_;
    if (clusters)
        clusters->write(last, [&](FILE *file) { print_clusters(file, step, output, identifies_); });
    if (events) events->write(last, [&](FILE *file) { print_events(file, step, output); });
    if (!frames_.empty()) write_frames(output);
}

} // namespace cspmwm
