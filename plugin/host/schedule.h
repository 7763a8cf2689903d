// Which steps the fix samples, and whether a window has had them all. It makes no assumption on how
// often LAMMPS calls, or on time going forward.
#ifndef CSPMWM_SCHEDULE_H
#define CSPMWM_SCHEDULE_H

#include "arguments.h"
#include "core.h"

namespace cspmwm {

class Schedule {
  public:
    using Step = LAMMPS_NS::bigint;

    // What is to be done on a step.
    struct Turn {
        bool due = false;      // the step is one of a window's, and has not been dealt with
        bool opens = false;    // it is the window's first
        bool sample = false;   // the window has had all of its steps so far
        bool output = false;   // and this is its last
        bool repeated = false; // that output was made before, and commands may have changed it
        bool lapses = false;   // it is the last of a window that is not whole
        bool missed = false;   // and that should have been
    };

    mwm_progress progress{-1, -1, -1, false};

    // Reads Nevery, Nrepeat and Nfreq.
    explicit Schedule(Arguments &arguments);

    int every() const { return every_; }
    int repeat() const { return repeat_; }
    int frequency() const { return frequency_; }
    bool samples(Step step) const { return ahead(step) % every_ == 0 && ahead(step) <= window(); }

    // The last step up to this one on which an output is due.
    Step due_by(Step step) const { return step - step % frequency_; }
    // That of the last output, if no sample was missed since time last went back; or -1.
    Step last_output() const;

    bool in_window() const { return progress.whole && ahead(progress.done) > 0; }

    // A run, or a frame of a rerun, starts on this step.
    void begin(Step step);
    // One has ended on this step.
    void end(Step step) { progress.latest = step; }
    Turn turn(Step step) const;
    void finish(Step step, const Turn &turn);

  private:
    Step ahead(Step step) const { return (frequency_ - step % frequency_) % frequency_; }
    Step window() const { return static_cast<Step>(repeat_ - 1) * every_; }

    int every_, repeat_, frequency_;
    bool revisit_ = false;
};

} // namespace cspmwm
#endif
