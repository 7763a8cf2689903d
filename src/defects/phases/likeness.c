/* Tells whether a cell that has been learned is new, by trying the known structures on its ideal
 * crystal. Lengths are in its d. */
#include "likeness.h"

#include "base/array.h"
#include "base/cell.h"
#include "defects/fits/seeds.h"

/* In the d of a built-in structure. It reaches two layers each way, so three like layers in a row
 * are that structure, whatever faults repeat beside them. */
#define THREE_LAYERS 2.1
#define RADIUS 3.5 /* it holds that in diamond, and a seed's ball */

typedef struct {
    const mwm_learned_cell *cell;
    mwm_definition is;
    const mwm_trial_kernels *kernels;
    /* The sites around one. */
    mwm_vectors sites;
    MWM_ARRAY(uint16_t) types;
    mwm_cloud cloud;
} job;

/* One that is at home on it. */
static uint16_t type_on(const mwm_learned_cell *cell, int site) {
    const mwm_basis_site *own = &cell->basis[site];
    return own->type || !own->accepts ? own->type : cell->types[__builtin_ctz(own->accepts)];
}

static bool list_sites(job *j, int center) {
    const mwm_matrix to_cell = mwm_cell_inverse(&j->is);
    const mwm_cell_range images = mwm_cells_within(&to_cell, RADIUS * j->is.spacing);
    j->sites.count = j->types.count = 0;
    for (int k = 0; k < images.count * j->is.site_count; k++) {
        double x[3];
        mwm_subtract(j->is.basis[k / images.count].at, j->is.basis[center].at, x);
        mwm_image_in(&images, k, x, x);
        for (int d = 0; d < 3; d++) x[d] /= j->is.spacing;
        mwm_from_fractions(&j->is, x, x);
        if (mwm_dot(x, x) < RADIUS * RADIUS &&
            !(mwm_push_vector(&j->sites, x) &&
              MWM_PUSH(&j->types, type_on(j->cell, k / images.count))))
            return false;
    }
    return mwm_make_room_in_cloud(&j->cloud, j->sites.count);
}

static mwm_cloud *cloud_within(job *j, double radius) {
    mwm_cloud *cloud = &j->cloud;
    cloud->count = 0;
    for (uint32_t k = 0; k < j->sites.count; k++) {
        const double *x = j->sites.items[k];
        if (mwm_dot(x, x) >= radius * radius) continue;
        for (int d = 0; d < 3; d++) cloud->x[d][cloud->count] = (float)x[d];
        cloud->squares[cloud->count] = (float)mwm_dot(x, x);
        cloud->points[cloud->count++] = k;
    }
    for (size_t k = cloud->count; k < cloud->count + MWM_CLOUD_PADDING; k++) {
        cloud->x[0][k] = cloud->x[1][k] = cloud->x[2][k] = 0;
        cloud->squares[k] = INFINITY;
    }
    return cloud;
}

/* A built-in structure may have any size, but it must have the crystal's density. */
static mwm_likeness compare_site(job *j, int site, const mwm_structure *structure) {
    const bool is_learned = mwm_is_learned(structure);
    const double size = is_learned ? structure->learned.unit / (j->cell->unit * j->is.spacing)
                                   : 1 / cbrt(sqrt(2) * structure->volume);
    const mwm_seed seed = {structure, size, j->kernels, j->types.items, type_on(j->cell, site)};
    mwm_ways ways;
    mwm_find_ways(&seed, cloud_within(j, mwm_trial_radius(structure, size)), &ways);
    int kept = 0;
    for (int k = 0; k < ways.count; k++)
        if (!ways.all[k].lattice.is_rough && (is_learned || !ways.all[k].lattice.is_shaken))
            ways.all[kept++] = ways.all[k];
    ways.count = kept;
    if (!ways.count) return MWM_UNLIKE;
    const double radius =
        (is_learned ? MWM_SEED_BALL : THREE_LAYERS) * structure->is.spacing * size;
    return mwm_best_way(&seed, &ways, cloud_within(j, radius), 1) ? MWM_KNOWN
           : is_learned                                           ? MWM_UNLIKE
                                                                  : MWM_POLYTYPE;
}

/* The most that any of some structures is like a site. */
static mwm_likeness compare_with(job *j, int site, const mwm_structure *const *first,
                                 const mwm_structure *const *end) {
    mwm_likeness most = MWM_UNLIKE;
    for (; first < end && most != MWM_KNOWN; first++) {
        const mwm_likeness own = compare_site(j, site, *first);
        most = own > most ? own : most;
    }
    return most;
}

/* A learned structure that fits one site fits all. A built-in one may fit only some, as hcp does in
 * the martensite of NiTi, and then does not explain the crystal. */
cspmwm_status mwm_compare_cell(const mwm_structures *known, int first, mwm_isa isa,
                               const mwm_learned_cell *cell, mwm_likeness *likeness) {
    job j = {.cell = cell,
             .is = mwm_definition_of(cell),
             .kernels = MWM_FOR_ISA(mwm_trial_kernels, isa)};
    const mwm_structure *const *all = (const mwm_structure *const *)known->all;
    bool done = list_sites(&j, 0);
    *likeness = done ? compare_with(&j, 0, all + (first > CSPMWM_PHASES ? first : CSPMWM_PHASES),
                                    all + known->end)
                     : MWM_UNLIKE;
    int counts[MWM_KNOWN + 1] = {0};
    const bool goes_on = *likeness == MWM_UNLIKE && first < CSPMWM_PHASES;
    for (int site = 0;
         goes_on && done && site < cell->site_count && 2 * counts[MWM_UNLIKE] < cell->site_count;
         site++) {
        done = list_sites(&j, site);
        if (done) counts[compare_with(&j, site, all + first, all + CSPMWM_PHASES)]++;
    }
    if (goes_on && 2 * counts[MWM_UNLIKE] < cell->site_count)
        *likeness = counts[MWM_KNOWN] && !counts[MWM_UNLIKE] ? MWM_KNOWN : MWM_POLYTYPE;
    MWM_CLEAR(&j.sites);
    MWM_CLEAR(&j.types);
    mwm_cloud_release(&j.cloud);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
