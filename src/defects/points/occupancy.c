/* Gives each loose atom of a region to its nearest site, as Wigner-Seitz analysis does. That
 * decides only the pairs and the positions: the net count is the atoms less the sites. */
#include "occupancy.h"

/* In bonds. No fit can tell which of two sites an atom is nearer to, if it is by less than the
 * first. One that is only the second further from an empty site could as well sit there. */
#define CLOSE_CALL 0.06
#define AS_NEAR 0.22

/* In bonds. Two atoms share a site evenly once the first is this far off it, ... */
#define SPLIT 0.2
/* ... and are a crowdion if the second is on the way to the next site, with their middle so far
 * towards that. */
#define ON_THE_WAY 1.05
#define LOPSIDED 0.05
#define OPEN 0.7 /* no atom is nearer to a vacancy that has not collapsed */
#define ACROSS_CAGES 4.5

enum { NONE = -1 };
enum { LONGEST_CHAIN = 200 }; /* it bounds the recursion; pairs that cancel are near each other */

/* A site that a loose atom could take. */
typedef struct mwm_choice {
    int32_t atom, site;
    double distance; /* in bonds */
} choice;

typedef struct mwm_placed_atom {
    const choice *nearest, *end; /* of its choices, which are in order */
    const choice *taken;         /* or NULL */
    int32_t next;                /* on the same site */
} placed_atom;

typedef struct mwm_filled_site {
    int32_t first, count; /* of its atoms; the count includes one of the wall */
    int32_t beside;       /* the nearest loose atom */
    bool is_covered;      /* that is not OPEN away */
    bool in_damage;       /* a damaged atom could take it */
    uint32_t visit;
} filled_site;

typedef struct {
    const mwm_region *region;
    mwm_counter *counter;
    const mwm_region_sites *sites;
    placed_atom *atoms;
    filled_site *filled;
    int32_t loose, site_count;
    int slipped, damaged; /* of the loose atoms */
    bool is_exact;
} job;

static const mwm_region_atom *loose_atom(const job *j, int32_t atom) {
    return &j->region->atoms[j->sites->loose.items[atom]];
}

/* Rounded, so that equal distances are equal on any number of processes. */
static double rounded(double distance) { return mwm_round(1e5 * distance) / 1e5; }

static int nearest_first(const void *first, const void *second) {
    const choice *a = first, *b = second;
    return a->atom != b->atom           ? MWM_ORDER(a->atom, b->atom)
           : a->distance != b->distance ? MWM_ORDER(a->distance, b->distance)
                                        : MWM_ORDER(a->site, b->site);
}

static bool list_choices(const job *j) {
    mwm_counter *c = j->counter;
    const double unit = j->sites->unit, bond = j->sites->structure->bond * unit;
    c->positions.count = c->choices.count = 0;
    for (int32_t site = 0; site < j->site_count; site++)
        j->filled[site] = (filled_site){.first = NONE, .beside = NONE};
    if (!j->loose || !j->site_count) return true;
    for (int32_t atom = 0; atom < j->loose; atom++)
        if (!mwm_push_vector(&c->positions, loose_atom(j, atom)->x)) return false;
    if (mwm_periodic_balls_build(&c->balls, j->region->cell, c->positions.count,
                                 c->positions.items[0], 2 * bond))
        return false;
    for (int32_t site = 0; site < j->site_count; site++) {
        if (mwm_periodic_ball(&c->balls, j->sites->all.items[site].x, (1 + CLOSE_CALL) * bond))
            return false;
        choice nearest = {NONE, site, HUGE_VAL};
        for (size_t k = 0; k < c->balls.hits.count; k++) {
            const mwm_hit *hit = &c->balls.hits.items[k];
            const choice own = {(int32_t)hit->point, site, rounded(sqrt(hit->square) / bond)};
            if (!MWM_PUSH(&c->choices, own)) return false;
            j->filled[site].in_damage |= loose_atom(j, own.atom)->is_damaged;
            if (own.distance < nearest.distance ||
                (own.distance == nearest.distance && own.atom < nearest.atom))
                nearest = own;
        }
        j->filled[site].beside = nearest.atom;
        j->filled[site].is_covered = nearest.distance < OPEN;
    }
    MWM_SORT(&c->choices, nearest_first);
    return true;
}

