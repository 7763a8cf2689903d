// Which steps the fix samples, and whether a window has had them all.
#include "schedule.h"

namespace cspmwm {

Schedule::Schedule(Arguments &arguments)
    : every_(arguments.integer("Nevery")), repeat_(arguments.integer("Nrepeat")),
      frequency_(arguments.integer("Nfreq")) {
    if (frequency_ % every_) arguments.reject("Nfreq", "a multiple of Nevery");
    if (repeat_ > frequency_ / every_) arguments.reject("Nfreq", "at least Nevery * Nrepeat");
}

void Schedule::begin(Step step) {
    if (first_ < 0 || step < latest_) {
        first_ = step;
        // With one sample, an output that comes again on its step is still that output.
        if (repeat_ > 1 || step != done_) done_ = -1;
    }
    latest_ = step;
    revisit_ = repeat_ == 1 && step == done_;
}

Schedule::Turn Schedule::turn(Step step) const {
    Turn turn;
    turn.repeated = revisit_ && step == done_;
    turn.due = samples(step) && (step != done_ || turn.repeated);
    if (!turn.due) return turn;
    turn.opens = ahead(step) == window();
    turn.sample = turn.opens || (whole_ && done_ >= 0 && step == done_ + every_);
    turn.output = turn.sample && ahead(step) == 0;
    turn.missed = !turn.sample && ahead(step) == 0 && step - window() >= first_;
    return turn;
}

void Schedule::finish(Step step, const Turn &turn) {
    done_ = latest_ = step;
    whole_ = turn.sample;
    revisit_ = false;
}

} // namespace cspmwm
