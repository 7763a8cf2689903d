#include "halo.h"

#include "geometry.h"
#include "workspace.h"

#include <float.h>

enum { PIECE = 2048, FREE_IMAGES = 1 << 22, IMAGES_PER_ATOM = 64 };

static const mwm_box EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

/* What one run of PIECE atoms contributes. Merging pieces in order makes threads irrelevant. */
typedef struct {
    mwm_extent pending, neighbors;
    double farthest;
    double points; /* first how many, then how many come before */
    mwm_box bounds;
} piece;

typedef struct {
    const cspmwm_system *system;
    const mwm_halo *halo;
    uint8_t *pending;
    piece *pieces;
    mwm_box region; /* in lattice coordinates */
} job;

static inline void enclose(mwm_box *box, const double low[3], const double high[3]) {
    for (int d = 0; d < 3; d++) {
        box->low[d] = mwm_min(box->low[d], low[d]);
        box->high[d] = mwm_max(box->high[d], high[d]);
    }
}

/* floor() is a library call on plain x86-64, and for most atoms the answer is 0. */
static inline double round_down(double value) {
    if (value >= 0 && value < 1) return 0;
    if (!(fabs(value) < 0x1p52)) return value;
    double whole = (double)(int64_t)value;
    return whole - (whole > value);
}

/* Lattice coordinates, wrapped into the cell by subtracting `cells`. */
static inline void locate(const mwm_lattice *lattice, const double *x, double at[3],
                          double cells[3]) {
    for (int d = 0; d < 3; d++) {
        at[d] = lattice->periodic ? mwm_dot(lattice->inverse[d], x) : x[d];
        cells[d] = d < lattice->periodic ? round_down(at[d]) : 0;
        at[d] -= cells[d];
    }
}

static cspmwm_status check_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job j = *(const job *)context;
    const cspmwm_system system = *j.system;
    bool in_range = true;
    for (size_t k = 3 * begin; k < 3 * end; k++) in_range &= mwm_in_range(system.positions[k]);
    for (size_t atom = begin; atom < end; atom++)
        j.pending[atom] = mwm_role(&system, atom) & CSPMWM_CENTER;
    return in_range ? CSPMWM_OK : CSPMWM_ERROR_NONFINITE;
}

static job job_for(const cspmwm_workspace *workspace, const cspmwm_system *system) {
    return (job){.system = system,
                 .halo = &workspace->halo,
                 .pending = workspace->pending.data,
                 .pieces = workspace->halo.piece_memory.data};
}

cspmwm_status mwm_halo_begin(cspmwm_workspace *workspace, const cspmwm_system *system) {
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    if (system->count && !system->positions) return CSPMWM_ERROR_NULL;
    cspmwm_status status = mwm_lattice_of(system, &workspace->halo.lattice);
    if (status) return status;
    if (!mwm_reserve(&workspace->pending, system->count, 1) ||
        !mwm_reserve(&workspace->halo.piece_memory, system->count / PIECE + 1, sizeof(piece)))
        return CSPMWM_ERROR_MEMORY;

    uint8_t shared_roles = CSPMWM_NEIGHBOR;
    for (size_t atom = 0; system->roles && atom < system->count; atom++)
        shared_roles &= system->roles[atom];
    workspace->halo.any_hidden = !shared_roles;

    job j = job_for(workspace, system);
    status = mwm_parallel(workspace, system->count, PIECE, check_piece, &j);
    if (status) {
        size_t first_bad = 0;
        while (mwm_in_range(system->positions[first_bad])) first_bad++;
        workspace->bad_atom = first_bad / 3;
    }
    return status;
}

static cspmwm_status survey_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job *j = context;
    piece p = {.pending = {EMPTY, 0}, .neighbors = {EMPTY, 0}};
    for (size_t atom = begin; atom < end; atom++) {
        bool neighbor = mwm_role(j->system, atom) & CSPMWM_NEIGHBOR;
        double at[3], cells[3];
        locate(&j->halo->lattice, j->system->positions + 3 * atom, at, cells);
        if (j->halo->lattice.periodic)
            p.farthest = mwm_max(p.farthest, fabs(cells[0]) + fabs(cells[1]) + fabs(cells[2]));
        if (neighbor) {
            enclose(&p.neighbors.box, at, at);
            p.neighbors.count++;
        }
        if (j->pending[atom]) {
            enclose(&p.pending.box, at, at);
            p.pending.count++;
        }
    }
    j->pieces[begin / PIECE] = p;
    return CSPMWM_OK;
}

static void merge(mwm_extent *into, const mwm_extent *part) {
    enclose(&into->box, part->box.low, part->box.high);
    into->count += part->count;
}

cspmwm_status mwm_halo_survey(cspmwm_workspace *workspace, const cspmwm_system *system) {
    mwm_halo *halo = &workspace->halo;
    job j = job_for(workspace, system);
    cspmwm_status status = mwm_parallel(workspace, system->count, PIECE, survey_piece, &j);
    halo->pending = halo->neighbors = (mwm_extent){EMPTY, 0};
    halo->farthest = 0;
    for (size_t k = 0; k * PIECE < system->count; k++) {
        merge(&halo->pending, &j.pieces[k].pending);
        merge(&halo->neighbors, &j.pieces[k].neighbors);
        halo->farthest = mwm_max(halo->farthest, j.pieces[k].farthest);
    }
    return status;
}

