// compute csp/mwm: parse, gather, call the core, publish.
#include "compute_csp_mwm.h"

#include "host/hooks.h"

using namespace LAMMPS_NS;

namespace cspmwm {

constexpr size_t AXES = 9, COLUMNS = 1 + AXES;

ComputeCspMwm::ComputeCspMwm(LAMMPS *lmp, int narg, char **arg)
    : Compute(lmp, narg, arg), reporter_(lmp, std::string("Compute csp/mwm ") + id), owned_(lmp),
      run_(lmp), settings_(lmp, reporter_), list_(lmp, reporter_), ranks_(world, reporter_),
      division_(lmp, ranks_, reporter_) {
    Arguments arguments(lmp, "compute csp/mwm", narg, arg);
    settings_.parse_n(arguments);
    while (!arguments.done()) parse_keyword(arguments);

    const CspOptions &options = settings_.options;
    if (cspmwm_match(division_.workspace(), &options, 0, nullptr, nullptr, nullptr) ==
        CSPMWM_ERROR_SOLVER)
        arguments.fail("solver must be auto or astar/dual for N = " + std::to_string(options.n) +
                       "; astar and sweep need N <= 16");

    peratom_flag = 1;
    size_peratom_cols = axes_ ? COLUMNS : 0;
    dynamic_group_allow = 1;
    set_reading(this);
}

void ComputeCspMwm::parse_keyword(Arguments &arguments) {
    CspOptions &options = settings_.options;
    if (arguments.accept("axes")) {
        axes_ = arguments.yes_or_no("axes");
    } else if (arguments.accept("normalize")) {
        options.normalize = arguments.yes_or_no("normalize");
    } else if (arguments.accept("solver")) {
        const std::string allowed = "auto, astar, astar/dual or sweep";
        if (cspmwm_solver_from_name(arguments.word("solver", allowed).c_str(), &options.solver))
            arguments.reject("solver", allowed);
    } else if (arguments.accept("search")) {
        list_.search = static_cast<Search>(arguments.choice("search", {"auto", "list", "bins"}));
    } else if (!settings_.parse_keyword(arguments)) {
        arguments.reject_keyword("axes, cutoff, fill, neighbors, normalize, search and solver");
    }
}

void ComputeCspMwm::init() {
    settings_.init();
    list_.init(this, settings_.usual_cutoff());
    if (run_.starts_anew()) warned_of_short_ = false;
}

void ComputeCspMwm::compute_peratom() {
    invoked_peratom = run_.step();
    const CspOptions options = settings_.current();
    // The core sets the value of every member, so the group "all" leaves none to clear. Clearing
    // would take one thread, and draw the array out of the others' caches.
    if (igroup != 0) values_.clear();
    values_.resize(owned_.slots());
    directions_.assign(axes_ ? AXES * values_.size() : 0, 0.0);
    cspmwm_results results{};
    results.values = values_.data();
    results.axes = axes_ ? directions_.data() : nullptr;

    owned_.copy_roles(atoms_.roles, groupbit, settings_.neighbor_bit());
    division_.evaluate(list_, options, atoms_, results);
    publish();
    if (division_.found_short() && !warned_of_short_) warn_of_short(options, results);
}

void ComputeCspMwm::warn_of_short(const CspOptions &options, const cspmwm_results &results) {
    warned_of_short_ = true;
    reporter_.warn(to_text(ranks_.sum(static_cast<double>(results.short_count))) +
                   " atoms have fewer than " + std::to_string(options.n) + " neighbors within " +
                   to_text(options.cutoff) + ", and get the fill value " + to_text(options.fill) +
                   "; the keyword cutoff sets how far to look");
}

void ComputeCspMwm::publish() {
    if (!axes_) {
        vector_atom = values_.data();
        return;
    }
    table_.resize(values_.size(), COLUMNS);
    table_.fill([&](size_t i, size_t k) { return k ? directions_[AXES * i + k - 1] : values_[i]; });
    array_atom = table_.rows();
}

double ComputeCspMwm::memory_usage() {
    const size_t doubles =
        values_.capacity() + directions_.capacity() + 3 * atoms_.positions.capacity();
    return static_cast<double>(doubles * sizeof(double) + atoms_.roles.capacity()) + list_.bytes() +
           table_.bytes();
}

} // namespace cspmwm