static void take(const job *j, const choice *chosen) {
    placed_atom *atom = &j->atoms[chosen->atom];
    if (atom->taken) {
        filled_site *old = &j->filled[atom->taken->site];
        int32_t *link = &old->first;
        while (*link != chosen->atom) link = &j->atoms[*link].next;
        *link = atom->next;
        old->count--;
    }
    filled_site *site = &j->filled[chosen->site];
    atom->taken = chosen;
    atom->next = site->first;
    site->first = chosen->atom;
    site->count++;
}

/* False if an atom lies neither near a site nor in the crystal. */
static bool take_nearest(const job *j) {
    for (int32_t site = 0; site < j->site_count; site++) {
        j->filled[site].first = NONE;
        j->filled[site].count = (size_t)site < j->sites->of_wall;
    }
    const choice *all = j->counter->choices.items;
    size_t next = 0;
    for (int32_t atom = 0; atom < j->loose; atom++) {
        const size_t first = next;
        while (next < j->counter->choices.count && all[next].atom == atom) next++;
        j->atoms[atom] = (placed_atom){.next = NONE};
        if (first == next && !loose_atom(j, atom)->is_embedded) return false;
        if (first == next) continue;
        j->atoms[atom] = (placed_atom){all + first, all + next, NULL, NONE};
        take(j, all + first);
    }
    return true;
}

/* Whether a slightly different fit would make or cancel a pair. */
static bool has_close_call(const job *j) {
    for (const placed_atom *atom = j->atoms; atom < j->atoms + j->loose; atom++)
        for (const choice *other = atom->nearest; other != atom->end; other++) {
            const bool shares = j->filled[atom->taken->site].count > 1;
            if (other != atom->taken && shares == !j->filled[other->site].count &&
                other->distance < atom->taken->distance + (shares ? AS_NEAR : CLOSE_CALL))
                return true;
        }
    return false;
}

/* Takes one atom off a site, by a chain of moves that ends on an empty one. */
/* NOLINTNEXTLINE(misc-no-recursion): see LONGEST_CHAIN. */
static bool vacate(const job *j, int32_t site, uint32_t round, int depth) {
    j->filled[site].visit = round;
    for (int32_t k = j->filled[site].first; k != NONE && depth < LONGEST_CHAIN;
         k = j->atoms[k].next) {
        const placed_atom *atom = &j->atoms[k];
        for (const choice *other = atom->nearest;
             other < atom->end && other->distance < atom->nearest->distance + AS_NEAR; other++) {
            const filled_site *to = &j->filled[other->site];
            if (to->visit == round || (to->count && !vacate(j, other->site, round, depth + 1)))
                continue;
            take(j, other);
            return true;
        }
    }
    return false;
}

/* Inside a stacking-fault tetrahedron or a glide loop, atoms lie halfway between sites, and chance
 * makes pairs of empty and crowded ones. Returns whether all have cancelled. */
static bool cancel_pairs(const job *j) {
    uint32_t round = 1;
    for (int32_t site = 0; site < j->site_count; site++)
        while (j->filled[site].count > 1 && j->filled[site].visit != round &&
               vacate(j, site, round, 0))
            round++;
    bool any_empty = false, any_crowded = false;
    for (int32_t site = 0; site < j->site_count; site++) {
        any_empty |= j->filled[site].count == 0 && j->filled[site].in_damage;
        any_crowded |= j->filled[site].count > 1;
    }
    return !any_empty || !any_crowded;
}

/* Where crystal has slipped or has formed cages, only the net count means anything. If little has,
 * and pairs remain even so, the region is disordered, and each atom keeps its nearest site. Returns
 * whether the count is exact. */
static bool settle_pairs(const job *j) {
    const int ordered = j->slipped + MWM_CAGE * j->counter->cages.count;
    if (!ordered) return !has_close_call(j);
    if (cancel_pairs(j)) return true;
    if (2 * ordered <= j->damaged) take_nearest(j);
    return false;
}

