// Adds the owned atoms' positions to their running means.
#include "sampler.h"

#include <algorithm>

namespace cspmwm {

// The core's calls cannot fail here: Box has checked the cell.
void Sampler::add(const Box &box, const Box::Shape &before, bool opens,
                  cspmwm_average *averages) const {
    // Coordinates mean something else once a boundary has opened or closed.
    const bool restarts = opens || box.periodic != before.periodic;
    if (restarts) std::fill_n(averages, owned_.count(), cspmwm_average{});
    const cspmwm_system system = box.system(owned_.count(), owned_.positions());
    const double *previous = restarts ? nullptr : before.edges.data();
    cspmwm_drift drift{};
    if (!restarts) {
        cspmwm_average_drift(&system, previous, averages, &drift);
        ranks_.add_up(drift.sums, std::size(drift.sums));
    }
    cspmwm_average_add(&system, previous, &drift, averages);
}

void Sampler::replace_by_means(const Box &box, const cspmwm_average *averages, Atoms &atoms) const {
    const cspmwm_system system = box.system(owned_.count(), owned_.positions());
    cspmwm_average_positions(&system, averages, flat(atoms.positions));
}

} // namespace cspmwm
