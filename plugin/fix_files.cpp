// The files of the fix.
#include "fix_files.h"

namespace cspmwm {

bool FixFiles::parse_keyword(Arguments &arguments) {
    const std::string keyword = arguments.peek();
    if (arguments.accept("file") || arguments.accept("append")) {
        cluster_path_ = arguments.path(keyword);
        appends_ = keyword == "append";
    } else if (arguments.accept("events")) {
        event_path_ = arguments.path(keyword);
    } else {
        return false;
    }
    return true;
}

void FixFiles::open(const Arguments &arguments, bool identifies) {
    if (!event_path_.empty() && !identifies) arguments.fail("events needs 'identify yes'");
    if (!event_path_.empty() && event_path_ == cluster_path_)
        arguments.fail("events needs a file of its own");
    if (!cluster_path_.empty()) clusters_.emplace(ranks_, reporter_, cluster_path_);
    if (!event_path_.empty()) events_.emplace(ranks_, reporter_, event_path_);
}

void FixFiles::start(int64_t step, const CspOptions &options, bool identifies) {
    using Mode = TextFile::Mode;
    const Mode keeping = resumed_after_ ? Mode::RESUME : Mode::APPEND;
    step = resumed_after_.value_or(step);
    if (clusters_)
        clusters_->start(appends_ ? keeping : Mode::REPLACE, step,
                         cluster_header(reporter_.label(), options, run_.units(), identifies));
    // Without a cluster file to go by, a job that is resumed keeps its events.
    if (events_)
        events_->start(appends_ || (resumed_after_ && !clusters_) ? keeping : Mode::REPLACE, step,
                       event_header(reporter_.label(), run_.units()));
}

void FixFiles::write(const Outputs &outputs, size_t columns, const std::vector<mwm_event> &events) {
    const bool writes = ranks_.me() == 0;
    if (clusters_) clusters_->write(writes ? outputs.lines(run_.step(), columns) : "");
    if (events_) events_->write(writes ? event_lines(run_.step(), events) : "");
}

} // namespace cspmwm
