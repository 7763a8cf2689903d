// How LAMMPS keeps a fix's state in a restart file.
#include "restart_file.h"

#include "atom.h"
#include "compute.h"
#include "modify.h"
#include "update.h"

#include <filesystem>
#include <malloc.h>
#include <utility>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// Gives the names of protected members.
struct Stored : Modify {
    using Modify::id_restart_peratom, Modify::index_restart_peratom, Modify::style_restart_peratom;
};

} // namespace

void GlobalState::write(const void *bytes, size_t count, size_t total) {
    const int size = static_cast<int>(total);
    if (!std::exchange(started, true)) std::fwrite(&size, sizeof size, 1, file);
    std::fwrite(bytes, 1, count, file);
}

std::string GlobalState::file_name() const {
    std::error_code ignored;
    return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(fileno(file)), ignored)
        .filename();
}

// It comes from new[], and so from malloc.
size_t readable_size(char *state) { return malloc_usable_size(state); }

int place_among_stored(const LAMMPS *lmp, const Fix *fix) {
    const Modify &modify = *lmp->modify;
    for (int k = 0; k < modify.nfix_restart_peratom; k++)
        if ((modify.*&Stored::id_restart_peratom)[k] == std::string(fix->id) &&
            (modify.*&Stored::style_restart_peratom)[k] == std::string(fix->style))
            return (modify.*&Stored::index_restart_peratom)[k];
    return -1;
}

// Each fix's record starts with its length.
const double *stored_record(const LAMMPS *lmp, size_t slot, int nth, size_t &width) {
    const Atom *atom = lmp->atom;
    if (nth < 0 || !atom->extra || slot >= static_cast<size_t>(atom->nmax)) return nullptr;
    const double *row = atom->extra[slot];
    for (int k = 0, at = 0; at < atom->nextra_store; k++) {
        if (!(row[at] >= 1 && row[at] <= atom->nextra_store - at)) break;
        width = static_cast<size_t>(row[at]) - 1;
        if (k == nth) return row + at + 1;
        at += static_cast<int>(row[at]);
    }
    return nullptr;
}

// The states go when LAMMPS first initialises its styles, which marks every compute.
bool has_dropped_states(const LAMMPS *lmp) {
    const Compute *compute = lmp->modify->get_compute_by_id("thermo_temp");
    return lmp->restart_ver > 0 && !lmp->update->first_update && compute &&
           compute->is_initialized();
}

} // namespace cspmwm
