/* Turns a periodic search into an open one. */
#include "images.h"

#include "base/threads.h"
#include "candidates.h"

#include <float.h>
#include <string.h>

enum { FREE_IMAGES = 1 << 22, IMAGES_PER_ATOM = 64 };

/* What an atom adds to the list. Most add themselves, and an image for each choice among the sides
 * of the cell that they are near; those sides are their kind. Others add nothing, or anything. */
enum { SIDES = 64, ABSENT = SIDES, GENERAL };

typedef struct {
    const mwm_point_kernels *kernels;
    cspmwm_system system;
    mwm_cell cell;
    mwm_box region;           /* in cell coordinates */
    mwm_box inner;            /* the part of it where atoms are of the first kind */
    mwm_box interior;         /* beyond each of its sides, those have an image */
    double offsets[SIDES][3]; /* to that image, for a choice of sides */
    uint8_t choices[SIDES];
    const uint8_t *pending;
    uint8_t *kinds;
    double *counts; /* per piece: first its points, then how many come before it */
    double *positions;
    uint32_t *ids;
} job;

/* An atom's images in the region: count[d] shifts from first[d] on, after wrapping by cells[d]. */
typedef struct {
    double cells[3], first[3], count[3];
} images;

static inline images find_images(const job *j, const double at[3], bool neighbor) {
    images found = {{0}, {0}, {1, 1, 1}};
    for (int d = 0; d < 3; d++) {
        if (d < j->cell.periodic) found.cells[d] = mwm_floor(at[d]);
        if (!neighbor) continue;
        double wrapped = at[d] - found.cells[d];
        double below = wrapped - j->region.low[d], above = j->region.high[d] - wrapped;
        if (d < j->cell.periodic) {
            found.first[d] = -mwm_floor(below);
            found.count[d] = mwm_floor(above) - found.first[d] + 1;
        } else {
            found.count[d] = mwm_min(below, above) >= 0;
        }
    }
    return found;
}

static cspmwm_status count_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    size_t plain = 0;
    double shifted = 0; /* can pass any integer */
    uint8_t outside[MWM_PIECE];
    const double *first = j.system.positions + 3 * begin;
    j.kernels->mark_sides(&j.cell, &j.inner, first, end - begin, outside);
    j.kernels->mark_sides(&j.cell, &j.interior, first, end - begin, j.kinds + begin);
    for (size_t atom = begin; atom < end; atom++) {
        const bool neighbor = mwm_role(&j.system, atom) & CSPMWM_NEIGHBOR;
        if ((!neighbor && !j.pending[atom]) || (!j.cell.periodic && outside[atom - begin])) {
            j.kinds[atom] = ABSENT;
        } else if (neighbor && !outside[atom - begin]) {
            plain += j.choices[j.kinds[atom]];
        } else {
            double at[3];
            mwm_cell_coordinates(&j.cell, j.system.positions + 3 * atom, at);
            const images found = find_images(&j, at, neighbor);
            const double count = found.count[0] * found.count[1] * found.count[2];
            j.kinds[atom] = count > 0 ? GENERAL : ABSENT;
            shifted += count;
        }
    }
    j.counts[begin / MWM_PIECE] = (double)plain + shifted;
    return CSPMWM_OK;
}

static size_t list_images(const job *j, const double x[3], uint32_t id, size_t out) {
    double at[3];
    mwm_cell_coordinates(&j->cell, x, at);
    const images found = find_images(j, at, !(id & MWM_HIDDEN));
    for (int a = 0; a < (int)found.count[0]; a++)
        for (int b = 0; b < (int)found.count[1]; b++)
            for (int c = 0; c < (int)found.count[2]; c++, out++) {
                double shift[3] = {found.first[0] + a, found.first[1] + b, found.first[2] + c};
                j->ids[out] = id | (mwm_dot(shift, shift) > 0 ? MWM_IDLE : 0);
                for (int d = 0; d < 3; d++) shift[d] -= found.cells[d];
                mwm_cell_shift(&j->cell, x, shift, j->positions + 3 * out);
            }
    return out;
}

static cspmwm_status fill_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    size_t out = (size_t)j.counts[begin / MWM_PIECE];
    for (size_t atom = begin; atom < end; atom++) {
        if (j.kinds[atom] == ABSENT) continue;
        const double *x = j.system.positions + 3 * atom;
        uint32_t id = (uint32_t)atom | (j.pending[atom] ? 0 : MWM_IDLE) |
                      (mwm_role(&j.system, atom) & CSPMWM_NEIGHBOR ? 0 : MWM_HIDDEN);
        const unsigned sides = j.kinds[atom];
        if (sides == GENERAL) {
            out = list_images(&j, x, id, out);
            continue;
        }
        memcpy(j.positions + 3 * out, x, sizeof(double[3]));
        j.ids[out++] = id;
        for (unsigned choice = sides; choice; choice = (choice - 1) & sides) {
            const double *offset = j.offsets[choice];
            const double image[3] = {x[0] + offset[0], x[1] + offset[1], x[2] + offset[2]};
            memcpy(j.positions + 3 * out, image, sizeof image);
            j.ids[out++] = id | MWM_IDLE;
        }
    }
    return CSPMWM_OK;
}

