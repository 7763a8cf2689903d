/* Which of one process's points another needs. */
#include "border.h"

#include "base/threads.h"
#include "neighbors/bounds.h"

#include <string.h>

static const mwm_point_kernels *choose_kernels(void) {
    mwm_isa isa = MWM_PORTABLE;
    mwm_choose_isa(&isa); /* making a workspace reports a bad choice */
    return MWM_FOR_ISA(mwm_point_kernels, isa);
}

static bool holds(const mwm_box *box, const double at[3]) {
    bool inside = true;
    for (int d = 0; d < 3; d++) inside &= (at[d] >= box->low[d]) & (at[d] <= box->high[d]);
    return inside;
}

mwm_box mwm_gather_home(const mwm_cell *cell, const mwm_box *home, size_t count,
                        double *positions) {
    const mwm_cell basis = *cell;
    const mwm_box limits = *home;
    mwm_box around = mwm_empty_box();
    for (size_t point = 0; point < count; point++) {
        double *x = positions + 3 * point, at[3], shift[3] = {0};
        mwm_cell_coordinates(&basis, x, at);
        if (!holds(&limits, at)) {
            if (!mwm_in_range(x[0]) || !mwm_in_range(x[1]) || !mwm_in_range(x[2])) continue;
            for (int d = 0; d < basis.periodic; d++)
                if (at[d] < limits.low[d] || at[d] > limits.high[d])
                    shift[d] = round((limits.low[d] + limits.high[d]) / 2 - at[d]);
            mwm_cell_shift(&basis, x, shift, x);
            mwm_cell_coordinates(&basis, x, at);
        }
        mwm_enclose(&around, at, at);
    }
    return around;
}

typedef struct {
    const mwm_point_kernels *kernels;
    const mwm_cell *cell;
    const mwm_box *home;
    double *positions;
} homing;

/* Fails if a point has no image at home. */
static cspmwm_status bring_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const homing *j = context;
    uint8_t sides[MWM_PIECE];
    double *first = j->positions + 3 * begin;
    j->kernels->mark_sides(j->cell, j->home, first, end - begin, sides);
    uint8_t any = 0;
    for (size_t k = 0; k < end - begin; k++) any |= sides[k];
    for (size_t k = 0; any && k < end - begin; k++) {
        if (!sides[k]) continue;
        const mwm_box moved = mwm_gather_home(j->cell, j->home, 1, first + 3 * k);
        if (moved.low[0] <= moved.high[0] && !holds(j->home, moved.low)) return CSPMWM_ERROR_HALO;
    }
    return CSPMWM_OK;
}

bool mwm_bring_home(const mwm_cell *cell, const mwm_box *home, size_t count, double *positions,
                    int threads) {
    return !mwm_parallel(threads, count, MWM_PIECE, bring_piece,
                         &(homing){choose_kernels(), cell, home, positions});
}

mwm_box mwm_shifts_between(const mwm_cell *cell, const mwm_box *from, const mwm_box *to,
                           const double margin[3]) {
    mwm_box shifts;
    for (int d = 0; d < 3; d++) {
        shifts.low[d] = ceil((to->low[d] - from->high[d]) - margin[d]);
        shifts.high[d] = -ceil((from->low[d] - to->high[d]) - margin[d]);
        if (d < cell->periodic) continue;
        shifts.low[d] = mwm_max(shifts.low[d], 0);
        shifts.high[d] = mwm_min(shifts.high[d], 0);
    }
    return shifts;
}

static void note_interval(mwm_intervals *axis, double low, double high, int box) {
    int k = 0;
    while (k < axis->count && (axis->low[k] != low || axis->high[k] != high)) k++;
    if (k == axis->count) axis->count++;
    axis->low[k] = low;
    axis->high[k] = high;
    axis->boxes[k] |= UINT64_C(1) << box;
}

typedef struct {
    const mwm_point_kernels *kernels;
    mwm_cell cell;
    cspmwm_system system;
    mwm_intervals axes[3];
    mwm_border_point *found;
} job;

/* Lists a piece's points from its own first place on. One without marks ends a list that is short.
 */
static cspmwm_status find_in_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const cspmwm_system system = j->system;
    mwm_border_point *found = j->found;
    uint64_t marks[MWM_PIECE];
    j->kernels->mark_boxes(&j->cell, j->axes, system.positions + 3 * begin, end - begin, marks);
    size_t filled = begin;
    for (size_t point = begin; point < end; point++) {
        found[filled] = (mwm_border_point){point, marks[point - begin]};
        filled += (marks[point - begin] != 0) & ((mwm_role(&system, point) & CSPMWM_NEIGHBOR) != 0);
    }
    if (filled < end) j->found[filled].marks = 0;
    return CSPMWM_OK;
}

size_t mwm_find_border(const mwm_cell *cell, const cspmwm_system *system, const mwm_box *boxes,
                       int box_count, int threads, mwm_border_point *found) {
    job j = {choose_kernels(), *cell, *system, {{0}}, found};
    for (int box = 0; box < box_count; box++)
        for (int d = 0; d < 3; d++)
            note_interval(&j.axes[d], boxes[box].low[d], boxes[box].high[d], box);
    mwm_parallel(threads, system->count, MWM_PIECE, find_in_piece, &j);

    size_t count = 0;
    for (size_t first = 0; first < system->count; first += MWM_PIECE) {
        const size_t end = first + MWM_PIECE < system->count ? first + MWM_PIECE : system->count;
        for (size_t k = first; k < end && found[k].marks; k++) found[count++] = found[k];
    }
    return count;
}
