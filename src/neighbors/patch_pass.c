/* Reads neighbours off the lattice, with no search.
 *
 * Each point of a patch is entered in a table under its nearest site, and a centre takes those of
 * the n sites around its own. Any other point belongs to a site further out, and strays from that
 * by no more than the worst point nearby does. If it still cannot be as near as the furthest that
 * was taken, the shell is exact and has no tie. */
#include "patch_pass.h"

#include "base/threads.h"

#include <string.h>

#define CELL ((double)(1 << MWM_CELL_BITS))
#define EMPTY UINT32_MAX
#define HOPELESS (1U << 30) /* the error of a point whose site is taken */
/* In coarse units: more than rounding adds to the distance of a point from its site. */
#define COARSE_ERROR 3.0
/* The shell's own vibration needs room too, so a proof is not tried unless the gap to the next
 * sites is this many times the worst stray. */
#define HOPE 1.8

enum { MOST_SLOTS = 1 << 17, SPARE_SITES = 3, FEWEST_POINTS = 256 };

typedef struct {
    const mwm_pass *pass;
    const mwm_images *images;
    const mwm_grid *grid;
    int parts[3];
} job;

/* One patch. Its centres lie in the core, and their neighbours in the whole. */
typedef struct {
    job j;
    int thread;
    mwm_visitor *visitor;
    mwm_cell_box core, whole;
    mwm_patch_lattice lattice;
    mwm_slots slots;
    uint32_t *table;
    float strays[MWM_PATCH_CELLS]; /* infinite outside the core */
    mwm_margins margins;
} patch;

static int most_core_cells(int axis) { return (axis ? MWM_PATCH_WIDTH : MWM_PATCH_LENGTH) - 2; }

static mwm_cell_box grown(mwm_cell_box box, const mwm_grid *grid) {
    for (int a = 0; a < 3; a++) {
        box.first[a] -= box.first[a] > 0;
        box.end[a] += box.end[a] < grid->cells[a];
    }
    return box;
}

static void place_patch(patch *p, size_t number) {
    for (int a = 0; a < 3; number /= (size_t)p->j.parts[a++]) {
        const int64_t parts = p->j.parts[a], part = (int64_t)number % parts;
        p->core.first[a] = (int)(part * p->j.grid->cells[a] / parts);
        p->core.end[a] = (int)((part + 1) * p->j.grid->cells[a] / parts);
    }
    p->whole = grown(p->core, p->j.grid);
}

/* Leaves the patch's points loaded, if there is a lattice. */
static cspmwm_status find_lattice(patch *p, bool *found) {
    const mwm_grid *grid = p->j.grid;
    const mwm_patch_kernels *kernels = p->j.pass->patch_kernels;
    mwm_patch_points *points = &p->visitor->patch_points;
    mwm_cell_box middle;
    double at[3];
    for (int a = 0; a < 3; a++) {
        middle.first[a] = (p->core.first[a] + p->core.end[a] - 1) / 2;
        middle.end[a] = middle.first[a] + 1;
        at[grid->axes[a]] = CELL * (middle.first[a] - p->whole.first[a] + 0.5);
    }
    middle = grown(middle, grid);
    if (!kernels->load(grid, p->whole.first, &middle, points)) return CSPMWM_ERROR_MEMORY;
    if (!mwm_guess_lattice(points, at, &p->lattice)) return CSPMWM_OK;
    if (!kernels->load(grid, p->whole.first, &p->whole, points)) return CSPMWM_ERROR_MEMORY;
    *found = mwm_widen_lattice(points, &p->lattice) &&
             mwm_list_nearest_sites(p->j.pass->query->n, &p->lattice);
    return CSPMWM_OK;
}

