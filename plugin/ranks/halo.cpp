// Ghosts of our own, made from the owned points alone.
#include "halo.h"

#include <memory>
#include <utility>

namespace cspmwm {

Halo::Halo(const Ranks &ranks, const Box &box, Territories::Routes routes, Atoms &atoms)
    : ranks_(ranks), routes_(std::move(routes)), owned_(atoms.positions.size()),
      threads_(box.threads), out_(routes_.partners.size()) {
    const size_t count = routes_.routes.size();
    for (size_t first = 0; first < count; first += MWM_MARKS)
        select(box, atoms, first, std::min<size_t>(MWM_MARKS, count - first));
    in_ = ranks_.swap_counts(routes_.partners, out_);

    std::vector<Vec> offsets(count);
    for (size_t k = 0; k < count; k++)
        mwm_lattice_shift(&box.lattice, offsets[k].data(), routes_.routes[k].shift.data(),
                          offsets[k].data());
    forward(atoms.positions, [&](const Image &image) {
        const Vec &x = atoms.positions[image.owned], &offset = offsets[image.route];
        return Vec{x[0] + offset[0], x[1] + offset[1], x[2] + offset[2]};
    });
    atoms.resize(atoms.positions.size());
}

// Appends the images for some routes, sorted by counting.
void Halo::select(const Box &box, const Atoms &atoms, size_t first_route, size_t route_count) {
    const Territories::Route *routes = &routes_.routes[first_route];
    std::array<mwm_box, MWM_MARKS> wanted{};
    for (size_t k = 0; k < route_count; k++) wanted[k] = routes[k].wanted;
    const cspmwm_system system = atoms.system();
    const std::unique_ptr<mwm_border_point[]> border(new mwm_border_point[owned_]);
    const size_t found = mwm_find_border(&box.lattice, &system, &routes_.home, wanted.data(),
                                         static_cast<int>(route_count), threads_, border.get());
    const auto for_each_image = [&](auto visit) {
        for (size_t k = 0; k < found; k++)
            for (uint64_t marks = border[k].marks; marks; marks &= marks - 1)
                visit(border[k].point, __builtin_ctzll(marks));
    };

    std::array<size_t, MWM_MARKS> next{};
    for_each_image([&](size_t, int route) { next[route]++; });
    size_t end = images_.size();
    for (size_t k = 0; k < route_count; k++) {
        out_[routes[k].partner] += next[k];
        end += std::exchange(next[k], end);
    }
    images_.resize(end);
    for_each_image([&](size_t point, int route) {
        images_[next[route]++] = {static_cast<uint32_t>(point),
                                  static_cast<uint32_t>(first_route + route)};
    });
}

} // namespace cspmwm
