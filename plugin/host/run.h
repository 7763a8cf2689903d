// Where LAMMPS is in time.
#ifndef CSPMWM_RUN_H
#define CSPMWM_RUN_H

#include "pointers.h"

#include <array>

namespace cspmwm {

class Run : protected LAMMPS_NS::Pointers {
  public:
    explicit Run(LAMMPS_NS::LAMMPS *lmp) : Pointers(lmp) {}

    LAMMPS_NS::bigint step() const;
    LAMMPS_NS::bigint first_step() const;
    LAMMPS_NS::bigint last_step() const;
    // Of dynamics, in the run that is ending; none in a minimisation.
    int steps_done() const;
    bool is_from_restart() const;
    // Since LAMMPS started, or was cleared.
    bool has_run() const;
    double start_time() const { return lmp->initclock; }
    std::string units() const;
    bool has_full_timer() const;
    // Call from init(). False for the later frames of a rerun, which calls init() for each.
    bool starts_anew();

  private:
    std::array<LAMMPS_NS::bigint, 3> at_init_{-1, -1, -1}; // first, last and current step
};

} // namespace cspmwm
#endif