/* Another grain or phase inside the region is no point defect. */
static bool holds_other_crystal(const job *j) {
    int lead = 0;
    uint32_t known = 0;
    for (int32_t k = 0; k < j->loose; k++) {
        const mwm_region_atom *atom = loose_atom(j, k);
        const mwm_structure *host = j->sites->structure;
        const bool is_foreign =
            atom->structure && atom->structure != host->number && atom->structure != host->is.fault;
        lead += is_foreign ? 2 : -atom->is_damaged;
        if (!atom->grain || atom->grain == known) continue;
        size_t site = 0;
        while (site < j->sites->of_wall &&
               j->region->atoms[j->sites->all.items[site].atom].grain != atom->grain)
            site++;
        if (site > 0 && site == j->sites->of_wall) return true;
        known = atom->grain;
    }
    return lead > 0 && j->loose > j->sites->structure->largest_shell;
}

static bool is_misplaced(const job *j, const mwm_region_site *site, uint16_t type) {
    const mwm_structure *structure = j->sites->structure;
    return mwm_is_learned(structure) ? mwm_is_misplaced(structure, site->site, type)
                                     : site->type && type != site->type;
}

/* Of the atoms on a site, that of its type, or else the nearest. */
static const mwm_region_atom *holder_of(const job *j, int32_t number) {
    const mwm_region_site *site = &j->sites->all.items[number];
    const mwm_region_atom *holder =
        (size_t)number < j->sites->of_wall ? &j->region->atoms[site->atom] : NULL;
    double least = 0;
    for (int32_t k = j->filled[number].first; k != NONE; k = j->atoms[k].next) {
        const mwm_region_atom *rival = loose_atom(j, k);
        const double distance = j->atoms[k].taken->distance;
        const int better =
            holder ? is_misplaced(j, site, holder->type) - is_misplaced(j, site, rival->type) : 1;
        if (better < 0 || (!better && (distance > least || (distance == least && rival > holder))))
            continue;
        holder = rival;
        least = distance;
    }
    return holder;
}

/* One in a fault has its number in another basis, but the same distances. */
static const mwm_site *site_in_host(const job *j, int32_t number) {
    const mwm_structure *host = j->sites->structure;
    return &host->sites[number == NONE ? 0
                                       : j->sites->all.items[number].site % host->is.site_count];
}

static bool add_vacancy(const job *j, int32_t number) {
    const mwm_region_site *site = &j->sites->all.items[number];
    const int32_t beside = j->filled[number].beside;
    const mwm_region_atom *anchor =
        beside == NONE ? &j->region->atoms[site->atom] : loose_atom(j, beside);
    mwm_found_point point = {.anchor = anchor->part, .sign = -1, .type = site->type};
    if (beside == NONE) point.anchor.places = site->place;
    mwm_vector_to(j->region->cell, anchor->x, site->x, point.offset);
    /* Where atoms have slipped into the vacancies, those have no certain places. */
    const bool has_collapsed = j->filled[number].is_covered;
    const mwm_site *own = site_in_host(j, number);
    point.form = (mwm_point_form){
        .link = (float)((has_collapsed && j->slipped ? 2 : 1) * own->vacancy_link * j->sites->unit),
        .shape = has_collapsed ? CSPMWM_SHAPE_OTHER : CSPMWM_SHAPE_POINT,
        .has_slipped = j->slipped};
    return MWM_PUSH(&j->counter->points, point);
}

/* An extra atom and the holder of its site may be a dumbbell or a crowdion, which lies on that. */
static void describe_pair(const job *j, const placed_atom *extra, mwm_found_point *point) {
    const double bond = j->sites->structure->bond * j->sites->unit,
                 *site = j->sites->all.items[extra->taken->site].x;
    double own[3], other[3], axis[3];
    mwm_vector_to(j->region->cell, site, loose_atom(j, extra->taken->atom)->x, own);
    mwm_vector_to(j->region->cell, site, holder_of(j, extra->taken->site)->x, other);
    mwm_subtract(own, other, axis);
    mwm_make_unit(axis);
    if (mwm_min(mwm_dot(own, axis), -mwm_dot(other, axis)) < SPLIT * bond) return;
    const choice *next = extra->nearest + (extra->taken == extra->nearest);
    const bool is_crowdion = next < extra->end &&
                             extra->taken->distance + next->distance < ON_THE_WAY &&
                             mwm_dot(own, axis) + mwm_dot(other, axis) > 2 * LOPSIDED * bond;
    point->form.shape = is_crowdion ? CSPMWM_SHAPE_CROWDION : CSPMWM_SHAPE_DUMBBELL;
    for (int d = 0; d < 3; d++) {
        point->form.axis[d] = (float)axis[d];
        point->offset[d] = -own[d];
    }
}

