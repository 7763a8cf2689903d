#include "compute_csp_mwm.h"

#include "ghost_range.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "neighbor.h"
#include "output.h"
#include "update.h"

#include <algorithm>
#include <cstring>

using namespace LAMMPS_NS;

namespace cspmwm {

constexpr size_t AXES = 9, COLUMNS = 1 + AXES;

ComputeCspMwm::ComputeCspMwm(LAMMPS *lmp, int narg, char **arg)
    : Compute(lmp, narg, arg), analysis_(lmp, std::string("Compute csp/mwm ") + id), list_(lmp) {
    Arguments arguments(lmp, "compute csp/mwm", narg, arg);
    analysis_.parse_n(arguments);
    while (!arguments.done()) parse_keyword(arguments);

    const cspmwm_options &options = analysis_.options;
    if (cspmwm_match(analysis_.workspace(), &options, 0, nullptr, nullptr, nullptr) ==
        CSPMWM_ERROR_SOLVER)
        arguments.fail("solver must be auto or astar/dual for N = " + std::to_string(options.n) +
                       "; astar and sweep need N <= 16");

    peratom_flag = 1;
    size_peratom_cols = axes_ ? COLUMNS : 0;
    comm_forward = 4;
    dynamic_group_allow = 1;
}

void ComputeCspMwm::parse_keyword(Arguments &arguments) {
    cspmwm_options &options = analysis_.options;
    if (arguments.accept("axes")) {
        axes_ = arguments.yes_or_no("axes");
    } else if (arguments.accept("normalize")) {
        options.normalize = arguments.yes_or_no("normalize");
    } else if (arguments.accept("fill")) {
        options.fill = arguments.number("fill", "a number");
    } else if (arguments.accept("solver")) {
        const std::string allowed = "auto, astar, astar/dual or sweep";
        if (cspmwm_solver_from_name(arguments.word("solver", allowed).c_str(), &options.solver))
            arguments.reject("solver", allowed);
    } else if (arguments.accept("search")) {
        const std::string search = arguments.word("search", "list or bins");
        if (search != "list" && search != "bins") arguments.reject("search", "list or bins");
        wants_list_ = search == "list";
    } else if (!analysis_.parse_keyword(arguments)) {
        arguments.reject_keyword("axes, cutoff, fill, neighbors, normalize, search and solver");
    }
}

void ComputeCspMwm::init() {
    analysis_.init();
    if (ghost_group(lmp) != 0 && ghost_group(lmp) != analysis_.neighbor_group())
        analysis_.fail("comm_modify group leaves some neighbors without ghosts; use 'comm_modify "
                       "group all', or give the same group to the keyword neighbors");
    choose_search();
    note_start_of_run();
}

void ComputeCspMwm::choose_search() {
    const std::string obstacle = wants_list_ ? list_.obstacle(analysis_.options.cutoff) : "";
    uses_list_ = wants_list_ && obstacle.empty();
    if (uses_list_) list_.request(this);
    if (!obstacle.empty() && obstacle != logged_obstacle_ && comm->me == 0)
        utils::logmesg(lmp, analysis_.label() + ": using search bins, because " + obstacle + "\n");
    logged_obstacle_ = obstacle;
}

// rerun calls init() for every frame, and that is still one run.
void ComputeCspMwm::note_start_of_run() {
    const bool next_frame =
        update->firststep == run_[0] && update->laststep == run_[1] && update->ntimestep > run_[2];
    if (!next_frame) warned_of_short_ = false;
    run_ = {update->firststep, update->laststep, update->ntimestep};
}

// The ghosts go into a copy, and are sent anew: LAMMPS's own lag behind a dynamic group and behind
// fixes that move atoms at the end of a step, and updating them could disturb the trajectory.
void ComputeCspMwm::gather_atoms(bool with_ghosts) {
    const size_t owned = atom->nlocal;
    atoms_.positions.resize(owned + (with_ghosts ? atom->nghost : 0));
    if (owned) std::memcpy(atoms_.positions.data(), atom->x[0], owned * sizeof(Vec));
    analysis_.assign_roles(atoms_, groupbit);
    if (with_ghosts)
        comm->forward_comm(this);
    else
        analysis_.add_halo(atoms_);
}

int ComputeCspMwm::pack_forward_comm(int count, int *indices, double *buffer, int wraps, int *pbc) {
    const Vec shift =
        wraps ? Cell(domain).shifted({}, {1.0 * pbc[0], 1.0 * pbc[1], 1.0 * pbc[2]}) : Vec{};
    for (int k = 0; k < count; k++, buffer += comm_forward) {
        for (int d = 0; d < 3; d++) buffer[d] = atoms_.positions[indices[k]][d] + shift[d];
        buffer[3] = atoms_.roles[indices[k]] & CSPMWM_NEIGHBOR;
    }
    return count * comm_forward;
}

void ComputeCspMwm::unpack_forward_comm(int count, int first, double *buffer) {
    for (int i = first; i < first + count; i++, buffer += comm_forward) {
        atoms_.positions[i] = to_vec(buffer);
        atoms_.roles[i] = static_cast<uint8_t>(buffer[3]);
    }
}

// Ghosts that cover the cutoff but not the skin do for as long as no atom needs the difference.
void ComputeCspMwm::check_reach() const {
    const double range = ghost_range(lmp) - (neighbor->ago > 0 ? neighbor->skin : 0);
    if (exceeds(reach_, range))
        analysis_.fail("neighbors are needed up to " + to_text(reach_) +
                       ", but the ghost atoms are complete only up to " + to_text(range) + "; " +
                       ghost_remedy(lmp, analysis_.options.cutoff));
}

// Between runs, commands move, add and delete atoms without updating ghosts or lists. The commands
// of `run every` count too: they come after the last step's thermo output.
bool ComputeCspMwm::between_runs() const {
    const bigint step = update->ntimestep;
    return update->whichflag == 0 ||
           (!update->setupflag && step == update->laststep && step == output->last_thermo);
}

void ComputeCspMwm::compute_peratom() {
    invoked_peratom = update->ntimestep;
    const bool in_run = !between_runs();
    gather_atoms(in_run);
    cspmwm_system system = atoms_.system();
    cspmwm_list list{};
    if (in_run && uses_list_) {
        list = list_.current(atoms_.positions, reach_);
        system.list = &list;
    }

    // Some styles copy as far as the ghosts, or take the address of a row on an empty rank.
    values_.assign(std::max(atom->nmax, 1), 0.0);
    directions_.assign(axes_ ? AXES * values_.size() : 0, 0.0);
    cspmwm_results results{};
    results.values = values_.data();
    results.axes = axes_ ? directions_.data() : nullptr;
    analysis_.run(system, results);
    reach_ = results.reach;
    if (in_run) check_reach();
    publish();

    if (results.short_count == 0 || warned_of_short_) return;
    warned_of_short_ = true;
    analysis_.warn(std::to_string(results.short_count) + " atoms have fewer than " +
                   std::to_string(analysis_.options.n) + " neighbors within " +
                   to_text(analysis_.options.cutoff) + ", and get the fill value " +
                   to_text(analysis_.options.fill));
}

void ComputeCspMwm::publish() {
    if (!axes_) {
        vector_atom = values_.data();
        return;
    }
    table_.resize(COLUMNS * values_.size());
    rows_.resize(values_.size());
    for (size_t i = 0; i < values_.size(); i++) {
        rows_[i] = &table_[COLUMNS * i];
        rows_[i][0] = values_[i];
        std::copy_n(&directions_[AXES * i], AXES, rows_[i] + 1);
    }
    array_atom = rows_.data();
}

double ComputeCspMwm::memory_usage() {
    const size_t doubles = values_.capacity() + directions_.capacity() + table_.capacity() +
                           rows_.capacity() + 3 * atoms_.positions.capacity();
    return static_cast<double>(doubles * sizeof(double) + atoms_.roles.capacity()) + list_.bytes();
}

} // namespace cspmwm
