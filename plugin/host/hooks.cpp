// What a fix needs to know of the other fixes.
#include "hooks.h"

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

} // namespace cspmwm
