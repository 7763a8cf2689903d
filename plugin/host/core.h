// The C core as the plugin sees it: the public header, and the parts that serve a divided system.
#ifndef CSPMWM_CORE_H
#define CSPMWM_CORE_H

#include "cspmwm.h"

#include <array>
#include <cmath>
#include <vector>

extern "C" {
#include "defects/burgers.h"
#include "defects/census.h"
#include "defects/flags.h"
#include "defects/kinds.h"
#include "defects/lines.h"
#include "defects/local_lattices.h"
#include "defects/tracks.h"
#include "neighbors/aging.h"
#include "neighbors/border.h"
#include "workspace.h"
}

namespace cspmwm {

using Vec = std::array<double, 3>;

inline Vec to_vec(const double *x) { return {x[0], x[1], x[2]}; }
inline double *flat(std::vector<Vec> &points) { return reinterpret_cast<double *>(points.data()); }
inline const double *flat(const std::vector<Vec> &points) {
    return reinterpret_cast<const double *>(points.data());
}

// Calls task(begin, end), which must not throw, for pieces of 0..count on the core's threads.
template <class Task> void in_parallel(int threads, size_t count, Task task) {
    const auto run = [](void *context, int, size_t begin, size_t end) {
        (*static_cast<Task *>(context))(begin, end);
        return CSPMWM_OK;
    };
    mwm_parallel(threads, count, MWM_PIECE, run, &task);
}

struct CspOptions : cspmwm_options {
    cspmwm_crystal crystal = CSPMWM_NO_CRYSTAL; // if one was named
};

// One of the core's growing arrays.
template <class Item> struct CoreArray : mwm_array {
    CoreArray() : mwm_array{} {}
    CoreArray(const CoreArray &) = delete;
    CoreArray &operator=(const CoreArray &) = delete;
    ~CoreArray() { mwm_release(&memory); }

    Item *begin() const { return static_cast<Item *>(memory.data); }
    Item *end() const { return begin() + count; }
    std::vector<Item> to_vector() const { return {begin(), end()}; }
};

// The owned atoms, then those of other ranks and periodic images.
struct Atoms {
    std::vector<Vec> positions;
    std::vector<uint8_t> roles;

    void resize(size_t count) {
        positions.resize(count);
        roles.resize(count, CSPMWM_NEIGHBOR);
    }

    cspmwm_system system() const {
        cspmwm_system system{};
        system.count = positions.size();
        system.positions = flat(positions);
        system.roles = roles.data();
        return system;
    }
};

} // namespace cspmwm
#endif
