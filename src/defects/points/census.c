/* Counts the empty sites and extra atoms of a region in doubt against the crystal around it.
 *
 * The reference atoms are those just outside the region's sphere that are not in doubt, and are
 * nearer to it than to any other. One lattice is fitted to them. It is trusted only if they sit on
 * its sites and leave none empty, which rules out surfaces, boundaries, lines that pass through,
 * and noise. */
#include "census.h"

#include "defects/clusters/group.h"

#include <stdlib.h>
#include <string.h>

/* In units of d. */
#define INNER 0.45    /* the reference atoms lie this far outside the sphere ... */
#define OUTER 2.3     /* ... up to here */
#define EDGE 0.9      /* sites this near the edge of the surroundings may lack their atom */
#define LEVEL 0.15    /* a defect is claimed if another region is nearer by less than this ... */
#define CONTESTED 2.2 /* ... or this, if a slightly different fit would move it by a site */
/* In bonds. */
#define OFF_SITE 0.3
#define MOST_SCATTER 0.125 /* of the references, for an exact count ... */
#define IN_A_SHOCK 0.2     /* ... and for an estimate */
#define HOPPING 0.7

enum {
    FEWEST_REFERENCES = 16,
    MANY_REFERENCES = 100,
    SEEDS = 6,
    NEIGHBORS = MWM_TETRAHEDRAL_NEIGHBORS,
    ALLOWED_OFF_SITE = 3,
    ATOMS_PER_DEFECT = 5
};

typedef struct {
    mwm_census *memory;
    const mwm_cluster_row *row;
    const mwm_cell *cell;
    const mwm_nearby *atoms;
    size_t count;
    double spacing, radius; /* of the sphere */
    mwm_sites sites;
    bool mixed;   /* the references lie in more than one crystal */
    bool calm;    /* they sit close to their sites */
    bool counted; /* the occupancy holds an estimate, at least */
    bool ordered;
    bool failed; /* memory ran out */
} job;

static void note(job *j, mwm_array *positions, const double x[3]) {
    double *next = mwm_append(positions, sizeof(double[3]));
    if (next) memcpy(next, x, sizeof(double[3]));
    j->failed |= !next;
}

static void index_positions(job *j, mwm_balls *balls, const double *positions, size_t count,
                            double width) {
    const cspmwm_system system = {.count = count, .positions = positions};
    j->failed |= mwm_balls_build(balls, &system, width * j->spacing) != CSPMWM_OK;
}

static const mwm_hit *look(job *j, const mwm_balls *balls, const double x[3], double radius,
                           size_t *count) {
    j->failed |= !mwm_ball(balls, x, radius, &j->memory->hits);
    *count = j->memory->hits.count;
    return j->memory->hits.memory.data;
}

/* To the nearest of the positions, or the limit if that is less. */
static double distance_to(job *j, const mwm_array *positions, const mwm_balls *balls,
                          const double x[3], double limit) {
    double least = limit * limit;
    if (positions->count < 200) {
        for (size_t k = 0; k < positions->count; k++)
            least = mwm_min(least,
                            mwm_square_distance(x, (const double *)positions->memory.data + 3 * k));
        return sqrt(least);
    }
    size_t count = 0;
    for (double radius = 2 * j->spacing;
         count == 0 && !j->failed && radius < 2 * limit + 4 * j->spacing;) {
        const mwm_hit *hits = look(j, balls, x, radius, &count);
        for (size_t k = 0; k < count; k++) least = mwm_min(least, hits[k].square);
        radius *= 2;
    }
    return sqrt(least);
}

/* Whether no other region is nearer to x by more than the allowance. */
static bool is_ours(job *j, const double x[3], double allowance, double *distance) {
    mwm_census *m = j->memory;
    *distance = distance_to(j, &m->own, &m->own_balls, x, mwm_norm(x) + j->radius + j->spacing);
    const double limit = *distance - allowance * j->spacing;
    return limit <= 0 ||
           distance_to(j, &m->others, &m->other_balls, x, limit) >= limit * (1 - 1e-9);
}

/* In a small cell the region's images are near too. Of all that is found, only the image in the
 * cell around the centre counts. */
