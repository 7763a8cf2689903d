/* Chooses radii: first just enough for the typical atom, then wider for those still pending. */
#include "search.h"

#include "geometry.h"

/* How much further than its cell width a grid's second pass looks. */
#define SECOND_REACH 1.3
/* Its square is still a normal number. */
#define SMALLEST_RADIUS 1e-150
#define UNIT_SPHERE 4.18879

enum {
    MAX_REFINEMENTS = 24,  /* reached only if atoms coincide */
    MAX_COINCIDENT = 8192, /* no grid can part them, so each has to look at all the others */
    FEW = 32               /* pending atoms for which a look at all others is cheap */
};

cspmwm_status mwm_visit(const mwm_pass *pass, mwm_worker *worker, size_t atom) {
    const mwm_search *search = pass->search;
    const mwm_kernels *kernels = pass->workspace->kernels;
    mwm_tally *tally = &worker->tally;
    if (search->n == 0) {
        kernels->keep_within(&worker->block, pass->radius * pass->radius);
    } else {
        double nth = search->cutoff * search->cutoff;
        mwm_outcome outcome =
            mwm_block_select(&worker->block, kernels, search->n, pass->radius, pass->cutoff, &nth);
        if (outcome == MWM_WIDEN) {
            tally->unresolved++;
            tally->glimpsed += worker->block.kept;
            return CSPMWM_OK;
        }
        tally->short_count += outcome == MWM_SHORT;
        tally->tied_count += outcome == MWM_TIED;
        tally->reach_square = mwm_max(tally->reach_square, nth);
    }
    ((uint8_t *)pass->workspace->pending.data)[atom] = 0;
    return search->found(search->context, worker, atom);
}

/* A sphere that holds this many on average holds n for nearly every atom of a solid or liquid. */
static double atoms_per_sphere(size_t n) { return 1.25 * (double)n + 2; }

/* What a pass left undone. */
typedef struct {
    size_t count;
    double growth; /* of the radius, that the density around those centres calls for */
} leftover;

static leftover take_leftover(const mwm_pass *pass) {
    size_t count = 0, glimpsed = 1;
    for (int k = 0; k < pass->workspace->threads; k++) {
        mwm_tally *tally = &pass->workspace->workers[k].tally;
        count += tally->unresolved;
        glimpsed += tally->glimpsed;
        tally->unresolved = tally->glimpsed = 0;
    }
    return (leftover){count,
                      cbrt(atoms_per_sphere(pass->search->n) * (double)count / (double)glimpsed)};
}

/* From the mean density, taking the neighbours as a solid, a sheet and a line in turn. */
static double first_radius(const mwm_halo *halo, size_t n) {
    const mwm_lattice *lattice = &halo->lattice;
    double length[3], volume = lattice->volume, own_images = INFINITY;
    for (int d = 0; d < 3; d++) {
        length[d] = mwm_max(halo->neighbors.box.high[d] - halo->neighbors.box.low[d], 0);
        if (d < lattice->periodic) {
            length[d] = 1 / mwm_norm(lattice->inverse[d]);
            own_images = mwm_min(own_images, (0.5 * (double)n + 1) * mwm_norm(lattice->vector[d]));
        } else {
            volume *= length[d];
        }
    }
    double share = atoms_per_sphere(n) / (double)(halo->neighbors.count + 1);
    double radius = cbrt(share * volume / UNIT_SPHERE);
    for (int d = 0; d < 3 && lattice->periodic < 3; d++) {
        radius = mwm_max(radius, sqrt(share * length[d] * length[(d + 1) % 3] / 3));
        radius = mwm_max(radius, share * length[d] / 2);
    }
    return mwm_min(radius, own_images);
}

/* A distance beyond which no neighbour lies. */
static double horizon(const mwm_halo *halo) {
    if (halo->neighbors.count == 0) return SMALLEST_RADIUS;
    if (halo->lattice.periodic) return INFINITY;
    const mwm_box *a = &halo->pending.box, *b = &halo->neighbors.box;
    double diagonal[3];
    for (int d = 0; d < 3; d++)
        diagonal[d] = mwm_max(a->high[d] - b->low[d], b->high[d] - a->low[d]);
    return 1.01 * mwm_norm(diagonal) + SMALLEST_RADIUS;
}

/* Narrows the cells until they are as crowded as is ideal, or no width does better. Leaves the
 * points counted at the best width. */
