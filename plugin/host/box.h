// The simulation box at one moment, and this rank's part of it.
#ifndef CSPMWM_BOX_H
#define CSPMWM_BOX_H

#include "core.h"
#include "reporter.h"

namespace cspmwm {

struct Box {
    // What must be remembered of a box to follow it.
    struct Shape {
        std::array<double, 9> edges{};
        std::array<bool, 3> periodic{};
    };

    Box(const LAMMPS_NS::LAMMPS *lmp, const Reporter &reporter);

    std::array<double, 9> edges{};
    std::array<bool, 3> periodic{};
    mwm_lattice lattice{};
    Vec middle{};
    Vec origin{};        // the low corner's periodic coordinates, which a barostat changes
    mwm_box subdomain{}; // in lattice coordinates, less the origin
    double skin = 0;     // atoms stay within half of it of their subdomain, as a rule
    double rounding = 0; // the most that single precision can have changed a distance
    double atoms = 0;    // in the whole box
    int threads = 1;     // of this rank

    Shape shape() const { return {edges, periodic}; }
    // The periodic system of these positions.
    cspmwm_system system(size_t count, const double *positions) const;
    // The most that each lattice coordinate changes over a distance.
    Vec span_of(double distance) const;
};

} // namespace cspmwm
#endif
