// Adds the owned atoms' positions to their running means.
#ifndef CSPMWM_SAMPLER_H
#define CSPMWM_SAMPLER_H

#include "host/box.h"
#include "host/owned.h"
#include "ranks.h"

namespace cspmwm {

class Sampler {
  public:
    Sampler(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks) : owned_(lmp), ranks_(ranks) {}

    // Collective.
    void add(const Box &box, bool opens, cspmwm_average *averages);
    // The box of a sample that is to count.
    void remember(const Box &box) { previous_ = box; }
    // Right after add().
    void replace_by_means(const Box &box, const cspmwm_average *averages, Atoms &atoms) const;

  private:
    Owned owned_;
    const Ranks &ranks_;
    Box previous_;
};

} // namespace cspmwm
#endif
