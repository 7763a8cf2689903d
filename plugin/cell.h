// The simulation box as a basis. An open direction gets a fixed unit vector in place of its box
// edge, so that a shrink-wrapped boundary does not rescale the coordinates.
#ifndef CSPMWM_CELL_H
#define CSPMWM_CELL_H

#include "pointers.h"

#include <array>

namespace cspmwm {

using Vec = std::array<double, 3>;

struct Cell {
    explicit Cell(const LAMMPS_NS::Domain *domain);

    std::array<bool, 3> periodic{};
    std::array<Vec, 3> edge{}; // edge[k][d] is 0 for d > k, as in LAMMPS

    Vec to_lattice(const Vec &x) const {
        const double c = x[2] * per_edge_[2];
        const double b = (x[1] - c * edge[2][1]) * per_edge_[1];
        return {(x[0] - b * edge[1][0] - c * edge[2][0]) * per_edge_[0], b, c};
    }

    // x, moved by s in lattice coordinates.
    Vec shifted(const Vec &x, const Vec &s) const {
        return {x[0] + (s[0] * edge[0][0] + s[1] * edge[1][0] + s[2] * edge[2][0]),
                x[1] + (s[1] * edge[1][1] + s[2] * edge[2][1]), x[2] + s[2] * edge[2][2]};
    }

    // The most that each lattice coordinate changes over a distance.
    Vec span_of(double distance) const;

  private:
    Vec per_edge_{};
};

// The point at these fractions of LAMMPS's box.
Vec box_point(const LAMMPS_NS::Domain *domain, const Vec &fractions);

inline Vec to_vec(const double *x) { return {x[0], x[1], x[2]}; }

} // namespace cspmwm
#endif
