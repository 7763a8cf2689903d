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
    if (progress.first < 0 || step < progress.latest) {
        progress.first = step;
        // With one sample, an output that comes again on its step is still that output.
        if (repeat_ > 1 || step != progress.done) progress.done = -1;
    }
    progress.latest = step;
    revisit_ = repeat_ == 1 && step == progress.done;
}

Schedule::Turn Schedule::turn(Step step) const {
    Turn turn;
    turn.repeated = revisit_ && step == progress.done;
    turn.due = samples(step) && (step != progress.done || turn.repeated);
    if (!turn.due) return turn;
    turn.opens = ahead(step) == window();
    turn.sample =
        turn.opens || (progress.whole && progress.done >= 0 && step == progress.done + every_);
    turn.output = turn.sample && ahead(step) == 0;
    turn.lapses = !turn.sample && ahead(step) == 0;
    turn.missed = turn.lapses && step - window() >= progress.first;
    return turn;
}

Schedule::Step Schedule::last_output() const {
    const Step step = due_by(progress.done);
    return progress.done >= 0 && step - window() >= progress.first ? step : -1;
}

void Schedule::finish(Step step, const Turn &turn) {
    progress.done = progress.latest = step;
    progress.whole = turn.sample;
    revisit_ = false;
}

} // namespace cspmwm
