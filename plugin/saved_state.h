// What the fix remembers of the whole system, and its form in restart files.
#ifndef CSPMWM_SAVED_STATE_H
#define CSPMWM_SAVED_STATE_H

#include "host/schedule.h"
#include "outputs.h"

namespace cspmwm {

struct Tracks {
    std::vector<mwm_track> tracks;
    int64_t numbers = 0;
    mwm_shape shape{};
};

struct Memory {
    mwm_shape sampled{}; // the box at the last sample
    Outputs outputs;
    Tracks tracks;
};

struct SavedState {
    // Format 1 is the members below, in order, after the version; each vector follows its length.
    static constexpr int64_t VERSION = 1;

    std::string settings; // in words; the state is of no use under others
    Schedule::Progress progress;
    double stamp = 0;
    Memory memory;
    std::vector<double> records; // from History::gather, unless they are stored with the atoms

    std::vector<char> to_bytes() const;
    // Of the state in these bytes.
    static int64_t version_of(const char *bytes);
    // They must be of a version up to this one.
    static SavedState from_bytes(const char *bytes);
};

} // namespace cspmwm
#endif