static bool is_own(const mwm_nearby *atom) { return atom->row == atom->around; }

static bool is_central(const job *j, const double x[3]) {
    bool central = true;
    /* No site of a built crystal lies at this fraction. */
    for (int d = 0; d < j->cell->periodic; d++)
        central &= fabs(mwm_dot(j->cell->inverse[d], x) - 1.23e-4) < 0.5;
    return central;
}

/* Returns the number of the region's atoms that were found. */
static int64_t sort_out_flagged(job *j) {
    int64_t found = 0;
    mwm_census *m = j->memory;
    m->own.count = m->others.count = 0;
    for (const mwm_nearby *atom = j->atoms; atom < j->atoms + j->count; atom++) {
        if (atom->row == MWM_UNFLAGGED) continue;
        const bool central = is_own(atom) && is_central(j, atom->x);
        found += central;
        if (central) j->radius = mwm_max(j->radius, mwm_norm(atom->x));
        note(j, (j->row->wraps ? is_own(atom) : central) ? &m->own : &m->others, atom->x);
    }
    index_positions(j, &m->own_balls, m->own.memory.data, m->own.count, 3);
    index_positions(j, &m->other_balls, m->others.memory.data, m->others.count, 3);
    return found;
}

static bool touches_open_region(const job *j) {
    for (const mwm_nearby *atom = j->atoms; atom < j->atoms + j->count; atom++)
        if (atom->open && !is_own(atom) && mwm_norm(atom->x) < j->radius + OUTER * j->spacing)
            return true;
    return false;
}

/* Among other regions there may be too few outside the sphere. Then take those inside too. */
static void find_references(job *j) {
    mwm_array *references = &j->memory->references;
    const bool alone = j->memory->others.count == 0;
    references->count = 0;
    for (int round = 0; round < 3 && references->count < FEWEST_REFERENCES; round++) {
        references->count = 0;
        j->mixed = false;
        uint32_t grain = 0;
        size_t slipped = 0;
        for (const mwm_nearby *atom = j->atoms; atom < j->atoms + j->count; atom++) {
            const double outside = (mwm_norm(atom->x) - j->radius) / j->spacing;
            double distance = 0;
            if (atom->row != MWM_UNFLAGGED || (round == 0 && outside <= INNER) ||
                outside >= OUTER || !(alone || is_ours(j, atom->x, round > 1 ? 1 : 0, &distance)))
                continue;
            note(j, references, atom->x);
            grain = grain ? grain : atom->grain;
            j->mixed |= atom->grain && atom->grain != grain;
            slipped += atom->slipped && outside > INNER;
        }
        j->mixed |= slipped > references->count / 25;
    }
}

static int by_square(const void *a, const void *b) {
    const mwm_hit *first = a, *second = b;
    return first->square == second->square
               ? (first->point > second->point) - (first->point < second->point)
               : (first->square > second->square) - (first->square < second->square);
}

static bool seed_sites(job *j, cspmwm_crystal crystal, const double x[3]) {
    size_t count = 0;
    look(j, &j->memory->all_balls, x, 1.75 * j->spacing, &count);
    if (count <= NEIGHBORS) return false;
    mwm_hit *hits = j->memory->hits.memory.data;
    qsort(hits, count, sizeof *hits, by_square);
    double r[NEIGHBORS][3];
    for (int k = 0; k < NEIGHBORS; k++) mwm_subtract(j->atoms[hits[k + 1].point].x, x, r[k]);
    return mwm_sites_from_atom(&j->sites, crystal, x, r[0]);
}

/* A crowdion's row, or a hop, takes a few reference atoms off their sites. */
static bool references_agree(job *j) {
    const mwm_array *references = &j->memory->references;
    size_t off = 0;
    double scatter = 0;
    for (size_t k = 0; k < references->count; k++) {
        const double square =
            mwm_nearest_site(&j->sites, (const double *)references->memory.data + 3 * k).square;
        off += square > OFF_SITE * OFF_SITE;
        scatter += square > OFF_SITE * OFF_SITE ? 0 : square;
    }
    const double on = (double)(references->count - off);
    const bool few_off = off <= ALLOWED_OFF_SITE + references->count / 25,
               most_on = references->count >= MANY_REFERENCES && off <= references->count / 5;
    j->calm = few_off && scatter < MOST_SCATTER * MOST_SCATTER * on;
    return j->calm ||
           (!j->row->wraps && (few_off || most_on) && scatter < IN_A_SHOCK * IN_A_SHOCK * on);
}

