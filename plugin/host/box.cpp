// The simulation box at one moment, and this rank's part of it.
#include "box.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "info.h"
#include "neighbor.h"

#include <algorithm>
#include <cfloat>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

Vec point_at(const Domain *domain, const std::array<double, 9> &edges, const Vec &fractions) {
    Vec point = to_vec(domain->boxlo);
    for (size_t k = 0; k < 3; k++)
        for (size_t d = 0; d < 3; d++) point[d] += fractions[k] * edges[3 * k + d];
    return point;
}

// Kokkos can keep positions as floats. Each end of a bond is then off by up to half a unit in the
// last place, along each axis.
double rounding_of(const LAMMPS *lmp) {
    if (!lmp->kokkos || !(Info::has_accelerator_feature("KOKKOS", "precision", "mixed") ||
                          Info::has_accelerator_feature("KOKKOS", "precision", "single")))
        return 0;
    const Domain *domain = lmp->domain;
    const double *low = domain->triclinic ? domain->boxlo_bound : domain->boxlo;
    const double *high = domain->triclinic ? domain->boxhi_bound : domain->boxhi;
    Vec largest;
    for (int d = 0; d < 3; d++) largest[d] = std::max(std::fabs(low[d]), std::fabs(high[d]));
    return FLT_EPSILON * mwm_norm(largest.data());
}

} // namespace

Box::Box(const LAMMPS *lmp, const Reporter &reporter)
    : skin(lmp->neighbor->skin), atoms(static_cast<double>(lmp->atom->natoms)),
      threads(lmp->comm->nthreads) {
    const Domain *domain = lmp->domain;
    const double tilt = domain->triclinic ? 1 : 0;
    edges = {
        domain->xprd,      0,           0, tilt * domain->xy, domain->yprd, 0, tilt * domain->xz,
        tilt * domain->yz, domain->zprd};
    for (int k = 0; k < 3; k++) periodic[k] = k < domain->dimension && domain->periodicity[k];
    const cspmwm_system empty = system(0, nullptr);
    if (const cspmwm_status status = mwm_lattice_as_given(&empty, &lattice))
        reporter.fail(cspmwm_status_message(status));
    middle = point_at(domain, edges, {0.5, 0.5, 0.5});
    for (int d = 0; d < lattice.periodic; d++)
        origin[d] = mwm_dot(lattice.inverse[d], domain->boxlo);

    rounding = rounding_of(lmp);

    const double *low = domain->triclinic ? domain->sublo_lamda : domain->sublo;
    const double *high = domain->triclinic ? domain->subhi_lamda : domain->subhi;
    subdomain = mwm_empty_box();
    for (int corner = 0; corner < 8; corner++) {
        Vec point, at;
        for (int d = 0; d < 3; d++) point[d] = corner >> d & 1 ? high[d] : low[d];
        if (domain->triclinic) point = point_at(domain, edges, point);
        mwm_lattice_coordinates(&lattice, point.data(), at.data());
        for (int d = 0; d < 3; d++) at[d] -= origin[d];
        mwm_enclose(&subdomain, at.data(), at.data());
    }
}

cspmwm_system Box::system(size_t count, const double *positions) const {
    cspmwm_system system{};
    system.count = count;
    system.positions = positions;
    system.cell = edges.data();
    std::copy(periodic.begin(), periodic.end(), system.periodic);
    return system;
}

Vec Box::span_of(double distance) const {
    Vec span;
    for (int d = 0; d < 3; d++) span[d] = distance * mwm_norm(lattice.inverse[d]);
    return span;
}

} // namespace cspmwm
