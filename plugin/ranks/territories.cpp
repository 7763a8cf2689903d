// Where each rank's points lie, and which ranks are near enough to need them.
#include "territories.h"

#include <algorithm>

namespace cspmwm {
namespace {

// The core's limit on periodic images, here for each rank.
constexpr double FREE_IMAGES = 1 << 22, IMAGES_PER_ATOM = 64;

mwm_box moved(mwm_box box, const Vec &by, const Vec &margin = {}) {
    for (int d = 0; d < 3; d++) {
        box.low[d] += by[d] - margin[d];
        box.high[d] += by[d] + margin[d];
    }
    return box;
}

Vec difference(const Vec &a, const Vec &b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

} // namespace

void Territories::draw(const Box &box, std::vector<Vec> &points, double range) {
    const mwm_box subdomain = moved(box.subdomain, box.origin);
    mwm_box home = mwm_gather_home(&box.lattice, &subdomain, points.size(), flat(points));
    mwm_enclose(&home, subdomain.low, subdomain.high);
    Vec slack = box.span_of(std::min(box.skin / 2, range / 4) + range / 16);
    // However short the range, the slack must outweigh rounding.
    for (int d = 0; d < 3; d++)
        slack[d] += 1e-9 * (std::fabs(home.low[d]) + std::fabs(home.high[d]));
    homes_ = ranks_.share<mwm_box>({moved(home, difference({}, box.origin), slack)});

    periodic_ = box.periodic;
    whole_ = mwm_empty_box();
    widest_ = {};
    for (const mwm_box &other : homes_) {
        mwm_enclose(&whole_, other.low, other.high);
        for (int d = 0; d < 3; d++) widest_[d] = std::max(widest_[d], other.high[d] - other.low[d]);
    }
}

bool Territories::bring_home(const Box &box, std::vector<Vec> &points) const {
    const mwm_box home = this->home(box);
    return mwm_bring_home(&box.lattice, &home, points.size(), flat(points), box.threads);
}

bool Territories::has_few_images(const Box &box, const Vec &margin) const {
    double boxes = 1;
    for (int d = 0; d < box.lattice.periodic; d++) boxes *= widest_[d] + 2 * margin[d];
    const double atoms = std::max(box.atoms, 1.0);
    return boxes * atoms <= FREE_IMAGES + IMAGES_PER_ATOM * atoms;
}

Territories::Routes Territories::routes(const Box &box, double range,
                                        const std::string &keyword) const {
    const Vec margin = box.span_of(range * (1 + 1e-6));
    if (!has_few_images(box, margin))
        reporter_.fail("looking as far as " + to_text(range) +
                       " takes in too many periodic images; give a smaller " + keyword);
    Routes found{home(box), {}, {}};
    for (int rank = 0; rank < ranks_.count(); rank++) {
        const size_t before = found.routes.size();
        const mwm_box shifts =
            mwm_shifts_between(&box.lattice, &homes_[ranks_.me()], &homes_[rank], margin.data());
        Vec shift;
        for (bool more = mwm_first_shift(&shifts, shift.data()); more;
             more = mwm_next_shift(&shifts, shift.data()))
            if (rank != ranks_.me() || shift != Vec{})
                found.routes.push_back(
                    {found.partners.size(), shift,
                     moved(homes_[rank], difference(box.origin, shift), margin)});
        if (found.routes.size() > before) found.partners.push_back(rank);
    }
    return found;
}

std::vector<int> Territories::partners(const Box &box, double range) const {
    const Vec margin = box.span_of(range);
    std::vector<int> found;
    for (int rank = 0; rank < ranks_.count(); rank++) {
        const mwm_box shifts =
            mwm_shifts_between(&box.lattice, &homes_[ranks_.me()], &homes_[rank], margin.data());
        if (Vec shift; mwm_first_shift(&shifts, shift.data())) found.push_back(rank);
    }
    return found;
}

mwm_box Territories::home(const Box &box) const { return moved(homes_[ranks_.me()], box.origin); }

bool Territories::covered_by(const Box &box, double range) const {
    return box.lattice.periodic == 0 &&
           range * range > mwm_square_distance(whole_.low, whole_.high);
}

} // namespace cspmwm