/* Heat and shocks move whole groups of atoms, and the outermost atoms follow them least. */
static void refit_further_out(job *j) {
    mwm_array *references = &j->memory->references;
    references->count = 0;
    for (const mwm_nearby *atom = j->atoms; atom < j->atoms + j->count; atom++)
        if (atom->row == MWM_UNFLAGGED && mwm_norm(atom->x) > j->radius + OUTER * j->spacing)
            note(j, references, atom->x);
    mwm_sites_refit(&j->sites, references->memory.data, references->count, INFINITY);
}

static bool fit_sites(job *j, cspmwm_crystal crystal) {
    mwm_census *m = j->memory;
    const double *references = m->references.memory.data;
    const size_t count = m->references.count;
    double *all = mwm_reserve(&m->all, j->count, sizeof(double[3]));
    j->failed |= !all;
    if (j->failed || j->mixed || count < FEWEST_REFERENCES) return false;
    for (size_t k = 0; k < j->count; k++) memcpy(all + 3 * k, j->atoms[k].x, sizeof(double[3]));
    index_positions(j, &m->all_balls, all, j->count, 2);
    for (size_t seed = 0, fits = 0; seed < SEEDS && fits < 2 && !j->failed; seed++) {
        if (!seed_sites(j, crystal, references + 3 * (seed * count / SEEDS))) continue;
        mwm_sites_fit(&j->sites, references, count);
        if (references_agree(j)) {
            if (!j->calm) refit_further_out(j);
            return true;
        }
        fits++;
    }
    return false;
}

static bool is_surrounded_by_centers(job *j, const double x[3]) {
    size_t count = 0;
    const double d = j->spacing;
    const mwm_hit *hits = look(j, &j->memory->all_balls, x, MWM_AROUND * d, &count);
    mwm_surrounding centers = {0};
    for (size_t k = 0; k < count; k++) {
        const mwm_nearby *atom = &j->atoms[hits[k].point];
        const double *y = atom->x;
        mwm_add_around(&centers,
                       (double[]){(y[0] - x[0]) / d, (y[1] - x[1]) / d, (y[2] - x[2]) / d},
                       atom->cluster != MWM_OUTSIDE);
    }
    return mwm_is_surrounded(&centers);
}

/* That of the nearest flagged centre, or MWM_OUTSIDE. */
static int32_t cluster_at(job *j, const double x[3]) {
    const mwm_nearby *best = NULL;
    double nearest = HUGE_VAL, member = HUGE_VAL;
    for (int doubling = 0; !best && doubling < 5; doubling++) {
        size_t count = 0;
        const mwm_hit *hits =
            look(j, &j->memory->all_balls, x, 1.5 * (1 << doubling) * j->spacing, &count);
        double least = HUGE_VAL;
        for (size_t k = 0; k < count; k++) {
            const mwm_nearby *atom = &j->atoms[hits[k].point];
            nearest = mwm_min(nearest, hits[k].square);
            if (atom->cluster != MWM_OUTSIDE) member = mwm_min(member, hits[k].square);
            if (!mwm_is_flagged_row(atom->cluster) || hits[k].square > least * (1 - 1e-6)) continue;
            least = hits[k].square;
            best = atom;
        }
    }
    if (sqrt(member) > mwm_beside(sqrt(nearest), j->spacing) && !is_surrounded_by_centers(j, x))
        return MWM_OUTSIDE;
    return best ? best->cluster : MWM_UNFLAGGED;
}

static void claim(job *j, int64_t sign, uint16_t type, const double x[3], double distance,
                  const int64_t keys[2], mwm_array *claims) {
    mwm_claim *next = mwm_append(claims, sizeof *next);
    j->failed |= !next;
    if (!next) return;
    *next = (mwm_claim){
        {cluster_at(j, x), sign, {0}}, distance, {keys[0], keys[1]}, j->atoms->around, type};
    for (int d = 0; d < 3; d++) next->point.position[d] = j->row->cluster.center[d] + x[d];
}

