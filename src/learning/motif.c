/* Folds the atoms around a probe into one cell. The places that are over half full are its sites.
 * Lengths are in d. */
#include "motif.h"

#include "base/cell.h"
#include "periods.h"

#include <string.h>

/* The ball that is folded holds 270 atoms, and each period more than twice. */
#define LEAST_REACH 3.6
#define PERIODS_IN_REACH 1.1
#define ON_SITES 0.93 /* the least share of the atoms */
#define FILLED 0.85   /* and of the sites */
/* As a root mean square. Noise leaves less, and a superlattice has more. */
#define SAME_SITES 0.06

/* Over the atoms on one site. n is the cell of each. */
typedef struct {
    double atoms, n[3], x[3], types[MWM_MOST_TYPES];
} site_sums;

typedef struct {
    const mwm_probe_ball *ball;
    double reach;
    mwm_motif *motif;
    site_sums sums[MWM_MOTIF_SITES];
    mwm_matrix cross, moment; /* of x and n, over all sites */
    double atoms, placed, scatter;
} folding;

/* The nearest site to a place in fractions, if it is expected there; else -1. */
static int site_at(const mwm_motif *motif, const mwm_matrix *columns, const double at[3],
                   double n[3], double *least) {
    int nearest = -1;
    *least = MWM_EXPECTED * MWM_EXPECTED;
    for (int site = 0; site < motif->count; site++) {
        double off[3], whole[3];
        mwm_subtract(at, motif->sites[site].at, off);
        for (int d = 0; d < 3; d++) off[d] -= whole[d] = mwm_round(off[d]);
        mwm_apply(columns, off, off);
        if (mwm_dot(off, off) >= *least) continue;
        *least = mwm_dot(off, off);
        nearest = site;
        memcpy(n, whole, sizeof whole);
    }
    return nearest;
}

static void add_atom(folding *f, site_sums *sums, const mwm_ball_atom *atom, const double n[3]) {
    sums->atoms++;
    mwm_add_scaled(sums->n, 1, n);
    mwm_add_scaled(sums->x, 1, atom->x);
    mwm_add_outer(&f->cross, 1, atom->x, n);
    mwm_add_outer(&f->moment, 1, n, n);
    for (int k = 0; k < MWM_MOST_TYPES; k++)
        sums->types[k] += atom->type && f->motif->types[k] == atom->type;
    f->placed++;
}

/* With may_found, an atom that is on no site starts one, and a site follows its atoms' mean. */
static void place_atoms(folding *f, bool may_found) {
    mwm_motif *motif = f->motif;
    const mwm_matrix columns = mwm_transposed(&motif->cell), to_cell = mwm_inverse(&columns);
    *f = (folding){.ball = f->ball, .reach = f->reach, .motif = motif};
    const mwm_ball_atom *atom = f->ball->atoms.items, *end = atom + f->ball->atoms.count;
    for (; atom < end && atom->square < f->reach * f->reach; atom++, f->atoms++) {
        double at[3], n[3] = {0}, square = 0;
        mwm_apply(&to_cell, atom->x, at);
        int site = site_at(motif, &columns, at, n, &square);
        if (site < 0 && (!may_found || motif->count == MWM_MOTIF_SITES)) continue;
        if (site < 0) motif->sites[site = motif->count++] = (mwm_motif_site){{0}, {0}};
        add_atom(f, &f->sums[site], atom, n);
        f->scatter += square;
        double *mean = motif->sites[site].at;
        for (int d = 0; may_found && d < 3; d++)
            mean[d] += (at[d] - n[d] - mean[d]) / f->sums[site].atoms;
    }
}

/* The cell and the sites, by least squares. */
static void refine(folding *f) {
    mwm_motif *motif = f->motif;
    for (const site_sums *s = f->sums; s < f->sums + motif->count; s++) {
        mwm_add_outer(&f->cross, -1 / mwm_max(s->atoms, 1), s->x, s->n);
        mwm_add_outer(&f->moment, -1 / mwm_max(s->atoms, 1), s->n, s->n);
    }
    const mwm_matrix inverse = mwm_inverse(&f->moment), columns = mwm_product(&f->cross, &inverse),
                     to_cell = mwm_inverse(&columns);
    motif->cell = mwm_transposed(&columns);
    for (int site = 0; site < motif->count; site++) {
        const site_sums *s = &f->sums[site];
        mwm_motif_site *own = &motif->sites[site];
        if (s->atoms == 0) continue;
        mwm_apply(&to_cell, s->x, own->at);
        for (int d = 0; d < 3; d++) own->at[d] = (own->at[d] - s->n[d]) / s->atoms;
        for (int k = 0; k < MWM_MOST_TYPES; k++) own->shares[k] = s->types[k] / s->atoms;
    }
}

/* How often a site comes within the reach, and within the sample. */
static double count_images(const folding *f, const double at[3]) {
    const mwm_matrix columns = mwm_transposed(&f->motif->cell), to_cell = mwm_inverse(&columns);
    const mwm_cell_range images = mwm_cells_within(&to_cell, f->reach);
    int count = 0;
    for (int k = 0; k < images.count; k++) {
        double x[3];
        mwm_image_in(&images, k, at, x);
        mwm_apply(&columns, x, x);
        count += mwm_dot(x, x) < f->reach * f->reach && !mwm_is_vacuum(f->ball, x);
    }
    return count;
}

/* Returns how often those that are left come within the reach; infinity if one holds two atoms,
 * which lie too close to be told apart. */
