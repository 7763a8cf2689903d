/* Chooses radii: first just enough for the typical atom, then wider for those still pending. */
#include "search.h"

#include "bins_pass.h"
#include "list_pass.h"
#include "patch_pass.h"
#include "tree_pass.h"

/* How much further than its cell width a grid's second pass looks. */
#define SECOND_REACH 1.3
/* Its square is still a normal number. */
#define SMALLEST_RADIUS 1e-150
#define UNIT_SPHERE 4.18879

enum {
    MAX_REFINEMENTS = 24,  /* reached only if atoms coincide */
    MAX_COINCIDENT = 8192, /* no grid can part them, so each has to look at all the others */
    POINTS_PER_SEARCH = 64 /* that a grid bins in the time of one search in the tree */
};

/* A sphere that holds this many on average holds n for nearly every atom of a solid or liquid. */
static double atoms_per_sphere(size_t n) { return 1.25 * (double)n + 2; }

/* What a pass left undone. */
typedef struct {
    size_t count;
    double growth; /* of the radius, that the density around those centres calls for */
} leftover;

static leftover take_leftover(const mwm_pass *pass) {
    size_t count = 0, glimpsed = 1;
    for (int k = 0; k < pass->query->threads; k++) {
        mwm_tally *tally = &pass->visitors[k].tally;
        count += tally->unresolved;
        glimpsed += tally->glimpsed;
        tally->unresolved = tally->glimpsed = 0;
    }
    return (leftover){count,
                      cbrt(atoms_per_sphere(pass->query->n) * (double)count / (double)glimpsed)};
}

/* From the mean density, taking the neighbours as a solid, a sheet and a line in turn. */
static double first_radius(const mwm_bounds *bounds, const mwm_box *bulk, size_t n) {
    const mwm_cell *cell = &bounds->cell;
    double length[3], volume = cell->volume, own_images = INFINITY;
    for (int d = 0; d < 3; d++) {
        length[d] = mwm_max(bulk->high[d] - bulk->low[d], 0);
        if (d < cell->periodic) {
            length[d] = 1 / mwm_norm(cell->inverse[d]);
            own_images = mwm_min(own_images, (0.5 * (double)n + 1) * mwm_norm(cell->vector[d]));
        } else {
            volume *= length[d];
        }
    }
    double share = atoms_per_sphere(n) / (double)(bounds->neighbors.count + 1);
    double radius = cbrt(share * volume / UNIT_SPHERE);
    for (int d = 0; d < 3 && cell->periodic < 3; d++) {
        radius = mwm_max(radius, sqrt(share * length[d] * length[(d + 1) % 3] / 3));
        radius = mwm_max(radius, share * length[d] / 2);
    }
    return mwm_min(radius, own_images);
}

/* A distance beyond which no neighbour lies. */
static double horizon(const mwm_bounds *bounds) {
    if (bounds->neighbors.count == 0) return SMALLEST_RADIUS;
    if (bounds->cell.periodic) return INFINITY;
    const mwm_box *a = &bounds->pending.box, *b = &bounds->neighbors.box;
    double diagonal[3];
    for (int d = 0; d < 3; d++)
        diagonal[d] = mwm_max(a->high[d] - b->low[d], b->high[d] - a->low[d]);
    return 1.01 * mwm_norm(diagonal) + SMALLEST_RADIUS;
}

/* Narrows the cells until they are as crowded as is ideal, or no width does better. Leaves the
 * points counted at the best width. */
static cspmwm_status narrow(mwm_search *search, int threads, double ideal, mwm_crowding *best) {
    double width = search->grid.width, best_width = width;
    mwm_crowding latest = *best;
    for (int round = 0; round < MAX_REFINEMENTS && best->mean >= 1.25 * ideal; round++) {
        width = mwm_max(width * cbrt(ideal / latest.mean), SMALLEST_RADIUS);
        cspmwm_status status =
            mwm_grid_count(&search->grid, &search->images, width, threads, &latest);
        if (status) return status;
        if (latest.mean > 0.9 * best->mean && latest.mean >= 1.25 * ideal) continue;
        *best = latest;
        best_width = width;
    }
    return width == best_width
               ? CSPMWM_OK
               : mwm_grid_count(&search->grid, &search->images, best_width, threads, best);
}