/* placed: of a loose atom, or NULL. */
static bool add_interstitial(const job *j, const mwm_region_atom *atom, int32_t site,
                             const placed_atom *placed) {
    const double bond = j->sites->structure->bond * j->sites->unit;
    mwm_found_point point = {.anchor = atom->part, .sign = 1, .type = atom->type};
    point.form.link = (float)(site_in_host(j, site)->interstitial_link * j->sites->unit);
    point.form.has_slipped = j->slipped;
    /* Any of the cages' atoms could be the extra ones. */
    if (j->is_exact && j->counter->cages.count) {
        point.form.shape = CSPMWM_SHAPE_C15;
        point.form.link = (float)(ACROSS_CAGES * bond);
    }
    if (!point.form.shape && placed && placed->taken) describe_pair(j, placed, &point);
    return MWM_PUSH(&j->counter->points, point);
}

/* site: that it sits on, or NONE. */
static bool judge_atom(const job *j, const mwm_region_atom *atom, int32_t site,
                       const placed_atom *placed, uint8_t marks) {
    const bool holds = site != NONE && holder_of(j, site) == atom;
    const mwm_region_site *own = holds ? &j->sites->all.items[site] : NULL;
    if (!own || own->type || mwm_has_types(j->sites->structure))
        marks |= own && is_misplaced(j, own, atom->type) ? MWM_ANTISITE : MWM_REGULAR;
    return MWM_PUSH(&j->counter->verdicts, (mwm_verdict){atom->part, marks}) &&
           (holds || add_interstitial(j, atom, site, placed));
}

static bool report(const job *j) {
    const size_t before = j->counter->points.count;
    bool done = true;
    for (int32_t site = 0; done && site < j->site_count; site++)
        if (!j->filled[site].count) done = add_vacancy(j, site);
    const bool has_points =
        j->counter->points.count > before || j->region->count > j->sites->all.count;
    const uint8_t marks = (j->is_exact ? MWM_EXACT : 0) | (has_points ? MWM_BESIDE_POINTS : 0);
    for (size_t site = 0; done && site < j->sites->of_wall; site++)
        done = judge_atom(j, &j->region->atoms[j->sites->all.items[site].atom], (int32_t)site, NULL,
                          marks);
    for (int32_t atom = 0; done && atom < j->loose; atom++)
        done = judge_atom(j, loose_atom(j, atom),
                          j->atoms[atom].taken ? j->atoms[atom].taken->site : NONE, &j->atoms[atom],
                          marks);
    return done;
}

cspmwm_status mwm_count_region(const mwm_region *region, mwm_counter *counter, bool *counted) {
    const mwm_region_sites *sites = &counter->sites;
    const cspmwm_status status = mwm_find_sites(region, &counter->sites, counted);
    if (status || !*counted) return status;
    if (!MWM_MAKE_ROOM(&counter->atoms, sites->loose.count) ||
        !MWM_MAKE_ROOM(&counter->filled, sites->all.count))
        return CSPMWM_ERROR_MEMORY;
    job j = {.region = region,
             .counter = counter,
             .sites = sites,
             .atoms = counter->atoms.items,
             .filled = counter->filled.items,
             .loose = (int32_t)sites->loose.count,
             .site_count = (int32_t)sites->all.count};
    for (int32_t atom = 0; atom < j.loose; atom++) {
        j.slipped += loose_atom(&j, atom)->has_slipped;
        j.damaged += loose_atom(&j, atom)->is_damaged;
    }
    if (!list_choices(&j) || !mwm_find_cages(region, sites, &counter->cages))
        return CSPMWM_ERROR_MEMORY;
    *counted = !holds_other_crystal(&j) && take_nearest(&j);
    j.is_exact = *counted && settle_pairs(&j) && sites->is_confirmed;
    return !*counted || report(&j) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

void mwm_counter_release(mwm_counter *counter) {
    mwm_region_sites_release(&counter->sites);
    mwm_cages_release(&counter->cages);
    MWM_CLEAR(&counter->choices);
    MWM_CLEAR(&counter->atoms);
    MWM_CLEAR(&counter->filled);
    MWM_CLEAR(&counter->positions);
    mwm_periodic_balls_release(&counter->balls);
    MWM_CLEAR(&counter->points);
    MWM_CLEAR(&counter->verdicts);
}
