// Lets the fix see what its computes name, so that it can leave out work that none needs.
#ifndef CSPMWM_DEMAND_H
#define CSPMWM_DEMAND_H

#include "host/core.h"
#include "host/hooks.h"

#include <algorithm>

namespace cspmwm {

class DemandingCompute : public LAMMPS_NS::Compute {
  public:
    using Compute::Compute;
    virtual bool needs(const std::string &fix_id, mwm_need need) const = 0;
};

inline bool any_compute_needs(const LAMMPS_NS::LAMMPS *lmp, const std::string &fix_id,
                              mwm_need need) {
    const std::vector<LAMMPS_NS::Compute *> computes = all_computes(lmp);
    return std::any_of(computes.begin(), computes.end(), [&](const LAMMPS_NS::Compute *compute) {
        const auto *demand = dynamic_cast<const DemandingCompute *>(compute);
        return demand && demand->needs(fix_id, need);
    });
}

} // namespace cspmwm
#endif
