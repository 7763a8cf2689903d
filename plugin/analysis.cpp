#include "analysis.h"

#include "ghost_range.h"
#include "halo.h"

#include "atom.h"
#include "comm.h"
#include "error.h"
#include "group.h"
#include "update.h"

#include <cmath>
#include <utility>

using namespace LAMMPS_NS;

namespace cspmwm {

cspmwm_system Atoms::system() const {
    cspmwm_system system{};
    system.count = positions.size();
    system.positions = reinterpret_cast<const double *>(positions.data());
    system.roles = roles.empty() ? nullptr : roles.data();
    return system;
}

Analysis::Analysis(LAMMPS *lmp, std::string label)
    : Pointers(lmp), label_(std::move(label)), workspace_(nullptr, cspmwm_workspace_free) {
    options.fill = 0;
    cspmwm_workspace *workspace = nullptr;
    const cspmwm_status status = cspmwm_workspace_new(&workspace);
    workspace_.reset(workspace);
    check(status);
}

void Analysis::parse_n(Arguments &arguments) {
    const std::string allowed = "fcc, bcc or an even number from 2 to 32";
    if (arguments.accept("fcc"))
        options.n = 12;
    else if (arguments.accept("bcc"))
        options.n = 8;
    else
        options.n = arguments.integer("N", allowed);
    if (options.n % 2 || options.n > CSPMWM_MAX_N) arguments.reject("N", allowed);
}

bool Analysis::parse_keyword(Arguments &arguments) {
    if (arguments.accept("cutoff")) {
        given_cutoff_ = arguments.positive("cutoff");
    } else if (arguments.accept("neighbors")) {
        const std::string allowed = "the ID of an existing group";
        neighbor_name_ = arguments.word("neighbors", allowed);
        if (group->find(neighbor_name_) < 0) arguments.reject("neighbors", allowed);
    } else {
        return false;
    }
    return true;
}

void Analysis::init() {
    neighbor_group_ = group->find(neighbor_name_);
    if (neighbor_group_ < 0) fail("the neighbors group '" + neighbor_name_ + "' no longer exists");
    require_ghosts_for("cutoff", given_cutoff_);
    options.cutoff = given_cutoff_;
    if (options.cutoff == 0) options.cutoff = pair_cutoff(lmp);
    if (options.cutoff == 0) options.cutoff = ghost_range(lmp);
    if (options.cutoff == 0)
        fail("without a pair style there is no default cutoff and there are no ghost atoms; use "
             "'comm_modify cutoff R', with R beyond the N-th neighbor");
    options.threads = comm->nthreads;
}

void Analysis::require_ghosts_for(const std::string &keyword, double distance) const {
    if (exceeds(distance, ghost_range(lmp)))
        fail(keyword + " " + to_text(distance) + " is beyond the ghost range " +
             to_text(ghost_range(lmp)) + "; " + ghost_remedy(lmp, distance));
}

void Analysis::assign_roles(Atoms &atoms, int groupbit) const {
    const int *mask = atom->mask, nlocal = atom->nlocal;
    const int neighborbit = group->bitmask[neighbor_group_];
    atoms.roles.resize(atoms.positions.size());
    uint8_t *roles = atoms.roles.data();
    for (int i = 0; i < nlocal; i++)
        roles[i] = (mask[i] & groupbit ? CSPMWM_CENTER : 0) |
                   (mask[i] & neighborbit ? CSPMWM_NEIGHBOR : 0);
}

void Analysis::add_halo(Atoms &atoms) const {
    check_positions(atoms.positions);
    const Halo halo(lmp, atoms.positions, options.cutoff);
    const auto roles = halo.forward<uint8_t>(
        [&](const Halo::Image &image) { return atoms.roles[image.owned] & CSPMWM_NEIGHBOR; });
    atoms.roles.insert(atoms.roles.end(), roles.begin(), roles.end());
}

void Analysis::run(const cspmwm_system &system, cspmwm_results &results) {
    const cspmwm_status status = cspmwm_centrosymmetry(workspace(), &options, &system, &results);
    const size_t bad = cspmwm_workspace_bad_atom(workspace());
    const bool owned = status == CSPMWM_ERROR_NONFINITE && bad < static_cast<size_t>(atom->nlocal);
    check(status, owned ? atom->tag[bad] : 0);

    const bigint mine[] = {static_cast<bigint>(results.short_count),
                           static_cast<bigint>(results.tied_count)};
    bigint counts[2];
    const double reach = results.reach;
    MPI_Allreduce(mine, counts, 2, MPI_LMP_BIGINT, MPI_SUM, world);
    MPI_Allreduce(&reach, &results.reach, 1, MPI_DOUBLE, MPI_MAX, world);
    results.short_count = static_cast<size_t>(counts[0]);
    results.tied_count = static_cast<size_t>(counts[1]);

    if (results.tied_count == 0 || warned_of_ties_) return;
    warned_of_ties_ = true;
    warn("N = " + std::to_string(options.n) + " splits a shell of equally distant neighbors for " +
         std::to_string(results.tied_count) +
         " atoms; the tie is broken by direction, so other programs may differ");
}

void Analysis::check(cspmwm_status status, tagint bad_atom) const {
    const bigint mine[] = {status, bad_atom};
    bigint worst[2];
    MPI_Allreduce(mine, worst, 2, MPI_LMP_BIGINT, MPI_MAX, world);
    if (worst[0] == CSPMWM_OK) return;
    std::string cause = cspmwm_status_message(static_cast<cspmwm_status>(worst[0]));
    if (worst[1] > 0)
        cause +=
            ": atom " + std::to_string(worst[1]) + " at step " + std::to_string(update->ntimestep);
    fail(cause);
}

void Analysis::check_positions(const std::vector<Vec> &owned) const {
    size_t i = 0;
    while (i < owned.size() && std::isfinite(owned[i][0] + owned[i][1] + owned[i][2])) i++;
    if (i < owned.size())
        check(CSPMWM_ERROR_NONFINITE, atom->tag[i]);
    else
        check(CSPMWM_OK);
}

void Analysis::fail(const std::string &cause) const { error->all(FLERR, label_ + ": " + cause); }

void Analysis::warn(const std::string &text) const {
    if (comm->me == 0) error->warning(FLERR, label_ + ": " + text);
}

} // namespace cspmwm