/* For all sites in the patch and around it. Returns how many. */
static double lay_out_slots(patch *p) {
    double count = 1, extent[3];
    for (int a = 0; a < 3; a++)
        extent[p->j.grid->axes[a]] = CELL * (p->whole.end[a] - p->whole.first[a]);
    p->slots.first = 0;
    for (int k = 0; k < 3; k++) {
        const double *across = p->lattice.inverse.row[k];
        double low = -mwm_dot(across, p->lattice.origin), high = low;
        for (int d = 0; d < 3; d++) *(across[d] < 0 ? &low : &high) += across[d] * extent[d];
        low = mwm_round(low) - SPARE_SITES;
        p->slots.strides[k] = count;
        p->slots.first -= count * low;
        count *= mwm_round(high) + SPARE_SITES + 1 - low;
    }
    return count;
}

/* All of it is empty between patches. */
static uint32_t *table_for(mwm_buffer *memory, size_t count) {
    if (count * sizeof(uint32_t) > memory->bytes && mwm_reserve(memory, count, sizeof(uint32_t)))
        memset(memory->data, 0xff, memory->bytes);
    return memory->data;
}

static __attribute__((noinline)) void enter_points(patch *p) {
    const mwm_patch_points points = p->visitor->patch_points;
    uint32_t *restrict table = p->table, worst[MWM_PATCH_CELLS] = {0};
    const double *positions = p->j.images->positions;
    const uint32_t *ids = p->j.images->ids;
    p->j.pass->patch_kernels->seat(&p->lattice, &p->slots, &points);
    for (size_t k = 0; k < points.count; k++) {
        uint32_t error = HOPELESS;
        __builtin_prefetch(ids + points.points[k]);
        __builtin_prefetch(positions + 3 * (size_t)points.points[k]);
        if (table[points.slots[k]] == EMPTY) {
            table[points.slots[k]] = points.points[k];
            error = points.errors[k];
        }
        uint32_t *of_cell = &worst[points.cells[k]];
        *of_cell = error > *of_cell ? error : *of_cell;
    }
    mwm_cell_box core = p->core;
    for (int a = 0; a < 3; a++) {
        core.first[a] -= p->whole.first[a];
        core.end[a] -= p->whole.first[a];
    }
    p->j.pass->patch_kernels->spread(worst, &core, p->strays);
}

/* Hands on the shells that can be proved. */
static cspmwm_status settle_lanes(patch *p) {
    const mwm_pass *pass = p->j.pass;
    mwm_sieve *sieve = &p->visitor->sieve;
    mwm_shells *shells = &sieve->shells;
    mwm_batch *batch = &shells->batch;
    for (int lane = batch->count; lane < MWM_BATCH; lane++) {
        mwm_copy_pick(sieve, 0, 0, lane);
        p->margins.slack[lane] = p->margins.slack[0];
    }
    const unsigned proved =
        pass->sieve_kernels->prove(sieve, p->j.images->positions, pass->query->n, &p->margins);
    for (unsigned left = ~proved & ((1U << batch->count) - 1); left;) {
        const int lane = 31 - __builtin_clz(left), last = --batch->count;
        left ^= 1U << lane;
        if (lane == last) continue;
        mwm_copy_pick(sieve, p->lattice.count, last, lane);
        shells->apart[lane] = shells->apart[last];
        sieve->nth[lane] = sieve->nth[last];
    }
    const int count = batch->count;
    uint8_t *is_pending = pass->bounds->is_pending;
    double furthest = p->visitor->tally.reach_square;
    for (int lane = 0; lane < count; lane++) {
        furthest = mwm_max(furthest, sieve->nth[lane]);
        is_pending[batch->atoms[lane]] = 0;
    }
    p->visitor->tally.reach_square = furthest;
    p->visitor->tally.settled += (size_t)count;
    const cspmwm_status status =
        count ? pass->query->found_batch(pass->query->context, p->thread, shells) : CSPMWM_OK;
    shells->begins_patch &= !count;
    batch->count = 0;
    return status;
}