/* Bins the images. The first grid of a search for the nearest suits the density where the atoms
 * are, which is far above the mean for particles in empty space. */
static cspmwm_status bin(mwm_search *search, const mwm_query *query, double width, bool first) {
    const size_t n = query->n;
    const int threads = query->threads;
    const double ideal = atoms_per_sphere(n) / UNIT_SPHERE + 1;
    width = mwm_max(width, SMALLEST_RADIUS);
    mwm_crowding crowding = {0};
    cspmwm_status status =
        mwm_grid_count(&search->grid, &search->images, width, threads, &crowding);
    if (!status && first &&
        (crowding.most > MAX_COINCIDENT || (n && crowding.mean >= 1.6 * ideal))) {
        status = narrow(search, threads, ideal, &crowding);
        if (!status && crowding.most > MAX_COINCIDENT) status = CSPMWM_ERROR_COINCIDENT;
        if (!status && n == 0)
            status = mwm_grid_count(&search->grid, &search->images, width, threads, &crowding);
    }
    if (!status) mwm_grid_sort(&search->grid);
    return status;
}

static cspmwm_status run_pass(mwm_pass *pass, mwm_search *search, int cells, double radius,
                              leftover *left) {
    pass->radius = mwm_min(radius, pass->cutoff);
    cspmwm_status status = mwm_grid_reach(&search->grid, cells);
    if (!status) status = mwm_pass_over_bins(pass, &search->images, &search->grid);
    *left = take_leftover(pass);
    return status;
}

static cspmwm_status run_patches(mwm_pass *pass, mwm_search *search, bool *finished) {
    pass->radius = mwm_min(search->grid.width, pass->cutoff);
    const cspmwm_status status = mwm_pass_over_patches(pass, &search->images, &search->grid);
    size_t settled = 0;
    for (int k = 0; k < pass->query->threads; k++) settled += pass->visitors[k].tally.settled;
    *finished = settled == search->bounds.pending.count;
    return status;
}

/* A gas is less even than a liquid, hence the extra fifth. Growth is capped, because a lattice
 * just wider than the radius also looks like a vacuum. */
static double next_radius(const mwm_pass *pass, leftover left) {
    return mwm_min(mwm_max(1.2 * left.growth, 2), 4) * pass->radius;
}

/* Whether a skin this deep is a small part of the cell, and so cheap to make deeper. */
static bool is_thin_skin(const mwm_cell *cell, double depth) {
    for (int d = 0; d < cell->periodic; d++)
        if (depth * mwm_norm(cell->inverse[d]) > 0.25) return false;
    return true;
}

/* Each grid serves a pass over 3^3 cells and, if that nearly sufficed, one over 5^3. */
static cspmwm_status search_grid(mwm_search *search, mwm_pass *pass, double width, bool first,
                                 leftover *left) {
    const mwm_query *query = pass->query;
    *left = (leftover){0};
    pass->radius = width = mwm_min(mwm_max(width, SMALLEST_RADIUS), pass->cutoff);
    if (search->bounds.pending.count == 0) return CSPMWM_OK;
    const double reach = is_thin_skin(&search->bounds.cell, width) ? SECOND_REACH : 1;
    cspmwm_status status = mwm_images_build(&search->images, query->system, &search->bounds,
                                            mwm_min(reach * width, pass->cutoff), query->threads);
    if (!status) status = bin(search, query, width, first);
    bool finished = false;
    if (!status && first) status = run_patches(pass, search, &finished);
    if (status || finished) return status;

    width = search->grid.width;
    status = run_pass(pass, search, 1, width, left);
    if (!status && left->count && reach > 1 && left->growth < 2 &&
        left->count < search->images.count / 4)
        status = run_pass(pass, search, 2, reach * width, left);
    return status;
}

static bool is_tree_quicker(const mwm_bounds *bounds, size_t pending, double radius) {
    double points = (double)bounds->neighbors.count;
    for (int d = 0; d < bounds->cell.periodic; d++)
        points *= 1 + 2 * radius * mwm_norm(bounds->cell.inverse[d]);
    return points > POINTS_PER_SEARCH * (double)pending;
}

