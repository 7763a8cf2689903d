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

void set_travelling(LAMMPS *lmp, Fix *fix, bool on) {
    for (const int occasion : {Atom::GROW, Atom::RESTART})
        compat::set_callback(lmp->atom, fix, occasion, on, 0);
}

Fix *find_fix(const LAMMPS *lmp, const std::string &id) { return lmp->modify->get_fix_by_id(id); }

std::vector<std::string> fixes_of_style(const LAMMPS *lmp, const std::string &style) {
    std::vector<std::string> ids;
    for (const Fix *fix : lmp->modify->get_fix_by_style("^" + style + "$"))
        ids.emplace_back(fix->id);
    return ids;
}

} // namespace cspmwm