/* The pending centres' box, widened by the radius and by what rounding can have moved. */
static void choose_region(const mwm_bounds *bounds, double radius, job *j) {
    for (int d = 0; d < 3; d++) {
        double low = bounds->pending.box.low[d], high = bounds->pending.box.high[d];
        double margin =
            (radius * (1 + 1e-6) + bounds->rounding) * mwm_norm(bounds->cell.inverse[d]) +
            4 * DBL_EPSILON * mwm_max(fabs(low), fabs(high));
        low = j->region.low[d] = j->inner.low[d] = low - margin;
        high = j->region.high[d] = j->inner.high[d] = high + margin;
        j->interior.high[d] = -(j->interior.low[d] = -INFINITY);
        if (d >= bounds->cell.periodic) continue;
        j->interior.low[d] = high - 1;
        j->interior.high[d] = low + 1;
        j->inner.low[d] = mwm_max(low, 0);
        /* In a thin cell, an atom has more images than that. */
        j->inner.high[d] = high - low < 2 && low > -1 && high < 2 ? mwm_min(high, 1) : 0;
    }
}

static void tabulate_sides(job *j) {
    for (unsigned sides = 0; sides < SIDES; sides++) {
        double shift[3];
        for (int d = 0; d < 3; d++)
            shift[d] = (int)(sides >> 2 * d & 1) - (int)(sides >> 2 * d >> 1 & 1);
        mwm_cell_shift(&j->cell, (const double[3]){0}, shift, j->offsets[sides]);
        j->choices[sides] = (uint8_t)(sides ? 2 * j->choices[sides & (sides - 1)] : 1);
    }
}

/* The Cartesian box around the part of the region that can hold points. */
static mwm_box box_around(const mwm_bounds *bounds, mwm_box region) {
    mwm_box atoms = bounds->pending.box, box = {{0}, {0}};
    mwm_enclose(&atoms, bounds->neighbors.box.low, bounds->neighbors.box.high);
    for (int k = 0; k < 3; k++) {
        if (k >= bounds->cell.periodic) {
            region.low[k] = mwm_max(region.low[k], atoms.low[k]);
            region.high[k] = mwm_min(region.high[k], atoms.high[k]);
        }
        for (int d = 0; d < 3; d++) {
            double edge = bounds->cell.vector[k][d];
            box.low[d] += mwm_min(region.low[k] * edge, region.high[k] * edge);
            box.high[d] += mwm_max(region.low[k] * edge, region.high[k] * edge);
        }
    }
    return box;
}

static cspmwm_status number_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    uint32_t *restrict ids = ((const job *)context)->ids;
    const uint8_t *restrict pending = ((const job *)context)->pending;
    for (size_t atom = begin; atom < end; atom++)
        ids[atom] = (uint32_t)atom | (pending[atom] ? 0 : MWM_IDLE);
    return CSPMWM_OK;
}

static cspmwm_status take_all(mwm_images *list, const mwm_bounds *bounds, job *j, int threads) {
    list->count = j->system.count;
    list->positions = j->system.positions;
    list->box = bounds->all;
    list->ids = j->ids = mwm_reserve(&list->id_memory, list->count, sizeof *j->ids);
    return j->ids ? mwm_parallel(threads, list->count, MWM_PIECE, number_piece, j)
                  : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_images_build(mwm_images *list, const cspmwm_system *system,
                               const mwm_bounds *bounds, double radius, int threads) {
    job j = {.kernels = bounds->kernels,
             .system = *system,
             .cell = bounds->cell,
             .pending = bounds->is_pending};
    if (mwm_takes_all(bounds)) return take_all(list, bounds, &j, threads);
    j.kinds = mwm_reserve(&list->kind_memory, system->count, 1);
    j.counts = mwm_reserve(&list->piece_memory, system->count / MWM_PIECE + 1, sizeof *j.counts);
    if (!j.kinds || !j.counts) return CSPMWM_ERROR_MEMORY;
    choose_region(bounds, radius, &j);
    tabulate_sides(&j);
    list->box = box_around(bounds, j.region);
    cspmwm_status status = mwm_parallel(threads, system->count, MWM_PIECE, count_piece, &j);
    if (status) return status;

    double total = 0;
    for (size_t k = 0; k * MWM_PIECE < system->count; k++) {
        double points = j.counts[k];
        j.counts[k] = total;
        total += points;
    }
    if (!(total <= FREE_IMAGES + (IMAGES_PER_ATOM + 1.0) * (double)system->count))
        return CSPMWM_ERROR_HALO;
    if (total > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    list->count = (size_t)total;
    list->positions = j.positions =
        mwm_reserve(&list->position_memory, list->count, sizeof(double[3]));
    list->ids = j.ids = mwm_reserve(&list->id_memory, list->count, sizeof *j.ids);
    if (!j.positions || !j.ids) return CSPMWM_ERROR_MEMORY;
    return mwm_parallel(threads, system->count, MWM_PIECE, fill_piece, &j);
}

void mwm_images_release(mwm_images *list) {
    mwm_release(&list->position_memory);
    mwm_release(&list->id_memory);
    mwm_release(&list->piece_memory);
    mwm_release(&list->kind_memory);
}