static inline __attribute__((always_inline)) cspmwm_status visit_centers(patch *p, size_t pairs) {
    const mwm_patch_points points = p->visitor->patch_points;
    const uint32_t *ids = p->j.images->ids, *table = p->table;
    const float room = (float)((p->lattice.next - p->lattice.longest) / HOPE);
    mwm_sieve *sieve = &p->visitor->sieve;
    mwm_batch *batch = &sieve->shells.batch;
    ptrdiff_t steps[CSPMWM_MAX_N / 2];
    for (size_t k = 0; k < pairs; k++) {
        const int *step = p->lattice.steps[2 * k];
        steps[k] =
            (ptrdiff_t)mwm_dot(p->slots.strides, (const double[3]){step[0], step[1], step[2]});
    }
    int lane = 0;
    for (size_t k = 0; k < points.count; k++) {
        const float worst = p->strays[points.cells[k]];
        if (!(worst < room)) continue;
        const uint32_t id = ids[points.points[k]], *site = table + points.slots[k];
        if (id & MWM_IDLE) continue;
        uint32_t *restrict shell = sieve->shells.points[lane], all = 0;
#pragma GCC unroll 7
        for (size_t m = 0; m < pairs; m++)
            all |= (shell[2 * m] = site[steps[m]]) | (shell[2 * m + 1] = site[-steps[m]]);
        sieve->center[lane] = points.points[k];
        batch->atoms[lane] = id & MWM_INDEX;
        p->margins.slack[lane] = worst + sqrtf((float)(int32_t)points.errors[k]);
        lane += all != EMPTY;
        if (lane < MWM_BATCH) continue;
        batch->count = lane;
        lane = 0;
        const cspmwm_status status = settle_lanes(p);
        if (status) return status;
    }
    batch->count = lane;
    return lane ? settle_lanes(p) : CSPMWM_OK;
}

/* A constant count unrolls the loop over the sites. */
static __attribute__((noinline)) cspmwm_status visit_core(patch *p) {
    switch (p->lattice.count) {
    case 12: return visit_centers(p, 6);
    case 14: return visit_centers(p, 7);
    default: return visit_centers(p, p->lattice.count / 2);
    }
}

static cspmwm_status visit_patch(void *context, int thread, size_t number, size_t end) {
    (void)end;
    patch p;
    p.j = *(const job *)context;
    p.thread = thread;
    p.visitor = &p.j.pass->visitors[thread];
    place_patch(&p, number);
    bool found = false;
    cspmwm_status status = find_lattice(&p, &found);
    const double slots = found ? lay_out_slots(&p) : INFINITY;
    if (status || !(slots <= MOST_SLOTS)) return status;
    p.table = table_for(&p.visitor->patch_table, (size_t)slots);
    if (!p.table) return CSPMWM_ERROR_MEMORY;

    mwm_shells *shells = &p.visitor->sieve.shells;
    p.lattice.unit = 1 / p.j.grid->layout.per_unit;
    p.margins.doubt = 2 * (COARSE_ERROR * p.lattice.unit + p.visitor->block.rounding);
    p.margins.radius = (1 - MWM_TIE) * p.j.pass->radius - p.margins.doubt;
    shells->lattice = &p.lattice;
    shells->begins_patch = true;
    shells->ids = p.j.images->ids;
    enter_points(&p);
    status = visit_core(&p);
    shells->lattice = NULL;
    const mwm_patch_points points = p.visitor->patch_points;
    for (size_t k = 0; k < points.count; k++) p.table[points.slots[k]] = EMPTY;
    return status;
}

cspmwm_status mwm_pass_over_patches(const mwm_pass *pass, const mwm_images *images,
                                    const mwm_grid *grid) {
    if (!pass->query->found_batch || pass->query->n % 2 || !grid->is_plain ||
        grid->count < FEWEST_POINTS)
        return CSPMWM_OK;
    job j = {pass, images, grid, {0}};
    size_t count = 1;
    for (int a = 0; a < 3; a++)
        count *= (size_t)(j.parts[a] = (grid->cells[a] - 1) / most_core_cells(a) + 1);
    return mwm_parallel(pass->query->threads, count, 1, visit_patch, &j);
}