static cspmwm_status search_bins(mwm_search *search, mwm_pass *pass) {
    mwm_bounds *bounds = &search->bounds;
    const mwm_query *query = pass->query;
    cspmwm_status status = mwm_bounds_measure(bounds, query->system, query->threads);
    if (status || bounds->pending.count == 0) return status;
    pass->cutoff = mwm_min(query->cutoff, horizon(bounds));
    leftover left = {0};
    if (query->n == 0) return search_grid(search, pass, INFINITY, true, &left);

    mwm_box bulk;
    status = mwm_set_outliers_aside(bounds, query->system, query->threads, &bulk);
    if (!status)
        status = search_grid(search, pass, first_radius(bounds, &bulk, query->n), true, &left);
    /* What the first grid leaves is mostly surface, which one more settles. */
    bool tried_wider = left.count == 0;
    left.count += mwm_take_outliers_back(bounds);
    for (; !status && left.count; tried_wider = true) {
        const double width = next_radius(pass, left);
        if (tried_wider && is_tree_quicker(bounds, left.count, width))
            return mwm_pass_over_tree(pass, &search->tree);
        status = mwm_bounds_measure(bounds, query->system, query->threads);
        if (!status) status = search_grid(search, pass, width, false, &left);
    }
    return status;
}

static cspmwm_status run_passes(mwm_search *search, mwm_pass *pass) {
    const mwm_query *query = pass->query;
    const cspmwm_list *list = query->system->list;
    if (list && list->radius > 0 && query->n && !search->bounds.cell.periodic) {
        if (!list->counts || !list->indices) return CSPMWM_ERROR_NULL;
        pass->radius = mwm_min(list->radius, query->cutoff);
        cspmwm_status status = mwm_pass_over_list(pass);
        if (status || take_leftover(pass).count == 0) return status;
    }
    return search_bins(search, pass);
}

cspmwm_status mwm_search_run(mwm_search *search, const mwm_query *query) {
    if (!(query->cutoff > 0) || (query->n == 0 && isinf(query->cutoff))) return CSPMWM_ERROR_CUTOFF;
    mwm_visitor *visitors = mwm_states_for(&search->visitors, query->threads, sizeof *visitors);
    if (!visitors) return CSPMWM_ERROR_MEMORY;
    for (int k = 0; k < query->threads; k++) {
        visitors[k].tally = (mwm_tally){0};
        visitors[k].block.rounding = search->rounding;
    }
    mwm_pass pass = {.query = query,
                     .kernels = MWM_FOR_ISA(mwm_neighbor_kernels, search->isa),
                     .sieve_kernels = MWM_FOR_ISA(mwm_sieve_kernels, search->isa),
                     .patch_kernels = MWM_FOR_ISA(mwm_patch_kernels, search->isa),
                     .bounds = &search->bounds,
                     .visitors = visitors,
                     .cutoff = query->cutoff};
    cspmwm_status status = mwm_bounds_start(&search->bounds, query->system, query->threads);
    if (!status) status = run_passes(search, &pass);

    search->tally = (mwm_tally){0};
    for (int k = 0; k < query->threads; k++) {
        search->tally.settled += visitors[k].tally.settled;
        search->tally.short_count += visitors[k].tally.short_count;
        search->tally.tied_count += visitors[k].tally.tied_count;
        search->tally.reach_square =
            mwm_max(search->tally.reach_square, visitors[k].tally.reach_square);
    }
    return status;
}

void mwm_search_start(mwm_search *search, mwm_isa isa) {
    *search = (mwm_search){.isa = isa};
    search->bounds.kernels = search->grid.kernels = MWM_FOR_ISA(mwm_point_kernels, isa);
}

void mwm_search_shrink(mwm_search *search) {
    mwm_images_release(&search->images);
    mwm_grid_release(&search->grid);
    mwm_tree_release(&search->tree);
}

void mwm_search_release(mwm_search *search) {
    mwm_visitor *visitors = search->visitors.memory.data;
    for (int k = 0; k < search->visitors.count; k++) {
        mwm_release(&visitors[k].block.memory);
        mwm_release(&visitors[k].spans);
        mwm_release(&visitors[k].patch_points.memory);
        mwm_release(&visitors[k].patch_table);
    }
    mwm_release(&search->visitors.memory);
    mwm_bounds_release(&search->bounds);
    mwm_search_shrink(search);
}
