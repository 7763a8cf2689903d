/* Which of one process's points another needs. */
#include "border.h"

static bool holds(const mwm_box *box, const double at[3]) {
    bool inside = true;
    for (int d = 0; d < 3; d++) inside &= (at[d] >= box->low[d]) & (at[d] <= box->high[d]);
    return inside;
}

mwm_box mwm_gather_home(const mwm_lattice *lattice, const mwm_box *home, size_t count,
                        double *positions) {
    const mwm_lattice basis = *lattice;
    const mwm_box limits = *home;
    mwm_box around = mwm_empty_box();
    for (size_t point = 0; point < count; point++) {
        double *x = positions + 3 * point, at[3], shift[3] = {0};
        mwm_lattice_coordinates(&basis, x, at);
        if (!holds(&limits, at)) {
            if (!mwm_in_range(x[0]) || !mwm_in_range(x[1]) || !mwm_in_range(x[2])) continue;
            for (int d = 0; d < basis.periodic; d++)
                if (at[d] < limits.low[d] || at[d] > limits.high[d])
                    shift[d] = round((limits.low[d] + limits.high[d]) / 2 - at[d]);
            mwm_lattice_shift(&basis, x, shift, x);
            mwm_lattice_coordinates(&basis, x, at);
        }
        mwm_enclose(&around, at, at);
    }
    return around;
}

mwm_box mwm_shifts_between(const mwm_lattice *lattice, const mwm_box *from, const mwm_box *to,
                           const double margin[3]) {
    mwm_box shifts;
    for (int d = 0; d < 3; d++) {
        shifts.low[d] = ceil((to->low[d] - from->high[d]) - margin[d]);
        shifts.high[d] = -ceil((from->low[d] - to->high[d]) - margin[d]);
        if (d < lattice->periodic) continue;
        shifts.low[d] = mwm_max(shifts.low[d], 0);
        shifts.high[d] = mwm_min(shifts.high[d], 0);
    }
    return shifts;
}

/* The boxes' different intervals on one axis. In a grid of processes there are only three. */
typedef struct {
    int count;
    double low[MWM_MARKS], high[MWM_MARKS];
    uint64_t boxes[MWM_MARKS];
} intervals;

static void note_interval(intervals *axis, double low, double high, int box) {
    int k = 0;
    while (k < axis->count && (axis->low[k] != low || axis->high[k] != high)) k++;
    if (k == axis->count) axis->count++;
    axis->low[k] = low;
    axis->high[k] = high;
    axis->boxes[k] |= UINT64_C(1) << box;
}

size_t mwm_find_border(const mwm_lattice *lattice, const cspmwm_system *system,
                       const mwm_box *boxes, int box_count, mwm_border_point *found) {
    intervals axes[3] = {{0}};
    for (int box = 0; box < box_count; box++)
        for (int d = 0; d < 3; d++)
            note_interval(&axes[d], boxes[box].low[d], boxes[box].high[d], box);

    const mwm_lattice basis = *lattice;
    const cspmwm_system points = *system;
    size_t count = 0;
    for (size_t point = 0; point < points.count; point++) {
        double at[3];
        mwm_lattice_coordinates(&basis, points.positions + 3 * point, at);
        uint64_t marks = !points.roles || points.roles[point] & CSPMWM_NEIGHBOR ? UINT64_MAX : 0;
        for (int d = 0; d < 3; d++) {
            uint64_t along = 0;
            for (int k = 0; k < axes[d].count; k++)
                along |= axes[d].boxes[k] &
                         -(uint64_t)((at[d] >= axes[d].low[k]) & (at[d] <= axes[d].high[k]));
            marks &= along;
        }
        found[count] = (mwm_border_point){point, marks};
        count += marks != 0;
    }
    return count;
}
