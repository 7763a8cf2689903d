// compute csp/defects, csp/defects/atom and csp/defects/local; see docs/compute_csp_defects.md.
#ifndef CSPMWM_COMPUTE_CSP_DEFECTS_H
#define CSPMWM_COMPUTE_CSP_DEFECTS_H

#include "fix_csp_defects.h"
#include "host/core.h"
#include "host/hooks.h"

#include "compute.h"

namespace cspmwm {

// Gives some quantities of a fix's latest output. None of the three notes the step on which it was
// invoked, so the library asks again even if the fix has made another output on that step.
class ComputeByName : public LAMMPS_NS::Compute {
  public:
    void init() override { source(); }
    double memory_usage() override { return values_.bytes(); }

  protected:
    // table: MWM_TABLES if the command names it.
    ComputeByName(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg, mwm_table_id table);

    // The fix is looked up at each use, since it can be removed or replaced at any time.
    const FixCspDefects &source() const;
    // LAMMPS's count of columns, which is 0 for a vector.
    int array_columns() const {
        return columns_.size() == 1 ? 0 : static_cast<int>(columns_.size());
    }

    mwm_table_id table_;
    std::vector<size_t> columns_;
    Table values_;

  private:
    // Those that the fix can give, or with none, all.
    std::vector<std::string> names(const FixCspDefects *fix) const;
    mwm_need need_of(size_t column) const {
        return static_cast<mwm_need>(mwm_quantities_of(table_)->all[column].needs);
    }

    Reporter reporter_;
    std::string fix_id_;
};

class ComputeCspDefects : public ComputeByName {
  public:
    ComputeCspDefects(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    void compute_vector() override;
    double compute_scalar() override;
};

class ComputeCspDefectsAtom : public ComputeByName {
  public:
    ComputeCspDefectsAtom(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    void compute_peratom() override;
};

class ComputeCspDefectsLocal : public ComputeByName {
  public:
    ComputeCspDefectsLocal(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);
    void compute_local() override;
};

} // namespace cspmwm
#endif
