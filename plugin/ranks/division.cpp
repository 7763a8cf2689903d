// The core's calls on the atoms of all ranks, with their errors and warnings.
#include "division.h"

#include "host/box.h"

using namespace LAMMPS_NS;

namespace cspmwm {

Division::Division(LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter)
    : lmp_(lmp), run_(lmp), owned_(lmp), ranks_(ranks), reporter_(reporter),
      workspace_(nullptr, cspmwm_workspace_free), division_(nullptr, mwm_division_free) {
    cspmwm_workspace *workspace = nullptr;
    cspmwm_status status = cspmwm_workspace_new(&workspace);
    workspace_.reset(workspace);
    if (!status) division_.reset(mwm_division_new(workspace, &ranks.processes()));
    if (!status && !division_) status = CSPMWM_ERROR_MEMORY;
    check(static_cast<cspmwm_status>(ranks_.max(status)));
}

void Division::check(cspmwm_status status) const {
    if (!status) return;
    std::string cause = cspmwm_status_message(status);
    if (status == CSPMWM_ERROR_MEMORY) ranks_.fail_for_memory();
    if (status == CSPMWM_ERROR_HALO && findings().option)
        cause = "looking as far as " + to_text(findings().range) +
                " takes in too many periodic images; give a smaller " + findings().option;
    if (status == CSPMWM_ERROR_NONFINITE) {
        const size_t bad = findings().bad_atom;
        const double id =
            ranks_.max(bad < owned_.count() ? static_cast<double>(owned_.ids()[bad]) : 0);
        if (id > 0) cause += ": atom " + to_text(id) + " at step " + std::to_string(run_.step());
    }
    reporter_.fail(cause);
}

void Division::warn_of_ties(int n) {
    if (!findings().any_tied || warned_of_ties_) return;
    warned_of_ties_ = true;
    reporter_.warn("N = " + std::to_string(n) +
                   " splits a shell of equally distant neighbors for " +
                   to_text(ranks_.sum(static_cast<double>(findings().tied_count))) +
                   " atoms; the tie is broken by direction, so other programs may differ");
}

bool Division::try_list(HostList &list, const CspOptions &options, Atoms &atoms,
                        cspmwm_results &results) {
    const std::optional<HostList::Evidence> evidence = list.offer(atoms, reach_);
    if (!evidence) return false;
    cspmwm_system system = atoms.system();
    system.list = &evidence->list;
    mwm_ghosts ghosts{evidence->shortfall < evidence->range ? &system : nullptr, evidence->range,
                      evidence->shortfall, evidence->length};
    const bool reached =
        mwm_csp_with_ghosts(division_.get(), &ghosts, &options, options.crystal, &results);
    list.note_length(ghosts.length);
    return reached;
}

void Division::evaluate(HostList &list, const CspOptions &options, Atoms &atoms,
                        cspmwm_results &results) {
    if (!try_list(list, options, atoms, results)) {
        const mwm_domain domain = domain_of(lmp_);
        cspmwm_system owned = owned_.system_in(domain.shape);
        owned.roles = atoms.roles.data();
        check(
            mwm_divided_csp(division_.get(), &domain, &options, options.crystal, &owned, &results));
    }
    reach_ = results.reach;
    warn_of_ties(options.n);
}

void Division::detect(const mwm_settings &settings, const mwm_atoms &atoms, const mwm_past &past,
                      mwm_output &output) {
    const mwm_domain domain = domain_of(lmp_);
    check(mwm_detect(division_.get(), &domain, &settings, &atoms, &past, &output));
    warn_of_ties(settings.options.n);
}

} // namespace cspmwm
