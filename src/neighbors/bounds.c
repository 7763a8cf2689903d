/* Checks a system, and finds the boxes around its neighbours and its pending centres. */
#include "bounds.h"

#include "base/threads.h"
#include "candidates.h"

#include <float.h>

/* What one run of atoms contributes. Merging pieces in order makes threads irrelevant. */
typedef struct {
    mwm_box pending, neighbors;
} piece;

typedef struct {
    const mwm_point_kernels *kernels;
    const cspmwm_system *system;
    const mwm_cell *cell;
    uint8_t *pending;
    piece *pieces;
} job;

static cspmwm_status run(mwm_bounds *bounds, const cspmwm_system *system, int threads,
                         mwm_task task, const piece **pieces) {
    job j = {bounds->kernels, system, &bounds->cell, bounds->is_pending,
             mwm_reserve(&bounds->piece_memory, system->count / MWM_PIECE + 1, sizeof(piece))};
    *pieces = j.pieces;
    return j.pieces ? mwm_parallel(threads, system->count, MWM_PIECE, task, &j)
                    : CSPMWM_ERROR_MEMORY;
}

static double largest_coordinate(const mwm_box *box) {
    double largest = 0;
    for (int d = 0; d < 3; d++) largest = mwm_max(largest, mwm_max(-box->low[d], box->high[d]));
    return largest;
}

static cspmwm_status check_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const cspmwm_system system = *j.system;
    for (size_t atom = begin; atom < end; atom++)
        j.pending[atom] = mwm_role(&system, atom) & CSPMWM_CENTER;
    mwm_box *box = &j.pieces[begin / MWM_PIECE].neighbors;
    *box = mwm_empty_box();
    return j.kernels->enclose(system.positions + 3 * begin, end - begin, box) &&
                   mwm_in_range(largest_coordinate(box))
               ? CSPMWM_OK
               : CSPMWM_ERROR_NONFINITE;
}

/* Of bytes that have this bit. */
static size_t count_marked(const uint8_t *bytes, size_t count, uint8_t bit) {
    uint32_t sum = 0;
    for (size_t k = 0; k < count; k++) sum += bytes[k] & bit;
    return sum / bit;
}

size_t mwm_count_neighbors(const cspmwm_system *system) {
    return system->roles ? count_marked(system->roles, system->count, CSPMWM_NEIGHBOR)
                         : system->count;
}

void mwm_order_axes(const double *positions, size_t count, double width, int axes[3]) {
    enum { MOST_SAMPLES = 256 };
    const size_t samples = (size_t)mwm_min((double)count / 64, MOST_SAMPLES);
    size_t changes[3] = {0};
    for (size_t k = 0; k < samples; k++) {
        const size_t lag = 1 + (size_t)(sqrt((double)count) * (double)k / (double)samples);
        const double *x = positions + 3 * (k * ((count - lag) / samples));
        for (int d = 0; d < 3; d++) changes[d] += fabs(x[3 * lag + d] - x[d]) > width;
    }
    for (int d = 0; d < 3; d++) {
        int rank = 0;
        for (int other = 0; other < 3; other++)
            rank += changes[other] > changes[d] || (changes[other] == changes[d] && other < d);
        axes[rank] = d;
    }
}

cspmwm_status mwm_bounds_start(mwm_bounds *bounds, const cspmwm_system *system, int threads) {
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    if (system->count && !system->positions) return CSPMWM_ERROR_NULL;
    cspmwm_status status = mwm_reduced_cell(system, &bounds->cell);
    if (status) return status;
    bounds->is_pending = mwm_reserve(&bounds->pending_memory, system->count, 1);
    if (!bounds->is_pending) return CSPMWM_ERROR_MEMORY;

    const piece *pieces = NULL;
    status = run(bounds, system, threads, check_piece, &pieces);
    if (status == CSPMWM_ERROR_NONFINITE) {
        size_t first_bad = 0;
        while (mwm_in_range(system->positions[first_bad])) first_bad++;
        bounds->bad_atom = first_bad / 3;
    }
    if (status) return status;

    bounds->all = mwm_empty_box();
    for (size_t k = 0; k * MWM_PIECE < system->count; k++)
        mwm_enclose(&bounds->all, pieces[k].neighbors.low, pieces[k].neighbors.high);
    bounds->rounding = 32 * DBL_EPSILON * largest_coordinate(&bounds->all);
    bounds->neighbors.count = mwm_count_neighbors(system);
    bounds->any_hidden = bounds->neighbors.count < system->count;
    bounds->has_outliers = false;
    bounds->outliers.count = 0;
    return CSPMWM_OK;
}