static bool may_move(const mwm_nearby *atom) { return atom->row == MWM_UNFLAGGED || is_own(atom); }

/* False if the site shows that the crystal does not enclose the cluster. */
static bool claim_empty(job *j, size_t place, const double x[3], mwm_array *claims) {
    const double bond = j->sites.bond * mwm_norm(j->sites.map.row[0]);
    double distance = 0;
    if (!is_ours(j, x, CONTESTED, &distance)) return true;
    size_t count = 0;
    const mwm_hit *hits = look(j, &j->memory->all_balls, x, 1.08 * bond, &count);
    int64_t keys[2] = {-1, -1};
    bool contested = false;
    const double *anchor = x;
    for (size_t k = 0; k < count; k++) {
        const mwm_nearby *atom = &j->atoms[hits[k].point];
        if (keys[1] < 0 || atom->id < keys[1]) {
            keys[1] = atom->id;
            anchor = atom->x;
        }
        if (hits[k].square > HOPPING * HOPPING * bond * bond ||
            (keys[0] >= 0 && atom->id > keys[0]))
            continue;
        keys[0] = atom->id;
        contested = may_move(atom);
    }
    if (!contested && !is_ours(j, x, LEVEL, &distance)) return true;
    if (!contested &&
        (j->row->wraps ? distance : mwm_norm(x) - j->radius) > (1 + INNER) * j->spacing)
        return false;
    /* An atom's images are exact, where a site's depend on the fit. */
    if (is_central(j, j->row->wraps ? anchor : x))
        claim(j, -1, mwm_type_of_place(&j->memory->occupancy, place), x, distance, keys, claims);
    return true;
}

/* All atoms on the place but one. */
static void claim_extras(job *j, size_t place, mwm_array *claims) {
    const mwm_occupancy *o = &j->memory->occupancy;
    const mwm_nearby *nearest = mwm_holder_of(o, place);
    for (int32_t k = o->first[place]; k != MWM_NOBODY; k = o->next[k]) {
        const mwm_nearby *extra = &j->atoms[k];
        double distance = 0;
        if (extra != nearest && is_central(j, extra->x) &&
            is_ours(j, extra->x, may_move(extra) || may_move(nearest) ? CONTESTED : LEVEL,
                    &distance))
            claim(j, 1, extra->types.own, extra->x, distance,
                  (const int64_t[2]){extra->id, nearest->id}, claims);
    }
}

static bool claim_all(job *j, mwm_array *claims) {
    const size_t before = claims->count;
    const mwm_occupancy *o = &j->memory->occupancy;
    const double limit = j->radius + (MWM_CENSUS_MARGIN - EDGE) * j->spacing;
    for (size_t place = 0; place < o->places; place++) {
        const int32_t first = o->first[place];
        if (first != MWM_NOBODY && o->next[first] == MWM_NOBODY) continue;
        double x[3];
        mwm_place_position(o, place, x);
        if (mwm_dot(x, x) > limit * limit) continue;
        const size_t claimed = claims->count;
        if (first != MWM_NOBODY)
            claim_extras(j, place, claims);
        else if (!claim_empty(j, place, x, claims))
            return false;
        /* At the rim, a rough fit can still show empty space, but not single defects. */
        if (!j->calm && mwm_norm(x) > j->radius + j->spacing) claims->count = claimed;
    }
    /* No crystal encloses a region that wraps. Point defects that touch flag several atoms each,
     * which a melt or a boundary does not. */
    return !j->row->wraps ||
           (int64_t)(claims->count - before) * ATOMS_PER_DEFECT <= j->row->cluster.size;
}

static bool has_one_sign(const mwm_array *claims, size_t first) {
    const mwm_claim *all = claims->memory.data;
    for (size_t k = first; k < claims->count; k++)
        if (all[k].point.sign != all[first].point.sign) return false;
    return true;
}