static double drop_rare_sites(const folding *f) {
    mwm_motif *motif = f->motif;
    int kept = 0;
    double all = 0;
    for (int site = 0; site < motif->count; site++) {
        const double images =
            f->sums[site].atoms < 2 ? HUGE_VAL : count_images(f, motif->sites[site].at);
        if (2 * f->sums[site].atoms <= images) continue;
        motif->sites[kept++] = motif->sites[site];
        all += 2 * f->sums[site].atoms > 3 * images + 2 ? HUGE_VAL : images;
    }
    motif->count = kept;
    return all;
}

static double reach_for(const mwm_matrix *cell) {
    return mwm_max(LEAST_REACH, PERIODS_IN_REACH * mwm_norm(cell->row[2]));
}

static double reach_within(const mwm_probe_ball *ball, const mwm_matrix *cell) {
    return mwm_min(reach_for(cell), ball->radius - MWM_EXPECTED);
}

/* The motif has its cell and its types. */
static bool fold(const mwm_probe_ball *ball, mwm_motif *motif) {
    folding f = {.ball = ball, .reach = reach_within(ball, &motif->cell), .motif = motif};
    motif->count = 0;
    place_atoms(&f, true);
    refine(&f);
    if (!isfinite(mwm_determinant(&motif->cell))) return false;
    const double sites = drop_rare_sites(&f);
    for (int round = 0; round < 2; round++) {
        place_atoms(&f, false);
        refine(&f);
        if (!isfinite(mwm_determinant(&motif->cell))) return false;
    }
    motif->scatter = f.scatter / f.placed;
    return f.placed >= ON_SITES * f.atoms && f.placed >= FILLED * sites;
}

/* The first that are met, which tend to be the commonest. */
static void list_types(const mwm_probe_ball *ball, uint16_t types[MWM_MOST_TYPES]) {
    memset(types, 0, MWM_MOST_TYPES * sizeof *types);
    for (size_t atom = 0; atom < ball->atoms.count; atom++) {
        const uint16_t type = ball->atoms.items[atom].type;
        int k = 0;
        while (k < MWM_MOST_TYPES && types[k] && types[k] != type) k++;
        if (k < MWM_MOST_TYPES) types[k] = type;
    }
}

bool mwm_are_alike_sites(const mwm_motif_site *a, const mwm_motif_site *b) {
    double difference = 0;
    for (int k = 0; k < MWM_MOST_TYPES; k++) difference += fabs(a->shares[k] - b->shares[k]);
    return difference < 1;
}

double mwm_match_sites(const mwm_motif *motif, int onto, mwm_operation *operation) {
    const mwm_matrix columns = mwm_transposed(&motif->cell);
    double at[3], n[3] = {0}, mean[3] = {0}, sum = 0;
    bool is_taken[MWM_MOTIF_SITES] = {false};
    mwm_apply(&operation->turn, motif->sites->at, at);
    mwm_subtract(motif->sites[onto].at, at, operation->shift);
    for (int site = 0; site < motif->count; site++) {
        double square = 0;
        mwm_apply(&operation->turn, motif->sites[site].at, at);
        mwm_add_scaled(at, 1, operation->shift);
        const int image = site_at(motif, &columns, at, n, &square);
        if (image < 0 || is_taken[image] ||
            !mwm_are_alike_sites(&motif->sites[site], &motif->sites[image]))
            return HUGE_VAL;
        is_taken[image] = true;
        operation->sites[site] = (uint8_t)image;
        for (int d = 0; d < 3; d++)
            mean[d] += (motif->sites[image].at[d] + n[d] - at[d]) / motif->count;
        sum += square;
    }
    mwm_add_scaled(operation->shift, 1, mean);
    mwm_apply(&columns, mean, mean);
    return sum / motif->count - mwm_dot(mean, mean);
}

/* The search misses a period if the probe has a vacancy there, or if it takes a false one first.
 * Returns whether the cell has changed. */
static bool make_primitive(mwm_motif *motif) {
    const mwm_matrix columns = mwm_transposed(&motif->cell);
    mwm_vector vectors[3 + 8 * MWM_MOTIF_SITES];
    memcpy(vectors, motif->cell.row, sizeof motif->cell.row);
    size_t count = 3;
    for (int onto = 1; onto < motif->count; onto++) {
        mwm_operation shift = {.turn = mwm_identity()};
        if (mwm_match_sites(motif, onto, &shift) > SAME_SITES * SAME_SITES) continue;
        for (int corner = 0; corner < 8; corner++, count++) {
            for (int d = 0; d < 3; d++)
                vectors[count][d] = shift.shift[d] - mwm_floor(shift.shift[d]) - (corner >> d & 1);
            mwm_apply(&columns, vectors[count], vectors[count]);
        }
    }
    const mwm_periods periods = mwm_shortest_periods(vectors, count);
    if (count > 3 && periods.count == 3) motif->cell = periods.cell;
    return count > 3;
}

mwm_repetition mwm_find_motif(const mwm_probe_ball *ball, bool is_widest, mwm_motif *motif) {
    const mwm_periods periods = mwm_find_periods(ball);
    motif->cell = periods.cell;
    if (periods.count < 3) return periods.count ? MWM_SOME_PERIODS : MWM_NO_PERIOD;
    motif->cell = mwm_find_superlattice(ball, &periods.cell, reach_within(ball, &periods.cell));
    if (!is_widest && reach_for(&motif->cell) > ball->radius - MWM_EXPECTED)
        return MWM_SOME_PERIODS;
    list_types(ball, motif->types);
    const mwm_matrix first = motif->cell;
    const bool found = fold(ball, motif) && (!make_primitive(motif) || fold(ball, motif));
    if (!found) motif->cell = first;
    return found && motif->count <= MWM_MOST_SITES ? MWM_MOTIF_FOUND : MWM_NO_MOTIF;
}