/* An atom's images in the region: count[d] shifts from first[d] on, after wrapping by cells[d]. */
typedef struct {
    double cells[3], first[3], count[3];
} images;

static inline double find_images(const job *j, size_t atom, images *found) {
    const mwm_lattice *lattice = &j->halo->lattice;
    bool neighbor = mwm_role(j->system, atom) & CSPMWM_NEIGHBOR;
    double at[3];
    locate(lattice, j->system->positions + 3 * atom, at, found->cells);
    for (int d = 0; d < 3; d++) {
        double below = at[d] - j->region.low[d], above = j->region.high[d] - at[d];
        found->first[d] = 0;
        if (!neighbor) {
            found->count[d] = j->pending[atom];
        } else if (d >= lattice->periodic) {
            found->count[d] = mwm_min(below, above) >= 0;
        } else {
            found->first[d] = -round_down(below);
            found->count[d] = round_down(above) - found->first[d] + 1;
        }
    }
    return found->count[0] * found->count[1] * found->count[2];
}

static cspmwm_status count_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job *j = context;
    double points = 0;
    for (size_t atom = begin; atom < end; atom++) {
        images found;
        points += find_images(j, atom, &found);
    }
    j->pieces[begin / PIECE].points = points;
    return CSPMWM_OK;
}

static mwm_point *list_images(const mwm_lattice *lattice, const images *found, mwm_point atom,
                              mwm_point *out) {
    const double (*v)[3] = lattice->vector;
    for (int a = 0; a < (int)found->count[0]; a++)
        for (int b = 0; b < (int)found->count[1]; b++)
            for (int c = 0; c < (int)found->count[2]; c++, out++) {
                double shift[3] = {found->first[0] + a, found->first[1] + b, found->first[2] + c};
                out->id = atom.id | (mwm_dot(shift, shift) > 0 ? MWM_IDLE : 0);
                for (int d = 0; d < 3; d++) shift[d] -= found->cells[d];
                for (int d = 0; d < 3; d++)
                    out->x[d] =
                        atom.x[d] + (shift[0] * v[0][d] + shift[1] * v[1][d] + shift[2] * v[2][d]);
            }
    return out;
}

static cspmwm_status fill_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job *j = context;
    piece *p = &j->pieces[begin / PIECE];
    mwm_point *first = j->halo->points + (size_t)p->points, *out = first;
    for (size_t atom = begin; atom < end; atom++) {
        images found;
        double count = find_images(j, atom, &found);
        if (count == 0) continue;
        const double *x = j->system->positions + 3 * atom;
        mwm_point point = {{x[0], x[1], x[2]}, (uint32_t)atom, 0};
        if (!j->pending[atom]) point.id |= MWM_IDLE;
        if (!(mwm_role(j->system, atom) & CSPMWM_NEIGHBOR)) point.id |= MWM_HIDDEN;
        if (count > 1 || mwm_dot(found.first, found.first) + mwm_dot(found.cells, found.cells) > 0)
            out = list_images(&j->halo->lattice, &found, point, out);
        else
            *out++ = point;
    }
    mwm_box bounds = EMPTY;
    for (const mwm_point *point = first; point < out; point++) enclose(&bounds, point->x, point->x);
    p->bounds = bounds;
    return CSPMWM_OK;
}

/* The pending centres' box, widened by the radius and by what rounding can have moved. */
static mwm_box region_within(const mwm_halo *halo, double radius) {
    mwm_box region = halo->pending.box;
    for (int d = 0; d < 3; d++) {
        double size = mwm_max(fabs(region.low[d]), fabs(region.high[d]));
        double margin = radius * mwm_norm(halo->lattice.inverse[d]) * (1 + 1e-6) +
                        16 * DBL_EPSILON * (size + halo->farthest);
        region.low[d] -= margin;
        region.high[d] += margin;
    }
    return region;
}

cspmwm_status mwm_halo_build(cspmwm_workspace *workspace, const cspmwm_system *system,
                             double radius) {
    mwm_halo *halo = &workspace->halo;
    job j = job_for(workspace, system);
    j.region = region_within(halo, radius);
    cspmwm_status status = mwm_parallel(workspace, system->count, PIECE, count_piece, &j);
    if (status) return status;

    double total = 0;
    for (size_t k = 0; k * PIECE < system->count; k++) {
        double points = j.pieces[k].points;
        j.pieces[k].points = total;
        total += points;
    }
    if (!(total <= FREE_IMAGES + (IMAGES_PER_ATOM + 1.0) * (double)system->count))
        return CSPMWM_ERROR_HALO;
    if (total > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    halo->count = (size_t)total;
    halo->points = mwm_reserve(&halo->point_memory, halo->count, sizeof *halo->points);
    if (!halo->points) return CSPMWM_ERROR_MEMORY;

    status = mwm_parallel(workspace, system->count, PIECE, fill_piece, &j);
    halo->bounds = EMPTY;
    for (size_t k = 0; k * PIECE < system->count; k++)
        enclose(&halo->bounds, j.pieces[k].bounds.low, j.pieces[k].bounds.high);
    return status;
}

void mwm_halo_release(mwm_halo *halo) {
    mwm_release(&halo->point_memory);
    mwm_release(&halo->piece_memory);
}
