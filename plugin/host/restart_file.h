// How LAMMPS keeps a fix's state in a restart file.
#ifndef CSPMWM_RESTART_FILE_H
#define CSPMWM_RESTART_FILE_H

#include "fix.h"

#include <string>

namespace cspmwm {

// Takes a fix's global state, piece by piece. Only rank 0 has a file.
struct GlobalState {
    FILE *file;
    bool started = false;

    void write(const void *bytes, size_t count, size_t total);
    // Without its folder; empty if the system does not tell.
    std::string file_name() const;
};

// LAMMPS does not tell the size of what it gives to Fix::restart. This much of it can be read.
size_t readable_size(char *state);

// Which of the fixes with per-atom state in the restart file this is, or -1. LAMMPS tells that only
// after Fix::restart, and only on ranks with atoms.
int place_among_stored(const LAMMPS_NS::LAMMPS *lmp, const LAMMPS_NS::Fix *fix);
// What the nth fix with per-atom state stored in a slot; null if that cannot be a record.
const double *stored_record(const LAMMPS_NS::LAMMPS *lmp, size_t slot, int nth, size_t &width);

// Whether a command has made LAMMPS drop the states of the restart file, before any run.
bool has_dropped_states(const LAMMPS_NS::LAMMPS *lmp);

} // namespace cspmwm
#endif
