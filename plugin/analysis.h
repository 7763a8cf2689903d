// What both styles share: N, `cutoff` and `neighbors`, and the call of the core on all ranks.
#ifndef CSPMWM_ANALYSIS_H
#define CSPMWM_ANALYSIS_H

#include "arguments.h"
#include "cell.h"

#include "cspmwm.h"

#include <memory>

namespace cspmwm {

// The owned atoms, then those of other ranks and periodic images.
struct Atoms {
    std::vector<Vec> positions;
    std::vector<uint8_t> roles;

    cspmwm_system system() const;
};

class Analysis : protected LAMMPS_NS::Pointers {
  public:
    // The label starts every message.
    Analysis(LAMMPS_NS::LAMMPS *lmp, std::string label);

    cspmwm_options options = cspmwm_default_options();

    void parse_n(Arguments &arguments);
    // False if the next keyword is not one of the shared ones.
    bool parse_keyword(Arguments &arguments);
    void init();
    void require_ghosts_for(const std::string &keyword, double distance) const;

    const std::string &label() const { return label_; }
    int neighbor_group() const { return neighbor_group_; }
    cspmwm_workspace *workspace() const { return workspace_.get(); }

    // Sets the owned atoms' roles; the centres are those with the group bit.
    void assign_roles(Atoms &atoms, int groupbit) const;

    // The rest are collective, so that an error on one rank stops all.
    // Appends the neighbours within the cutoff without LAMMPS's ghosts, which may not be current.
    void add_halo(Atoms &atoms) const;
    // Leaves in results the counts and the reach over all ranks.
    void run(const cspmwm_system &system, cspmwm_results &results);
    void check(cspmwm_status status, LAMMPS_NS::tagint bad_atom = 0) const;
    void check_positions(const std::vector<Vec> &owned) const;

    [[noreturn]] void fail(const std::string &cause) const;
    void warn(const std::string &text) const;

  private:
    std::string label_;
    double given_cutoff_ = 0;
    std::string neighbor_name_ = "all";
    int neighbor_group_ = 0;
    bool warned_of_ties_ = false;
    std::unique_ptr<cspmwm_workspace, void (*)(cspmwm_workspace *)> workspace_;
};

} // namespace cspmwm
#endif
