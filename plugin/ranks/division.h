// The core's calls on the atoms of all ranks, with their errors and warnings.
#ifndef CSPMWM_DIVISION_H
#define CSPMWM_DIVISION_H

#include "host/list.h"
#include "host/owned.h"
#include "host/run.h"
#include "ranks.h"

#include <memory>

namespace cspmwm {

// Every method is collective.
class Division {
  public:
    Division(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter);

    // Of the owned atoms, whose roles are given. From LAMMPS's list if that is on offer and proves
    // to reach; else from the core's own halo, which is right at any moment.
    void evaluate(HostList &list, const CspOptions &options, Atoms &atoms, cspmwm_results &results);
    void detect(const mwm_settings &settings, const mwm_atoms &atoms, const mwm_past &past,
                mwm_output &output);

    // On any rank, at the last call.
    bool found_short() const { return findings().any_short; }
    cspmwm_workspace *workspace() const { return workspace_.get(); }
    // Of one of the core's collective calls. Stops all ranks at an error.
    void check(cspmwm_status status) const;

  private:
    const mwm_findings &findings() const { return *mwm_division_findings(division_.get()); }
    bool try_list(HostList &list, const CspOptions &options, Atoms &atoms, cspmwm_results &results);
    void warn_of_ties(int n);

    LAMMPS_NS::LAMMPS *lmp_;
    Run run_;
    Owned owned_;
    const Ranks &ranks_;
    const Reporter &reporter_;
    std::unique_ptr<cspmwm_workspace, void (*)(cspmwm_workspace *)> workspace_;
    std::unique_ptr<mwm_division, void (*)(mwm_division *)> division_;
    double reach_ = 0; // of the last evaluation
    bool warned_of_ties_ = false;
};

} // namespace cspmwm
#endif
