// The files of the fix.
#include "fix_files.h"

#include "tables.h"

#include <utility>

namespace cspmwm {
namespace {

cspmwm_status write_lines(const mwm_output &output, const char *path) {
    return cspmwm_write_lines(&output.lines, path);
}

cspmwm_status write_points(const mwm_output &output, const char *path) {
    return cspmwm_write_points(output.defects.point_count, output.defects.points, &output.lines,
                               path);
}

} // namespace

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
        if (!paths_[k].empty()) files_[k].emplace(ranks_, reporter_, keywords[k], paths_[k]);
    if (!lines_pattern_.empty())
        lines_.emplace(ranks_, reporter_, "lines", lines_pattern_, write_lines);
    if (!points_pattern_.empty())
        points_.emplace(ranks_, reporter_, "points", points_pattern_, write_points);
}

void FixFiles::resume(const mwm_state *state) {
    continues_ = true;
    if (!state) return;
    saved_ = {state->step, state->progress.latest};
    std::copy_n(state->stages, MWM_FILES, stages_.begin());
}

void FixFiles::save(mwm_state &state) const {
    for (size_t k = 0; k < files_.size(); k++) {
        const std::optional<TextFile> &file = files_[k];
        state.stages[k] = started_ && file ? file->stage() : stages_[k];
    }
}

RunStart FixFiles::first_run(int64_t step, const Schedule &schedule) const {
    RunStart run{
        step, {}, saved_.has_value(), schedule.repeat() == 1 && schedule.progress.done != step};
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
    if (clusters)
        clusters->start(run, appends_, stages_[CLUSTERS],
                        cluster_header(reporter_.label(), n, run_.units(), identifies_));
    // Without a cluster file to go by, a job that is resumed keeps its events.
    if (events)
        events->start(run, appends_ || (continues_ && !clusters), stages_[EVENTS],
                      event_header(reporter_.label(), run_.units()));
}

void FixFiles::write(const mwm_output &output) {
    const int64_t step = run_.step(), last = std::max<int64_t>(step, run_.last_step());
    auto &[clusters, events] = files_;
    if (clusters)
        clusters->write(last, [&](FILE *file) { print_clusters(file, step, output, identifies_); });
    if (events) events->write(last, [&](FILE *file) { print_events(file, step, output); });
    if (lines_) lines_->write(step, output);
    if (points_) points_->write(step, output);
}

} // namespace cspmwm