static cspmwm_status locate_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const cspmwm_system system = *j.system;
    mwm_box pending = mwm_empty_box(), neighbors = pending;
    for (size_t atom = begin; atom < end; atom++) {
        const double *x = system.positions + 3 * atom;
        double at[3] = {x[0], x[1], x[2]};
        if (j.cell->periodic) {
            mwm_cell_coordinates(j.cell, x, at);
            for (int d = 0; d < 3; d++) at[d] -= d < j.cell->periodic ? mwm_floor(at[d]) : 0;
        }
        if (mwm_role(&system, atom) & CSPMWM_NEIGHBOR) mwm_enclose(&neighbors, at, at);
        if (j.pending[atom]) mwm_enclose(&pending, at, at);
    }
    j.pieces[begin / MWM_PIECE] = (piece){pending, neighbors};
    return CSPMWM_OK;
}

cspmwm_status mwm_bounds_measure(mwm_bounds *bounds, const cspmwm_system *system, int threads) {
    bounds->pending.count = count_marked(bounds->is_pending, system->count, CSPMWM_CENTER);
    if (bounds->cell.periodic == 3 && bounds->pending.count == system->count) {
        /* They most likely fill the cell, and measuring would save nothing. */
        bounds->pending.box = bounds->neighbors.box = (mwm_box){{0, 0, 0}, {1, 1, 1}};
        return CSPMWM_OK;
    }
    if (mwm_takes_all(bounds)) {
        bounds->pending.box = bounds->neighbors.box = bounds->all;
        return CSPMWM_OK;
    }
    const piece *pieces = NULL;
    cspmwm_status status = run(bounds, system, threads, locate_piece, &pieces);
    bounds->pending.box = bounds->neighbors.box = mwm_empty_box();
    for (size_t k = 0; !status && k * MWM_PIECE < system->count; k++) {
        mwm_enclose(&bounds->pending.box, pieces[k].pending.low, pieces[k].pending.high);
        mwm_enclose(&bounds->neighbors.box, pieces[k].neighbors.low, pieces[k].neighbors.high);
    }
    return status;
}

/* Narrows the range along an open direction to twice the stretch that holds most of a sample of the
 * atoms, if that halves it. Returns whether. */
static bool narrow_to_bulk(const mwm_cell *cell, const cspmwm_system *system, int d, mwm_box *box) {
    enum { SAMPLES = 48, TAIL = 4 };
    double sorted[SAMPLES];
    for (size_t k = 0; k < SAMPLES; k++) {
        const size_t atom = mwm_mixed(k) % system->count;
        const double at = mwm_dot(cell->inverse[d], system->positions + 3 * atom);
        size_t place = k;
        for (; place > 0 && at < sorted[place - 1]; place--) sorted[place] = sorted[place - 1];
        sorted[place] = at;
    }
    const double low = sorted[TAIL], high = sorted[SAMPLES - 1 - TAIL], margin = (high - low) / 2;
    const double from = mwm_max(box->low[d], low - margin),
                 to = mwm_min(box->high[d], high + margin);
    if (!(from <= to && 2 * (to - from) < box->high[d] - box->low[d])) return false;
    box->low[d] = from;
    box->high[d] = to;
    return true;
}

cspmwm_status mwm_set_outliers_aside(mwm_bounds *bounds, const cspmwm_system *system, int threads,
                                     mwm_box *bulk) {
    *bulk = bounds->neighbors.box;
    uint8_t *pending = bounds->is_pending;
    for (int d = bounds->cell.periodic; d < 3; d++) {
        if (!narrow_to_bulk(&bounds->cell, system, d, bulk)) continue;
        bounds->has_outliers = true;
        for (uint32_t atom = 0; atom < system->count; atom++) {
            const double at =
                mwm_dot(bounds->cell.inverse[d], system->positions + 3 * (size_t)atom);
            if (!pending[atom] || (at >= bulk->low[d] && at <= bulk->high[d])) continue;
            if (!MWM_PUSH(&bounds->outliers, atom)) return CSPMWM_ERROR_MEMORY;
            pending[atom] = 0;
        }
    }
    return bounds->has_outliers ? mwm_bounds_measure(bounds, system, threads) : CSPMWM_OK;
}

size_t mwm_take_outliers_back(mwm_bounds *bounds) {
    const uint32_t *atoms = bounds->outliers.items;
    for (size_t k = 0; k < bounds->outliers.count; k++)
        bounds->is_pending[atoms[k]] = CSPMWM_CENTER;
    return bounds->outliers.count;
}

void mwm_bounds_release(mwm_bounds *bounds) {
    MWM_CLEAR(&bounds->outliers);
    mwm_release(&bounds->pending_memory);
    mwm_release(&bounds->piece_memory);
}
