#include "ghost_range.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

#include <algorithm>
#include <cmath>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// These settings decide which atoms are ghosts, but are protected. A derived class may name them.
struct CommSettings : Comm {
    static int group_of(const Comm *comm) { return comm->*&CommSettings::bordergroup; }
    static bool reduces(const Comm *comm) { return comm->*&CommSettings::multi_reduce; }
};

// With `comm_modify mode multi` each type has its own range; this is a lower bound on them all.
double shortest_range_by_type(const LAMMPS *lmp) {
    const Comm *comm = lmp->comm;
    double given = 0;
    if (comm->mode == Comm::MULTI && comm->cutusermulti && comm->ncollections_cutoff > 0)
        given =
            *std::min_element(comm->cutusermulti, comm->cutusermulti + comm->ncollections_cutoff);
    if (pair_cutoff(lmp) == 0 || lmp->force->pair->finitecutflag) return given;

    double shortest = INFINITY;
    for (int type = 1; type <= lmp->atom->ntypes; type++) {
        double longest = pair_cutoff(lmp, type, type);
        for (int other = 1; other <= lmp->atom->ntypes && !CommSettings::reduces(comm); other++)
            longest = std::max(longest, pair_cutoff(lmp, type, other));
        shortest = std::min(shortest, longest > 0 ? longest + lmp->neighbor->skin : 0);
    }
    return std::max(given, shortest);
}

} // namespace

double pair_cutoff(const LAMMPS *lmp) { return lmp->force->pair ? lmp->force->pair->cutforce : 0; }

double pair_cutoff(const LAMMPS *lmp, int type, int other) {
    return std::sqrt(lmp->force->pair->cutsq[type][other]);
}

double ghost_range(const LAMMPS *lmp) {
    if (lmp->comm->mode != Comm::SINGLE) return shortest_range_by_type(lmp);
    const double cutoff = pair_cutoff(lmp);
    return std::max(lmp->comm->cutghostuser, cutoff > 0 ? cutoff + lmp->neighbor->skin : 0);
}

int ghost_group(const LAMMPS *lmp) { return CommSettings::group_of(lmp->comm); }

std::string ghost_remedy(const LAMMPS *lmp, double distance) {
    return std::string("use ") +
           (lmp->comm->mode == Comm::SINGLE ? "" : "'comm_modify mode single' and ") +
           "'comm_modify cutoff " + to_text(distance + lmp->neighbor->skin) + "'";
}

std::string to_text(double value) {
    char text[32];
    std::snprintf(text, sizeof text, "%.10g", value);
    return text;
}

} // namespace cspmwm
