// The settings that both styles have: the lattice, `cutoff` and `neighbors`.
#include "csp_settings.h"

#include "comm.h"
#include "domain.h"
#include "force.h"
#include "group.h"
#include "pair.h"

using namespace LAMMPS_NS;

namespace cspmwm {

CspSettings::CspSettings(LAMMPS *lmp, const Reporter &reporter)
    : Pointers(lmp), reporter_(reporter) {
    options.fill = 0;
}

void CspSettings::parse_n(Arguments &arguments) {
    const std::string allowed = "fcc, bcc, hcp, diamond or an even number from 2 to 32";
    if (!cspmwm_crystal_from_name(arguments.peek().c_str(), &options.crystal, &options.n)) {
        arguments.word("N", allowed);
        return;
    }
    options.n = arguments.integer("N", allowed);
    if (options.n % 2 || options.n > CSPMWM_MAX_N) arguments.reject("N", allowed);
}

bool CspSettings::parse_keyword(Arguments &arguments) {
    if (arguments.accept("cutoff")) {
        options.cutoff = arguments.positive("cutoff");
    } else if (arguments.accept("neighbors")) {
        const std::string allowed = "the ID of an existing group";
        neighbor_name_ = arguments.word("neighbors", allowed);
        if (group->find(neighbor_name_) < 0) arguments.reject("neighbors", allowed);
    } else {
        return false;
    }
    return true;
}

void CspSettings::init() {
    neighbor_group();
    pair_cutoff_ = force->pair ? force->pair->cutforce : 0;
}

CspOptions CspSettings::current() const {
    CspOptions now = options;
    now.threads = comm->nthreads;
    if (!has_default_cutoff()) return now;
    // A pair style knows its cutoff only after a set-up, which is also when it gets its list.
    const Pair *pair = force->pair;
    now.cutoff = pair_cutoff_.value_or(pair && pair->list ? pair->cutforce : 0);
    // Potentials for diamond may end after the first shell, and the second is 1.63 times as far.
    if (now.crystal == CSPMWM_DIAMOND) now.cutoff *= 2;
    if (now.cutoff == 0) now.cutoff = comm->cutghostuser;
    if (now.cutoff == 0) now.cutoff = INFINITY;
    return now;
}

cspmwm_crystal CspSettings::crystal() const {
    if (options.crystal) return options.crystal;
    if (options.n == 8 || options.n == 14) return CSPMWM_BCC;
    return options.n == 12 ? CSPMWM_FCC : CSPMWM_NO_CRYSTAL;
}

std::string CspSettings::groups_in_words(int own_group) const {
    return "neighbors " + neighbor_name_ + ", on the group " + group->names[own_group];
}

int CspSettings::dimension() const { return domain->dimension; }

int CspSettings::neighbor_group() const {
    const int index = group->find(neighbor_name_);
    if (index < 0) reporter_.fail("the neighbors group '" + neighbor_name_ + "' no longer exists");
    return index;
}

int CspSettings::neighbor_bit() const { return group->bitmask[neighbor_group()]; }
bool CspSettings::has_dynamic_neighbors() const { return group->dynamic[neighbor_group()]; }

} // namespace cspmwm