static cspmwm_status narrow(cspmwm_workspace *workspace, double ideal, mwm_crowding *best) {
    double width = workspace->grid.width, best_width = width;
    mwm_crowding latest = *best;
    for (int round = 0; round < MAX_REFINEMENTS && best->mean >= 1.25 * ideal; round++) {
        width = mwm_max(width * cbrt(ideal / latest.mean), SMALLEST_RADIUS);
        cspmwm_status status = mwm_grid_count(workspace, width, &latest);
        if (status) return status;
        if (latest.mean > 0.9 * best->mean && latest.mean >= 1.25 * ideal) continue;
        *best = latest;
        best_width = width;
    }
    return width == best_width ? CSPMWM_OK : mwm_grid_count(workspace, best_width, best);
}

/* Bins the halo. The first grid of a search for the nearest suits the density where the atoms are,
 * which is far above the mean for particles in empty space. */
static cspmwm_status bin(cspmwm_workspace *workspace, size_t n, double width, bool first) {
    const double ideal = atoms_per_sphere(n) / UNIT_SPHERE + 1;
    width = mwm_max(width, SMALLEST_RADIUS);
    mwm_crowding crowding = {0};
    cspmwm_status status = mwm_grid_count(workspace, width, &crowding);
    if (!status && first &&
        (crowding.most > MAX_COINCIDENT || (n && crowding.mean >= 1.6 * ideal))) {
        status = narrow(workspace, ideal, &crowding);
        if (!status && crowding.most > MAX_COINCIDENT) status = CSPMWM_ERROR_COINCIDENT;
        if (!status && n == 0) status = mwm_grid_count(workspace, width, &crowding);
    }
    return status ? status : mwm_grid_sort(workspace);
}

static cspmwm_status run_pass(mwm_pass *pass, int cells, double radius, leftover *left) {
    pass->radius = mwm_min(radius, pass->cutoff);
    cspmwm_status status = mwm_grid_reach(&pass->workspace->grid, cells);
    if (!status) status = mwm_pass_over_bins(pass);
    *left = take_leftover(pass);
    return status;
}

/* A gas is less even than a liquid, hence the extra fifth. Growth is capped, because a lattice
 * just wider than the radius also looks like a vacuum. */
static double next_radius(const mwm_pass *pass, leftover left) {
    if (left.count <= FEW && !pass->workspace->halo.lattice.periodic) return 32 * pass->radius;
    return mwm_min(mwm_max(1.2 * left.growth, 2), 4) * pass->radius;
}

/* Whether a skin this deep is a small part of the cell, and so cheap to make deeper. */
static bool is_thin_skin(const mwm_lattice *lattice, double depth) {
    for (int d = 0; d < lattice->periodic; d++)
        if (depth * mwm_norm(lattice->inverse[d]) > 0.25) return false;
    return true;
}

/* Each grid serves a pass over 3^3 cells and, if that nearly sufficed, one over 5^3. */
static cspmwm_status search_bins(mwm_pass *pass) {
    cspmwm_workspace *workspace = pass->workspace;
    const mwm_halo *halo = &workspace->halo;
    const mwm_search *search = pass->search;
    leftover left = {0};
    for (bool first = true;; first = false) {
        cspmwm_status status = mwm_survey_pending(workspace, search->system);
        if (status || halo->pending.count == 0) return status;
        pass->cutoff = mwm_min(search->cutoff, horizon(halo));

        double width = search->n == 0 ? INFINITY
                       : first        ? first_radius(halo, search->n)
                                      : next_radius(pass, left);
        width = mwm_min(mwm_max(width, SMALLEST_RADIUS), pass->cutoff);
        double reach = is_thin_skin(&halo->lattice, width) ? SECOND_REACH : 1;
        status = mwm_halo_build(workspace, search->system, mwm_min(reach * width, pass->cutoff));
        if (!status) status = bin(workspace, search->n, width, first);

        width = workspace->grid.width;
        if (!status) status = run_pass(pass, 1, width, &left);
        if (!status && left.count && reach > 1 && left.growth < 2 && left.count < halo->count / 4)
            status = run_pass(pass, 2, reach * width, &left);
        if (status || !left.count) return status;
    }
}

cspmwm_status mwm_search_run(cspmwm_workspace *workspace, const mwm_search *search) {
    if (!(search->cutoff > 0) || (search->n == 0 && isinf(search->cutoff)))
        return CSPMWM_ERROR_CUTOFF;
    cspmwm_status status = mwm_survey_system(workspace, search->system);
    if (status) return status;

    mwm_pass pass = {.workspace = workspace, .search = search, .cutoff = search->cutoff};
    const cspmwm_list *list = search->system->list;
    if (list && list->radius > 0 && search->n && !workspace->halo.lattice.periodic) {
        if (!list->counts || !list->indices) return CSPMWM_ERROR_NULL;
        pass.radius = mwm_min(list->radius, search->cutoff);
        status = mwm_pass_over_list(&pass);
        if (status || take_leftover(&pass).count == 0) return status;
    }
    return search_bins(&pass);
}
