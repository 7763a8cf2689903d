#include "cell.h"

#include "domain.h"

#include <cmath>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

std::array<Vec, 3> box_edges(const Domain *domain) {
    const double tilt = domain->triclinic ? 1 : 0;
    return {{{domain->xprd, 0, 0},
             {tilt * domain->xy, domain->yprd, 0},
             {tilt * domain->xz, tilt * domain->yz, domain->zprd}}};
}

} // namespace

Cell::Cell(const Domain *domain) : edge(box_edges(domain)) {
    for (int k = 0; k < 3; k++) {
        periodic[k] = k < domain->dimension && domain->periodicity[k];
        if (!periodic[k]) {
            edge[k] = {};
            edge[k][k] = 1;
        }
        per_edge_[k] = 1 / edge[k][k];
    }
}

Vec Cell::span_of(double distance) const {
    const Vec x = to_lattice({distance, 0, 0}), y = to_lattice({0, distance, 0}),
              z = to_lattice({0, 0, distance});
    Vec span;
    for (int d = 0; d < 3; d++) span[d] = std::hypot(x[d], y[d], z[d]);
    return span;
}

Vec box_point(const Domain *domain, const Vec &fractions) {
    const std::array<Vec, 3> edges = box_edges(domain);
    Vec point = to_vec(domain->boxlo);
    for (int k = 0; k < 3; k++)
        for (int d = 0; d < 3; d++) point[d] += fractions[k] * edges[k][d];
    return point;
}

} // namespace cspmwm
