/* Finds the sites that a region's wall encloses.
 *
 * A walk along the wall's bonds gives each of its atoms an ideal position. If every circuit closes,
 * the wall is a surface in a perfect crystal, and the sites inside are found by filling that from
 * the wall's places. Their number hangs on no tolerance, and on no atom inside. */
#include "sites.h"

#include "base/affine.h"
#include "defects/fits/bonds.h"

#include <string.h>

/* A circuit that goes round the cell: the cell's vectors that it gains, and its ideal vector. */
typedef struct {
    double shift[3], ideal[3];
} period;

/* A connected piece of the wall. */
typedef struct {
    uint32_t number;
    size_t size;
    bool closes;       /* each circuit in it does */
    bool leads_out;    /* an atom of it has a bond to one that is not of the region */
    period periods[3]; /* the k-th starts with k zeros, or is all zero */
} piece;

typedef struct {
    const mwm_region *region;
    mwm_region_sites *sites;
    piece wall;
    mwm_cell periods; /* of the ideal positions */
    mwm_box bounds;   /* of the wall's, in that */
    bool is_mixed;    /* the wall has more than one structure */
    /* The bonds between the wall and the inside: that its atoms have, and that the filling meets.
     */
    size_t inward, outward;
    bool failed; /* memory ran out */
} job;

/* ---- A hash table of places, each plus one: first of the atoms, and then of the sites ---- */

static bool clear_table(mwm_indices *table, size_t entries) {
    for (table->count = 64; table->count < 4 * entries;) table->count *= 2;
    if (!MWM_MAKE_ROOM(table, table->count)) return false;
    memset(table->items, 0, table->count * sizeof *table->items);
    return true;
}

static uint32_t *slot_of_atom(const job *j, uint32_t id) {
    const mwm_indices *table = &j->sites->table;
    for (size_t at = id * 0x9e3779b97f4a7c15U >> 32;; at++) {
        uint32_t *slot = &table->items[at & (table->count - 1)];
        if (!*slot || (uint32_t)j->region->atoms[*slot - 1].id == id) return slot;
    }
}

static uint32_t *slot_of_site(const job *j, const int32_t key[3]) {
    const mwm_indices *table = &j->sites->table;
    uint64_t hash = 0;
    for (int d = 0; d < 3; d++) hash = (hash + (uint32_t)key[d]) * 0x9e3779b97f4a7c15U;
    for (size_t at = hash >> 32;; at++) {
        uint32_t *slot = &table->items[at & (table->count - 1)];
        if (!*slot || !memcmp(j->sites->all.items[*slot - 1].key, key, 3 * sizeof *key))
            return slot;
    }
}

/* ---- The wall ---- */

/* By Euclid's algorithm. What is left went round nothing, and so must be no vector at all. */
static void add_circuit(piece *p, period circuit) {
    for (int k = 0; k < 3; k++)
        while (circuit.shift[k] != 0) {
            period rest = p->periods[k];
            const double times = mwm_round(rest.shift[k] / circuit.shift[k]);
            mwm_add_scaled(rest.shift, -times, circuit.shift);
            mwm_add_scaled(rest.ideal, -times, circuit.ideal);
            p->periods[k] = circuit;
            circuit = rest;
        }
    p->closes &= mwm_are_same(circuit.ideal, (const double[3]){0});
}

static void cross_bond(const job *j, piece *p, uint32_t from, int bond, uint32_t to) {
    const mwm_region *region = j->region;
    const mwm_region_atom *a = &region->atoms[from], *b = &region->atoms[to];
    mwm_wall_atom *start = &j->sites->walked.items[from], *end = &j->sites->walked.items[to];
    const double *vector = mwm_site_of(region->known, &a->lattice)->places[bond].vector;
    double ideal[3], near[3], x[3] = {b->x[0], b->x[1], b->x[2]};
    mwm_apply(&start->axes, vector, ideal);
    mwm_add_scaled(ideal, 1, start->ideal);
    if (end->piece && mwm_are_same(ideal, end->ideal)) return;
    mwm_turn(mwm_unpacked(a->lattice.orientation), vector, near);
    for (int d = 0; d < 3; d++)
        near[d] = start->x[d] +
                  (a->lattice.inverted ? -1 : 1) * region->spacing * a->lattice.size * near[d];
    mwm_wrap(region->cell, near, x);
    if (end->piece) {
        period circuit = {{0}, {0}};
        mwm_subtract(ideal, end->ideal, circuit.ideal);
        mwm_subtract(x, end->x, x);
        for (int d = 0; d < region->cell->periodic; d++)
            circuit.shift[d] = mwm_round(mwm_dot(region->cell->inverse[d], x));
        add_circuit(p, circuit);
        return;
    }
    *end =
        (mwm_wall_atom){p->number, {ideal[0], ideal[1], ideal[2]}, {x[0], x[1], x[2]}, start->axes};
    mwm_matrix operation;
    if (!(a->aligned >> bond & 1) &&
        mwm_relate(region->known, &a->lattice, &b->lattice, &operation))
        end->axes = mwm_product(&start->axes, &operation);
    j->sites->queue.items[p->size++] = to;
}