static int64_t count_slipped(const job *j) {
    int64_t count = 0;
    for (const mwm_nearby *atom = j->atoms; atom < j->atoms + j->count; atom++)
        count += atom->slipped && mwm_norm(atom->x) < j->radius + INNER * j->spacing;
    return count;
}

/* Where crystal has slipped, only the net count means anything. If little has, and pairs remain
 * even so, the region is disordered, and each atom goes to its nearest site. Returns whether the
 * count is exact. */
static bool count_defects(job *j, mwm_array *claims) {
    const size_t before = claims->count;
    mwm_occupancy *o = &j->memory->occupancy;
    const int64_t slipped = count_slipped(j);
    for (int relaxes = slipped > 0; relaxes >= 0; relaxes--) {
        claims->count = before;
        j->failed |= mwm_occupy(o, &j->sites, j->atoms, j->count,
                                mwm_surroundings_radius(j->row, j->spacing)) != CSPMWM_OK;
        if (!j->failed && j->ordered) j->failed = mwm_type_sublattices(o) != CSPMWM_OK;
        if (j->failed) return false;
        if (relaxes) mwm_occupancy_relax(o, j->radius + OUTER * j->spacing);
        j->counted = claim_all(j, claims);
        if (!j->counted) {
            claims->count = before;
            return false;
        }
        if (has_one_sign(claims, before))
            return j->calm && !j->row->wraps && (relaxes || !mwm_has_close_call(o));
        if (2 * slipped > j->row->cluster.size) break;
    }
    return false;
}

/* Returns whether the sites have types. */
static bool list_antisites(job *j) {
    const mwm_occupancy *o = &j->memory->occupancy;
    if (!j->counted || !o->types[0]) return false;
    for (size_t k = 0; k < j->count; k++) {
        const mwm_nearby *atom = &j->atoms[k];
        const size_t place = (size_t)o->place[k];
        if (is_own(atom) && is_central(j, atom->x) &&
            atom->types.own != mwm_type_of_place(o, place) && atom == mwm_holder_of(o, place))
            j->failed |= !mwm_push(&j->memory->antisites, &atom->id, sizeof atom->id);
    }
    return true;
}

/* An order that does not depend on where the atoms came from. Images of one atom lie far apart. */
static int by_id(const void *first, const void *second) {
    const mwm_nearby *a = first, *b = second;
    if (a->id != b->id) return (a->id > b->id) - (a->id < b->id);
    const double gap =
        (a->x[0] - b->x[0]) + 0.6180339 * (a->x[1] - b->x[1]) + 0.2718281 * (a->x[2] - b->x[2]);
    return (gap > 0) - (gap < 0);
}

cspmwm_status mwm_take_census(mwm_census *census, const mwm_healed_atoms *system,
                              const mwm_cluster_row *row, mwm_nearby *nearby, size_t count,
                              mwm_array *claims, unsigned *outcome) {
    const double spacing = system->scene->spacing;
    if (count == 0) return CSPMWM_OK;
    qsort(nearby, count, sizeof *nearby, by_id);
    job j = {.memory = census,
             .row = row,
             .cell = &system->division->cell,
             .atoms = nearby,
             .count = count,
             .spacing = spacing,
             .ordered = system->count->plan.types != NULL};
    const int64_t found = sort_out_flagged(&j);
    if (!j.failed && found == row->cluster.size && !touches_open_region(&j) &&
        j.radius <= 1.001 * mwm_min(row->reach, MWM_CENSUS_RADIUS * spacing) + 1e-6 * spacing) {
        find_references(&j);
        if (fit_sites(&j, system->scene->crystal) && count_defects(&j, claims))
            *outcome |= MWM_EXACT;
        if (list_antisites(&j)) *outcome |= MWM_TYPED;
    }
    return j.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

void mwm_census_release(mwm_census *census) {
    mwm_release(&census->own.memory);
    mwm_release(&census->others.memory);
    mwm_release(&census->references.memory);
    mwm_release(&census->hits.memory);
    mwm_release(&census->all);
    mwm_occupancy_release(&census->occupancy);
    mwm_clear(&census->antisites);
    mwm_balls_release(&census->own_balls);
    mwm_balls_release(&census->other_balls);
    mwm_balls_release(&census->all_balls);
}
