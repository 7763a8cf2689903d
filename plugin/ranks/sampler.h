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

    // Collective. before: the box of the sample before.
    void add(const Box &box, const Box::Shape &before, bool opens, cspmwm_average *averages) const;
    // Right after add().
    void replace_by_means(const Box &box, const cspmwm_average *averages, Atoms &atoms) const;

  private:
    Owned owned_;
    const Ranks &ranks_;
};

} // namespace cspmwm
#endif