static piece walk_piece(const job *j, uint32_t first) {
    const mwm_region_atom *atoms = j->region->atoms;
    piece p = {.number = first + 1, .size = 1, .closes = true};
    const double *x = atoms[first].x;
    j->sites->walked.items[first] =
        (mwm_wall_atom){p.number, {0}, {x[0], x[1], x[2]}, mwm_identity()};
    j->sites->queue.items[0] = first;
    for (size_t next = 0; next < p.size; next++) {
        const uint32_t from = j->sites->queue.items[next];
        for (uint32_t left = atoms[from].open; left; left &= left - 1) {
            const uint32_t to = *slot_of_atom(j, atoms[from].bonds[__builtin_ctz(left)]);
            p.leads_out |= !to;
            if (to) cross_bond(j, &p, from, __builtin_ctz(left), to - 1);
        }
    }
    return p;
}

/* The largest piece is the wall. Any other is an island, whose atoms count as loose; but the atoms
 * behind it, if it has any, are not known. */
static bool walk_wall(job *j) {
    const mwm_region *region = j->region;
    mwm_region_sites *sites = j->sites;
    j->failed = !MWM_MAKE_ROOM(&sites->walked, region->count) ||
                !MWM_MAKE_ROOM(&sites->queue, region->count) ||
                !clear_table(&sites->table, region->count);
    if (j->failed) return false;
    for (uint32_t k = 0; k < region->count; k++) {
        *slot_of_atom(j, (uint32_t)region->atoms[k].id) = k + 1;
        sites->walked.items[k].piece = 0;
    }
    int leading_out = 0;
    j->wall.closes = true;
    for (uint32_t k = 0; k < region->count; k++) {
        if (!region->atoms[k].lattice.structure || sites->walked.items[k].piece) continue;
        const piece p = walk_piece(j, k);
        leading_out += p.leads_out;
        if (p.size > j->wall.size) j->wall = p;
    }
    const mwm_region_atom *first = &region->atoms[j->wall.size ? j->wall.number - 1 : 0];
    sites->structure = region->known->all[first->host];
    sites->unit = first->unit;
    double periods[3][3];
    cspmwm_system lattice = {.cell = periods[0]};
    for (int k = 0; k < 3; k++) {
        memcpy(periods[k], j->wall.periods[k].ideal, sizeof *periods);
        lattice.periodic[k] = j->wall.periods[k].shift[k] != 0;
    }
    return j->wall.closes && leading_out == j->wall.leads_out &&
           !mwm_reduced_cell(&lattice, &j->periods);
}

/* ---- The sites ---- */

/* The offsets keep the sites of any lattice away from where rounding decides. */
static void set_key(const job *j, mwm_region_site *site) {
    double x[3] = {site->ideal[0], site->ideal[1], site->ideal[2]};
    for (int d = 0; d < j->periods.periodic; d++)
        mwm_add_scaled(x, -mwm_round(mwm_dot(j->periods.inverse[d], x) + 0.0013719),
                       j->periods.vector[d]);
    for (int d = 0; d < 3; d++)
        site->key[d] = (int32_t)mwm_round(8.3137 / j->sites->structure->bond * x[d] + 0.029573);
}

