// The C core as the plugin sees it: the public header, and the one for hosts.
#ifndef CSPMWM_CORE_H
#define CSPMWM_CORE_H

#include "cspmwm_host.h"

#include <array>
#include <cmath>
#include <vector>

namespace cspmwm {

using Vec = std::array<double, 3>;

inline Vec to_vec(const double *x) { return {x[0], x[1], x[2]}; }
inline double *flat(std::vector<Vec> &points) { return reinterpret_cast<double *>(points.data()); }
inline const double *flat(const std::vector<Vec> &points) {
    return reinterpret_cast<const double *>(points.data());
}

inline double or_no_answer(double value) {
    return std::isnan(value) ? double{MWM_NO_ANSWER} : value;
}

inline double value_in(const mwm_output &output, mwm_table_id table, size_t column, size_t row) {
    return or_no_answer(mwm_entry(&output.tables[table].columns[column], row));
}

// How many of a table's quantities the fix gives by number.
inline int numbered_columns(mwm_table_id table, bool identifies) {
    const mwm_quantities &quantities = *mwm_quantities_of(table);
    size_t count = 0;
    while (count < quantities.numbered &&
           (identifies || quantities.all[count].needs == MWM_NOTHING))
        count++;
    return static_cast<int>(count);
}

struct CspOptions : cspmwm_options {
    cspmwm_crystal crystal = CSPMWM_NO_CRYSTAL; // if one was named
};

// The owned atoms, then LAMMPS's ghosts.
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
