// compute csp/mwm; see docs/compute_csp_mwm.md.
#ifndef CSPMWM_COMPUTE_CSP_MWM_H
#define CSPMWM_COMPUTE_CSP_MWM_H

#include "host/csp_settings.h"
#include "host/run.h"
#include "ranks/division.h"
#include "table.h"

#include "compute.h"

namespace cspmwm {

class ComputeCspMwm : public LAMMPS_NS::Compute {
  public:
    ComputeCspMwm(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);

    void init() override;
    void init_list(int, LAMMPS_NS::NeighList *list) override { list_.init_list(list); }
    void setup() override { list_.setup(); }
    void compute_peratom() override;
    double memory_usage() override;

  private:
    void parse_keyword(Arguments &arguments);
    void warn_of_short(const CspOptions &options, const cspmwm_results &results);
    void publish();

    Reporter reporter_;
    Owned owned_;
    Run run_;
    CspSettings settings_;
    HostList list_;
    Ranks ranks_;
    Division division_;
    bool axes_ = false, warned_of_short_ = false;

    Atoms atoms_;
    std::vector<double> values_, directions_;
    Table table_;
};

} // namespace cspmwm
#endif
