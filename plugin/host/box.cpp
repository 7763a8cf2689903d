// The simulation box at one moment, and this rank's part of it.
#include "box.h"

#include "atom.h"
#include "domain.h"
#include "info.h"
#include "neighbor.h"

#include <algorithm>
#include <cfloat>
#include <numeric>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

Vec point_at(const Domain *domain, const double *edges, const Vec &fractions) {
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
    return FLT_EPSILON *
           std::sqrt(std::inner_product(largest.begin(), largest.end(), largest.begin(), 0.0));
}

} // namespace

mwm_domain domain_of(const LAMMPS *lmp) {
    const Domain *domain = lmp->domain;
    const double tilt = domain->triclinic ? 1 : 0;
    mwm_domain box{{{domain->xprd, 0, 0, tilt * domain->xy, domain->yprd, 0, tilt * domain->xz,
                     tilt * domain->yz, domain->zprd},
                    {}},
                   {domain->boxlo[0], domain->boxlo[1], domain->boxlo[2]},
                   {},
                   lmp->neighbor->skin,
                   rounding_of(lmp),
                   static_cast<double>(lmp->atom->natoms)};
    for (int k = 0; k < 3; k++)
        box.shape.periodic[k] = k < domain->dimension && domain->periodicity[k];

    const double *low = domain->triclinic ? domain->sublo_lamda : domain->sublo;
    const double *high = domain->triclinic ? domain->subhi_lamda : domain->subhi;
    for (int corner = 0; corner < 8; corner++) {
        Vec point;
        for (int d = 0; d < 3; d++) point[d] = corner >> d & 1 ? high[d] : low[d];
        if (domain->triclinic) point = point_at(domain, box.shape.edges, point);
        std::copy(point.begin(), point.end(), box.subdomain[corner]);
    }
    return box;
}

} // namespace cspmwm
