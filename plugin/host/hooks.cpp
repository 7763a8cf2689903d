// When LAMMPS calls a fix, and what it prepares for that.
#include "hooks.h"

#include "compat.h"

#include "atom.h"
#include "comm.h"
#include "group.h"
#include "modify.h"

using namespace LAMMPS_NS;

namespace cspmwm {

bool any_dynamic_group(const LAMMPS *lmp) {
    return !lmp->modify->get_fix_by_style("^GROUP$").empty();
}

bool has_dynamic_group(const LAMMPS *lmp, const Fix *fix) {
    return lmp->group->dynamic[fix->igroup];
}

void set_hook(LAMMPS *lmp, Fix *fix, int hook, bool on) {
    compat::set_hook(lmp->modify, fix, hook, on, 0);
}

void set_reading(Fix *fix, bool reads) {
    fix->datamask_read = reads ? compat::READ_ATOMS : 0;
    fix->datamask_modify = 0;
}

void set_reading(Compute *compute) {
    compute->datamask_read = compat::READ_ATOMS;
    compute->datamask_modify = 0;
}

void set_travelling(LAMMPS *lmp, const Fix *fix, bool on) {
    for (const int occasion : {Atom::GROW, Atom::RESTART})
        if (on)
            lmp->atom->add_callback(occasion);
        else
            lmp->atom->delete_callback(fix->id, occasion);
}

void write_global_state(const LAMMPS *lmp, FILE *file, const std::vector<char> &bytes) {
    if (lmp->comm->me != 0) return;
    const int size = static_cast<int>(bytes.size());
    std::fwrite(&size, sizeof size, 1, file);
    std::fwrite(bytes.data(), 1, bytes.size(), file);
}

const double *stored_record(const LAMMPS *lmp, int atom, int nth) {
    const double *record = lmp->atom->extra[atom];
    for (int k = 0; k < nth; k++) record += static_cast<int>(*record);
    return record + 1;
}

} // namespace cspmwm