static void add_site(job *j, const mwm_region_site *site, uint32_t *slot) {
    mwm_region_sites *sites = j->sites;
    j->failed |= !MWM_PUSH(&sites->all, *site);
    if (j->failed) return;
    *slot = (uint32_t)sites->all.count;
    if (2 * sites->all.count < sites->table.count) return;
    j->failed = !clear_table(&sites->table, sites->all.count);
    for (uint32_t k = 0; !j->failed && k < sites->all.count; k++)
        *slot_of_site(j, sites->all.items[k].key) = k + 1;
}

/* Of two atoms that the walk has brought to one site, the second is loose. */
static void list_wall(job *j) {
    const mwm_region *region = j->region;
    mwm_region_sites *sites = j->sites;
    j->failed |= !clear_table(&sites->table, j->wall.size);
    j->bounds = mwm_empty_box();
    for (uint32_t k = 0; !j->failed && k < region->count; k++) {
        const mwm_region_atom *atom = &region->atoms[k];
        mwm_region_site site = {.atom = k, .site = atom->lattice.site, .type = atom->site_type};
        uint32_t *slot = NULL;
        if (atom->lattice.structure && sites->walked.items[k].piece == j->wall.number) {
            memcpy(site.ideal, sites->walked.items[k].ideal, sizeof site.ideal);
            set_key(j, &site);
            slot = slot_of_site(j, site.key);
        }
        if (!slot || *slot) {
            j->failed = !MWM_PUSH(&sites->loose, k);
            continue;
        }
        j->is_mixed |=
            atom->lattice.structure != region->atoms[j->wall.number - 1].lattice.structure;
        double at[3];
        mwm_cell_coordinates(&j->periods, site.ideal, at);
        mwm_enclose(&j->bounds, at, at);
        add_site(j, &site, slot);
    }
    sites->of_wall = sites->all.count;
}

/* Between faults on different planes lies crystal that has slipped, which is no guide to sites. */
static bool has_one_stacking(const job *j) {
    double first[3] = {0}, normal[3];
    for (size_t k = 0; j->is_mixed && k < j->sites->of_wall; k++) {
        const uint32_t atom = j->sites->all.items[k].atom;
        const mwm_structure *own = j->region->known->all[j->region->atoms[atom].lattice.structure];
        mwm_apply(&j->sites->walked.items[atom].axes, own->is.layers, normal);
        if (!mwm_are_parallel(first, normal)) return false;
        if (mwm_dot(normal, normal) > 0) memcpy(first, normal, sizeof first);
    }
    return true;
}

/* A site in a fault's plane does not know on which side it lies, and would add the other's. */
static bool clashes(const job *j, const mwm_region_site *site) {
    const double bond = j->sites->structure->bond - MWM_EXACTLY;
    for (size_t k = 0; k < j->sites->all.count; k++) {
        double other[3];
        memcpy(other, j->sites->all.items[k].ideal, sizeof other);
        mwm_wrap(&j->periods, site->ideal, other);
        if (mwm_square_distance(other, site->ideal) < bond * bond) return true;
    }
    return false;
}

static bool is_within_bounds(const job *j, const mwm_region_site *site) {
    for (int d = j->periods.periodic; d < 3; d++) {
        const double at = mwm_dot(j->periods.inverse[d], site->ideal);
        if (at < j->bounds.low[d] || at > j->bounds.high[d]) return false;
    }
    return j->sites->all.count < j->sites->of_wall + MWM_LARGEST_REGION;
}

/* As the atom that has led to the site knows it; or 0. */
static uint16_t type_of(const job *j, const mwm_region_site *site) {
    const mwm_region_atom *guide = &j->region->atoms[site->atom];
    const mwm_structure *structure = j->region->known->all[guide->lattice.structure];
    if (!guide->order.superlattice) return structure->is.basis[site->site].type;
    const mwm_wall_atom *walked = &j->sites->walked.items[site->atom];
    const mwm_matrix back = mwm_transposed(&walked->axes);
    double x[3];
    mwm_subtract(site->ideal, walked->ideal, x);
    mwm_apply(&back, x, x);
    mwm_add_scaled(x, 1, structure->sites[guide->lattice.site].position);
    const int sublattice =
        mwm_sublattice_at(&j->region->orders->all[guide->order.superlattice - 1], x);
    return sublattice < 0 ? 0 : guide->order.types[sublattice];
}

/* Adds the sites at some places of one. False if they lead out into the open. Beside a fault only
 * the wall knows the stacking, so it must agree on that, and must itself reach all sites. */
