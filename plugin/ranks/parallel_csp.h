// The CSP of the atoms of all ranks. Each evaluation goes ahead on what was true last time, and one
// reduction then tells whether that still held. If not, it is done again.
#ifndef CSPMWM_PARALLEL_CSP_H
#define CSPMWM_PARALLEL_CSP_H

#include "halo.h"
#include "host/list.h"
#include "host/owned.h"
#include "host/run.h"

#include <memory>

namespace cspmwm {

// Every method is collective. They take the owned atoms, and leave in the results this rank's
// counts, and the reach over all ranks.
class ParallelCsp {
  public:
    ParallelCsp(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter);

    // Right at any moment. Returns the halo, which it has appended to the atoms.
    Halo with_halo(const Box &box, CspOptions options, Atoms &atoms, cspmwm_results &results);
    // False, with the atoms as they were, if the list is not on offer or proves not to reach.
    bool with_list(HostList &list, const CspOptions &options, Atoms &atoms,
                   cspmwm_results &results);
    // On any rank, at the last evaluation.
    bool found_short() const { return found_short_; }

    // For points that with_halo() has just seen.
    const Territories &territories() const { return territories_; }
    cspmwm_workspace *workspace() const { return workspace_.get(); }
    // Stops all ranks if any has an error.
    void check(cspmwm_status status) const;

  private:
    enum { STATUS, BAD_ATOM, SHORT, TIED, REACH, DOUBT, LENGTH, FINDINGS };
    using Findings = std::array<double, FINDINGS>;

    Findings evaluate(const CspOptions &options, const cspmwm_system &system,
                      cspmwm_results &results) const;
    Findings agree(const Findings &mine) const;
    void accept(const Findings &all, int n, cspmwm_results &results);
    bool has_seen_all(const Box &box, const Atoms &atoms, double depth) const;

    Run run_;
    Owned owned_;
    const Ranks &ranks_;
    const Reporter &reporter_;
    std::unique_ptr<cspmwm_workspace, void (*)(cspmwm_workspace *)> workspace_;
    Territories territories_;
    double reach_ = 0, depth_ = 0; // of the last evaluation, and for the next halo
    bool found_short_ = false, warned_of_ties_ = false;
};

} // namespace cspmwm
#endif
