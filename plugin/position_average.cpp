#include "position_average.h"

#include "atom.h"

#include <cmath>

using namespace LAMMPS_NS;

namespace cspmwm {

void PositionAverage::restart() {
    for (int i = 0; i < atom->nlocal; i++) tracks[i] = {};
}

inline Vec PositionAverage::unwrapped(int i) const {
    const imageint image = atom->image[i];
    const imageint crossings[] = {image & IMGMASK, image >> IMGBITS & IMGMASK,
                                  image >> IMG2BITS & IMGMASK};
    Vec at = cell_.to_lattice(to_vec(atom->x[i]));
    for (int d = 0; d < 3; d++)
        if (cell_.periodic[d]) at[d] += static_cast<double>(crossings[d] - IMGMAX);
    return at;
}

void PositionAverage::sample() {
    follow_box();
    // Image flags wrap around. Without them, assume that no atom went half a box.
    const double period = trusts_images_ ? IMGMASK + 1.0 : 1.0;
    trusts_images_ = true;

    const int nlocal = atom->nlocal;
    std::array<double, 4> mine{}, all{}; // the sum of the moves, and their number
    for (int i = 0; i < nlocal; i++) {
        Track &track = tracks[i];
        const Vec at = unwrapped(i);
        if (track.samples > 0) {
            for (int d = 0; d < 3; d++) {
                double move = at[d] - track.last[d];
                if (std::fabs(move) > period / 2 && cell_.periodic[d])
                    move -= period * std::round(move / period);
                track.lag[d] -= track.samples * move;
                mine[d] += move;
            }
            mine[3]++;
        }
        track.last = at;
    }

    MPI_Allreduce(mine.data(), all.data(), 4, MPI_DOUBLE, MPI_SUM, world);
    Vec drift{};
    // One non-finite atom must not spoil the others, so that the error can name it.
    if (all[3] > 0 && std::isfinite(all[0] + all[1] + all[2]))
        drift = {all[0] / all[3], all[1] / all[3], all[2] / all[3]};
    for (int i = 0; i < nlocal; i++) {
        for (int d = 0; d < 3; d++) tracks[i].lag[d] += tracks[i].samples * drift[d];
        tracks[i].samples++;
    }
}

std::vector<Vec> PositionAverage::positions() const {
    std::vector<Vec> means(atom->nlocal);
    for (int i = 0; i < atom->nlocal; i++) {
        Vec lag = tracks[i].lag;
        for (double &part : lag) part /= tracks[i].samples;
        means[i] = cell_.shifted(to_vec(atom->x[i]), lag);
    }
    return means;
}

// A flip adds whole edges to the later ones: b += m a and c += n a + p b.
void PositionAverage::follow_box() {
    const Cell old = cell_;
    cell_ = Cell(domain);
    if (cell_.periodic != old.periodic) restart();
    const auto added = [&](int edge, int to) {
        const bool both = cell_.periodic[edge] && cell_.periodic[to];
        return both ? std::round(old.to_lattice(cell_.edge[to])[edge]) : 0;
    };
    const double m = added(0, 1), n = added(0, 2), p = added(1, 2);
    if (m == 0 && n == 0 && p == 0) return;
    for (int i = 0; i < atom->nlocal; i++)
        for (Vec *s : {&tracks[i].last, &tracks[i].lag}) {
            (*s)[1] -= p * (*s)[2];
            (*s)[0] -= m * (*s)[1] + n * (*s)[2];
        }
}

} // namespace cspmwm