static bool spread_from(job *j, size_t number) {
    const mwm_region_site from = j->sites->all.items[number];
    const mwm_region_atom *guide = &j->region->atoms[from.atom];
    const mwm_structure *structure = j->region->known->all[guide->lattice.structure];
    const mwm_site *shell = &structure->sites[from.site];
    const bool is_wall = number < j->sites->of_wall;
    for (uint32_t left = is_wall ? guide->part.places : (1U << shell->size) - 1; left && !j->failed;
         left &= left - 1) {
        const mwm_place *place = &shell->places[__builtin_ctz(left)];
        mwm_region_site site = {
            .atom = from.atom, .place = is_wall ? left & -left : from.place, .site = place->site};
        mwm_apply(&j->sites->walked.items[from.atom].axes, place->vector, site.ideal);
        mwm_add_scaled(site.ideal, 1, from.ideal);
        set_key(j, &site);
        uint32_t *slot = slot_of_site(j, site.key);
        const bool is_on_wall = *slot && *slot <= j->sites->of_wall;
        j->inward += is_wall && !is_on_wall;
        j->outward += !is_wall && is_on_wall;
        if (*slot > j->sites->of_wall && !j->sites->all.items[*slot - 1].type)
            j->sites->all.items[*slot - 1].type = type_of(j, &site);
        if (*slot) continue;
        if (j->is_mixed && clashes(j, &site) == is_wall) return false;
        if (j->is_mixed && !is_wall) continue;
        if (!is_within_bounds(j, &site)) return false;
        site.type = type_of(j, &site);
        add_site(j, &site, slot);
    }
    return true;
}

/* By the one affine map that fits the wall best, and that takes its periods to the cell's. What
 * lies within can swell or draw in a wall, so one with no periods gets its grain's mean volume.
 */
static bool place_sites(const job *j) {
    mwm_region_sites *sites = j->sites;
    mwm_affine_sums sums = {0};
    double middle[3] = {0}, x[3], mean = 0;
    for (size_t k = 0; k < sites->of_wall; k++) {
        const mwm_wall_atom *atom = &sites->walked.items[sites->all.items[k].atom];
        mwm_add_positions(&sums, 1, atom->ideal, atom->x);
        mean += j->region->atoms[sites->all.items[k].atom].unit;
        mwm_add_scaled(middle, 1.0 / (double)sites->of_wall, atom->ideal);
    }
    for (int k = 0; k < 3; k++) {
        mwm_cell_shift(j->region->cell, (const double[3]){0}, j->wall.periods[k].shift, x);
        mwm_add_vectors(&sums, 100 * sums.count, j->wall.periods[k].ideal, x);
    }
    const mwm_affine affine = mwm_solve_affine(sums);
    const double unit = cbrt(fabs(mwm_determinant(&affine.map)));
    mean /= (double)sites->of_wall;
    sites->unit = j->periods.periodic ? unit : mean;
    for (mwm_region_site *site = sites->all.items; site < sites->all.items + sites->all.count;
         site++) {
        for (int d = 0; d < 3; d++)
            x[d] = middle[d] + (site->ideal[d] - middle[d]) * sites->unit / unit;
        mwm_map_position(&affine, x, site->x);
    }
    return fabs(unit / mean - 1) < MWM_ON_SITE;
}

cspmwm_status mwm_find_sites(const mwm_region *region, mwm_region_sites *sites, bool *enclosed) {
    job j = {.region = region, .sites = sites};
    sites->all.count = sites->loose.count = 0;
    *enclosed = walk_wall(&j);
    if (*enclosed) list_wall(&j);
    *enclosed = *enclosed && !j.failed && has_one_stacking(&j);
    for (size_t next = 0; *enclosed && !j.failed && next < sites->all.count; next++)
        *enclosed = spread_from(&j, next);
    sites->is_confirmed = j.is_mixed || j.inward == j.outward;
    if (*enclosed && !j.failed && sites->all.count) *enclosed = place_sites(&j);
    return j.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

void mwm_region_sites_release(mwm_region_sites *sites) {
    MWM_CLEAR(&sites->all);
    MWM_CLEAR(&sites->loose);
    MWM_CLEAR(&sites->walked);
    MWM_CLEAR(&sites->queue);
    MWM_CLEAR(&sites->table);
}
