// When LAMMPS calls a fix, and what it prepares for that.
#include "hooks.h"

#include "compat.h"

#include "atom.h"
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
    if (on)
        lmp->atom->add_callback(Atom::GROW);
    else
        lmp->atom->delete_callback(fix->id, Atom::GROW);
}

} // namespace cspmwm
