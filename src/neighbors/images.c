/* Turns a periodic search into an open one. */
#include "images.h"

#include "base/threads.h"
#include "candidates.h"

#include <float.h>

enum { FREE_IMAGES = 1 << 22, IMAGES_PER_ATOM = 64 };

/* What an atom adds to the list: nothing, only itself where it is, or anything else. */
enum { ABSENT, PLAIN, SHIFTED };

typedef struct {
    cspmwm_system system;
    mwm_lattice lattice;
    mwm_box region;   /* in lattice coordinates */
    mwm_box interior; /* the part of it that lies in the cell and has no image in it */
    const uint8_t *pending;
    uint8_t *kinds;
    double *counts; /* per piece: first its points, then how many come before it */
    mwm_point *points;
} job;

/* An atom's images in the region: count[d] shifts from first[d] on, after wrapping by cells[d]. */
typedef struct {
    double cells[3], first[3], count[3];
} images;

static inline bool is_inside(const mwm_box *box, const double at[3]) {
    return at[0] > box->low[0] && at[0] < box->high[0] && at[1] > box->low[1] &&
           at[1] < box->high[1] && at[2] > box->low[2] && at[2] < box->high[2];
}

static inline images find_images(const job *j, const double at[3], bool neighbor) {
    images found = {{0}, {0}, {1, 1, 1}};
    for (int d = 0; d < 3; d++) {
        if (d < j->lattice.periodic) found.cells[d] = mwm_floor(at[d]);
        if (!neighbor) continue;
        double wrapped = at[d] - found.cells[d];
        double below = wrapped - j->region.low[d], above = j->region.high[d] - wrapped;
        if (d < j->lattice.periodic) {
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
    for (size_t atom = begin; atom < end; atom++) {
        const double *x = j.system.positions + 3 * atom;
        double at[3] = {x[0], x[1], x[2]};
        if (j.lattice.periodic) mwm_lattice_coordinates(&j.lattice, x, at);
        bool neighbor = mwm_role(&j.system, atom) & CSPMWM_NEIGHBOR;
        uint8_t kind = ABSENT;
        if (neighbor || j.pending[atom]) {
            if (is_inside(&j.interior, at)) {
                kind = PLAIN;
                plain++;
            } else if (j.lattice.periodic) {
                images found = find_images(&j, at, neighbor);
                double count = found.count[0] * found.count[1] * found.count[2];
                kind = count > 0 ? SHIFTED : ABSENT;
                shifted += count;
            }
        }
        j.kinds[atom] = kind;
    }
    j.counts[begin / MWM_PIECE] = (double)plain + shifted;
    return CSPMWM_OK;
}

static mwm_point *list_images(const job *j, const double x[3], uint32_t id, mwm_point *out) {
    double at[3];
    mwm_lattice_coordinates(&j->lattice, x, at);
    const images found = find_images(j, at, !(id & MWM_HIDDEN));
    for (int a = 0; a < (int)found.count[0]; a++)
        for (int b = 0; b < (int)found.count[1]; b++)
            for (int c = 0; c < (int)found.count[2]; c++, out++) {
                double shift[3] = {found.first[0] + a, found.first[1] + b, found.first[2] + c};
                out->id = id | (mwm_dot(shift, shift) > 0 ? MWM_IDLE : 0);
                for (int d = 0; d < 3; d++) shift[d] -= found.cells[d];
                mwm_lattice_shift(&j->lattice, x, shift, out->x);
            }
    return out;
}

static cspmwm_status fill_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    mwm_point *out = j.points + (size_t)j.counts[begin / MWM_PIECE];
    for (size_t atom = begin; atom < end; atom++) {
        if (j.kinds[atom] == ABSENT) continue;
        const double *x = j.system.positions + 3 * atom;
        uint32_t id = (uint32_t)atom | (j.pending[atom] ? 0 : MWM_IDLE) |
                      (mwm_role(&j.system, atom) & CSPMWM_NEIGHBOR ? 0 : MWM_HIDDEN);
        if (j.kinds[atom] == PLAIN)
            *out++ = (mwm_point){{x[0], x[1], x[2]}, id, 0};
        else
            out = list_images(&j, x, id, out);
    }
    return CSPMWM_OK;
}

/* The pending centres' box, widened by the radius and by what rounding can have moved. */
static void choose_region(const mwm_bounds *bounds, double radius, job *j) {
    for (int d = 0; d < 3; d++) {
        double low = bounds->pending.box.low[d], high = bounds->pending.box.high[d];
        double margin =
            (radius * (1 + 1e-6) + bounds->rounding) * mwm_norm(bounds->lattice.inverse[d]) +
            4 * DBL_EPSILON * mwm_max(fabs(low), fabs(high));
        j->region.low[d] = j->interior.low[d] = low - margin;
        j->region.high[d] = j->interior.high[d] = high + margin;
        if (d >= bounds->lattice.periodic) continue;
        j->interior.low[d] = mwm_max(mwm_max(low - margin, high + margin - 1), 0);
        j->interior.high[d] = mwm_min(mwm_min(high + margin, low - margin + 1), 1);
    }
}

/* The Cartesian box around the part of the region that can hold points. */
static mwm_box box_around(const mwm_bounds *bounds, mwm_box region) {
    mwm_box atoms = bounds->pending.box, box = {{0}, {0}};
    mwm_enclose(&atoms, bounds->neighbors.box.low, bounds->neighbors.box.high);
    for (int k = 0; k < 3; k++) {
        if (k >= bounds->lattice.periodic) {
            region.low[k] = mwm_max(region.low[k], atoms.low[k]);
            region.high[k] = mwm_min(region.high[k], atoms.high[k]);
        }
        for (int d = 0; d < 3; d++) {
            double edge = bounds->lattice.vector[k][d];
            box.low[d] += mwm_min(region.low[k] * edge, region.high[k] * edge);
            box.high[d] += mwm_max(region.low[k] * edge, region.high[k] * edge);
        }
    }
    return box;
}

cspmwm_status mwm_images_build(mwm_images *list, const cspmwm_system *system,
                               const mwm_bounds *bounds, double radius, int threads) {
    job j = {.system = *system, .lattice = bounds->lattice, .pending = bounds->is_pending};
    j.kinds = mwm_reserve(&list->kind_memory, system->count, 1);
    j.counts = mwm_reserve(&list->piece_memory, system->count / MWM_PIECE + 1, sizeof *j.counts);
    if (!j.kinds || !j.counts) return CSPMWM_ERROR_MEMORY;
    choose_region(bounds, radius, &j);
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
    j.points = list->points = mwm_reserve(&list->point_memory, list->count, sizeof *list->points);
    if (!j.points) return CSPMWM_ERROR_MEMORY;
    return mwm_parallel(threads, system->count, MWM_PIECE, fill_piece, &j);
}

void mwm_images_release(mwm_images *list) {
    mwm_release(&list->point_memory);
    mwm_release(&list->piece_memory);
    mwm_release(&list->kind_memory);
}
