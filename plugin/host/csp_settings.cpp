// The settings that both styles have: the lattice, `cutoff`, `fill` and `neighbors`; and the fix's
// `solutes`.
#include "csp_settings.h"

#include "comm.h"
#include "domain.h"
#include "force.h"
#include "group.h"
#include "pair.h"

using namespace LAMMPS_NS;

namespace cspmwm {

// Of the default cutoff. It is enough for any surface, sublattice or soft potential.
constexpr double WIDENING = 3;

CspSettings::CspSettings(LAMMPS *lmp, const Reporter &reporter)
    : Pointers(lmp), reporter_(reporter) {
    reporter_.log("lammps-csp-mwm " CSPMWM_VERSION);
}

void CspSettings::parse_n(Arguments &arguments, bool allows_auto) {
    is_auto_ = allows_auto && arguments.accept("auto");
    if (is_auto_) return;
    const std::string allowed = std::string(allows_auto ? "auto, " : "") +
                                "fcc, bcc, hcp, diamond, wurtzite or an even number from 2 to 32";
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
    } else if (arguments.accept("fill")) {
        fill_ = arguments.number("fill", "a number");
    } else if (arguments.accept("neighbors")) {
        neighbor_name_ = read_group(arguments, "neighbors", "the ID of an existing group");
    } else {
        return false;
    }
    return true;
}

bool CspSettings::parse_solutes(Arguments &arguments) {
    if (!arguments.accept("solutes")) return false;
    solute_name_ = arguments.peek();
    if (!arguments.accept("auto") && !arguments.accept("none"))
        read_group(arguments, "solutes", "auto, none or the ID of an existing group");
    return true;
}

void CspSettings::init() {
    neighbor_bit();
    solute_bit();
    pair_cutoff_ = force->pair ? force->pair->cutforce : 0;
}

double CspSettings::usual_cutoff() const {
    if (std::isfinite(options.cutoff)) return options.cutoff;
    // A pair style knows its cutoff only after a set-up, which is also when it gets its list.
    const Pair *pair = force->pair;
    double cutoff = pair_cutoff_.value_or(pair && pair->list ? pair->cutforce : 0);
    // Potentials for diamond may end after the first shell, and the second is 1.63 times as far.
    if (is_auto_ || options.crystal == CSPMWM_DIAMOND || options.crystal == CSPMWM_WURTZITE)
        cutoff *= 2;
    if (cutoff == 0) cutoff = comm->cutghostuser;
    return cutoff == 0 ? INFINITY : cutoff;
}

// The search widens only for the atoms that need it, so a wide cutoff costs the others nothing.
CspOptions CspSettings::current() const {
    CspOptions now = options;
    now.threads = comm->nthreads;
    now.cutoff = usual_cutoff() * (fill_ || std::isfinite(options.cutoff) ? 1 : WIDENING);
    const double diagonal = std::hypot(domain->xprd, domain->yprd, domain->zprd);
    now.fill = fill_.value_or(
        mwm_largest_csp(&now, now.crystal, std::isfinite(now.cutoff) ? now.cutoff : diagonal));
    return now;
}

cspmwm_crystal CspSettings::crystal() const {
    if (options.crystal || is_auto_) return options.crystal;
    if (options.n == 8 || options.n == 14) return CSPMWM_BCC;
    return options.n == 12 ? CSPMWM_FCC : CSPMWM_NO_CRYSTAL;
}

std::string CspSettings::groups_in_words(int own_group) const {
    return "neighbors " + neighbor_name_ + ", on the group " + group->names[own_group] +
           (names_solutes() ? " solutes " + solute_name_ : "");
}

int CspSettings::dimension() const { return domain->dimension; }

std::string CspSettings::read_group(Arguments &arguments, const std::string &keyword,
                                    const std::string &allowed) const {
    std::string name = arguments.word(keyword, allowed);
    if (group->find(name) < 0) arguments.reject(keyword, allowed);
    return name;
}

int CspSettings::find_group(const std::string &name, const std::string &keyword) const {
    const int index = group->find(name);
    if (index < 0) reporter_.fail("the " + keyword + " group '" + name + "' no longer exists");
    return index;
}

int CspSettings::neighbor_bit() const {
    return group->bitmask[find_group(neighbor_name_, "neighbors")];
}

int CspSettings::solute_bit() const {
    return names_solutes() ? group->bitmask[find_group(solute_name_, "solutes")] : 0;
}

bool CspSettings::has_dynamic_neighbors() const {
    return group->dynamic[find_group(neighbor_name_, "neighbors")] ||
           (solute_bit() && group->dynamic[find_group(solute_name_, "solutes")]);
}

} // namespace cspmwm
