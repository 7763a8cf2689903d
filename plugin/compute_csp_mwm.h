// compute csp/mwm; see docs/compute_csp_mwm.md.
#ifndef CSPMWM_COMPUTE_CSP_MWM_H
#define CSPMWM_COMPUTE_CSP_MWM_H

#include "analysis.h"
#include "host_list.h"

#include "compute.h"

namespace cspmwm {

class ComputeCspMwm : public LAMMPS_NS::Compute {
  public:
    ComputeCspMwm(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);

    void init() override;
    void init_list(int, LAMMPS_NS::NeighList *list) override { list_.receive(list); }
    void compute_peratom() override;
    int pack_forward_comm(int count, int *indices, double *buffer, int wraps, int *pbc) override;
    void unpack_forward_comm(int count, int first, double *buffer) override;
    double memory_usage() override;

  private:
    void parse_keyword(Arguments &arguments);
    void choose_search();
    void note_start_of_run();
    bool between_runs() const;
    void gather_atoms(bool with_ghosts);
    void check_reach() const;
    void publish();

    Analysis analysis_;
    HostList list_;
    bool axes_ = false, wants_list_ = true, uses_list_ = false;
    std::string logged_obstacle_;
    bool warned_of_short_ = false;
    std::array<LAMMPS_NS::bigint, 3> run_{-1, -1, -1}; // first, last and current step at init()

    Atoms atoms_;
    double reach_ = 0; // of the last evaluation
    std::vector<double> values_, directions_, table_;
    std::vector<double *> rows_;
};

} // namespace cspmwm
#endif
