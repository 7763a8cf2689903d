/* Which of one process's points another needs. */
#include "border.h"

#include "base/threads.h"
#include "neighbors/bounds.h"

#include <stdlib.h>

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
    uint32_t count;
    uint16_t points[MWM_PIECE]; /* those in any box, from the piece's first */
    uint64_t marks[MWM_PIECE];  /* of each; bit k: it lies in box k */
    size_t places[MWM_MARKS];   /* first how many lie in each box, then where they go */
} piece;

typedef struct {
    const mwm_point_kernels *kernels;
    mwm_cell cell;
    cspmwm_system system;
    mwm_intervals axes[3];
    piece *pieces;
    uint32_t first_route;
    mwm_export *exports;
} job;

static cspmwm_status find_in_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const cspmwm_system system = j->system;
    piece *p = &j->pieces[begin / MWM_PIECE];
    uint64_t marks[MWM_PIECE];
    j->kernels->mark_boxes(&j->cell, j->axes, system.positions + 3 * begin, end - begin, marks);
    uint32_t count = 0;
    for (size_t k = 0; k < end - begin; k++) {
        p->points[count] = (uint16_t)k;
        p->marks[count] = marks[k];
        count += (marks[k] != 0) & ((mwm_role(&system, begin + k) & CSPMWM_NEIGHBOR) != 0);
    }
    p->count = count;
    for (int box = 0; box < MWM_MARKS; box++) p->places[box] = 0;
    for (size_t k = 0; k < count; k++)
        for (uint64_t left = p->marks[k]; left; left &= left - 1)
            p->places[__builtin_ctzll(left)]++;
    return CSPMWM_OK;
}

static cspmwm_status list_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread, (void)end;
    const job *j = context;
    piece *p = &j->pieces[begin / MWM_PIECE];
    mwm_export *exports = j->exports;
    for (uint32_t k = 0, count = p->count, first = j->first_route; k < count; k++)
        for (uint64_t left = p->marks[k]; left; left &= left - 1) {
            const uint32_t box = (uint32_t)__builtin_ctzll(left);
            exports[p->places[box]++] = (mwm_export){(uint32_t)begin + p->points[k], first + box};
        }
    return CSPMWM_OK;
}

bool mwm_find_border(const mwm_cell *cell, const cspmwm_system *system, const mwm_wishes *wishes,
                     int threads, mwm_exports *exports, size_t counts[MWM_MARKS]) {
    const size_t pieces = (system->count + MWM_PIECE - 1) / MWM_PIECE;
    job j = {choose_kernels(), *cell, *system, {{0}}, mwm_allocate(pieces * sizeof(piece)),
             wishes->first,    NULL};
    if (!j.pieces) return false;
    for (int box = 0; box < wishes->count; box++)
        for (int d = 0; d < 3; d++)
            note_interval(&j.axes[d], wishes->boxes[box].low[d], wishes->boxes[box].high[d], box);
    mwm_parallel(threads, system->count, MWM_PIECE, find_in_piece, &j);

    size_t total = exports->count;
    for (int box = 0; box < wishes->count; box++) {
        const size_t before = total;
        for (piece *p = j.pieces; p < j.pieces + pieces; p++) {
            const size_t own = p->places[box];
            p->places[box] = total;
            total += own;
        }
        counts[box] = total - before;
    }
    j.exports = MWM_MAKE_ROOM(exports, total) ? exports->items : NULL;
    if (j.exports) {
        exports->count = total;
        mwm_parallel(threads, system->count, MWM_PIECE, list_piece, &j);
    }
    free(j.pieces);
    return j.exports != NULL;
}
