/* Gives each loose atom of a region to its nearest site, as Wigner-Seitz analysis does. That
 * decides only the pairs and the positions: the net count is the atoms less the sites. */
#include "occupancy.h"

/* In bonds. No fit can tell which of two sites an atom is nearer to, if it is by less than the
 * first. One that is only the second further from an empty site could as well sit there. */
#define CLOSE_CALL 0.06
#define AS_NEAR 0.22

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
        j->filled[site] = (filled_site){NONE, 0, NONE, false, 0};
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

/* Where crystal has slipped, only the net count means anything. If little has, and pairs remain
 * even so, the region is disordered, and each atom keeps its nearest site. Returns whether the
 * count is exact. */
static bool settle_pairs(const job *j) {
    int slipped = 0, damaged = 0;
    for (int32_t atom = 0; atom < j->loose; atom++) {
        slipped += loose_atom(j, atom)->has_slipped;
        damaged += loose_atom(j, atom)->is_damaged;
    }
    if (!slipped) return !has_close_call(j);
    if (cancel_pairs(j)) return true;
    if (2 * slipped <= damaged) take_nearest(j);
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

static bool add_vacancy(const job *j, int32_t number) {
    const mwm_region_site *site = &j->sites->all.items[number];
    const int32_t beside = j->filled[number].beside;
    const mwm_region_atom *anchor =
        beside == NONE ? &j->region->atoms[site->atom] : loose_atom(j, beside);
    mwm_found_point point = {anchor->part, {site->x[0], site->x[1], site->x[2]}, -1, site->type};
    if (beside == NONE) point.anchor.places = site->place;
    mwm_wrap(j->region->cell, anchor->x, point.offset);
    mwm_subtract(point.offset, anchor->x, point.offset);
    return MWM_PUSH(&j->counter->points, point);
}

/* site: that it sits on, or NONE. */
static bool judge_atom(const job *j, const mwm_region_atom *atom, int32_t site, uint8_t marks) {
    const bool holds = site != NONE && holder_of(j, site) == atom;
    const mwm_region_site *own = holds ? &j->sites->all.items[site] : NULL;
    if (!own || own->type || mwm_has_types(j->sites->structure))
        marks |= own && is_misplaced(j, own, atom->type) ? MWM_ANTISITE : MWM_REGULAR;
    return MWM_PUSH(&j->counter->verdicts, (mwm_verdict){atom->part, marks}) &&
           (holds ||
            MWM_PUSH(&j->counter->points, (mwm_found_point){atom->part, {0}, 1, atom->type}));
}

static bool report(const job *j, bool is_exact) {
    const size_t before = j->counter->points.count;
    bool done = true;
    for (int32_t site = 0; done && site < j->site_count; site++)
        if (!j->filled[site].count) done = add_vacancy(j, site);
    const bool has_points =
        j->counter->points.count > before || j->region->count > j->sites->all.count;
    const uint8_t marks = (is_exact ? MWM_EXACT : 0) | (has_points ? MWM_BESIDE_POINTS : 0);
    for (size_t site = 0; done && site < j->sites->of_wall; site++)
        done =
            judge_atom(j, &j->region->atoms[j->sites->all.items[site].atom], (int32_t)site, marks);
    for (int32_t atom = 0; done && atom < j->loose; atom++)
        done = judge_atom(j, loose_atom(j, atom),
                          j->atoms[atom].taken ? j->atoms[atom].taken->site : NONE, marks);
    return done;
}

cspmwm_status mwm_count_region(const mwm_region *region, mwm_counter *counter, bool *counted) {
    const mwm_region_sites *sites = &counter->sites;
    const cspmwm_status status = mwm_find_sites(region, &counter->sites, counted);
    if (status || !*counted) return status;
    if (!MWM_MAKE_ROOM(&counter->atoms, sites->loose.count) ||
        !MWM_MAKE_ROOM(&counter->filled, sites->all.count))
        return CSPMWM_ERROR_MEMORY;
    const job j = {region,
                   counter,
                   sites,
                   counter->atoms.items,
                   counter->filled.items,
                   (int32_t)sites->loose.count,
                   (int32_t)sites->all.count};
    if (!list_choices(&j)) return CSPMWM_ERROR_MEMORY;
    *counted = !holds_other_crystal(&j) && take_nearest(&j);
    return !*counted || report(&j, settle_pairs(&j)) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

void mwm_counter_release(mwm_counter *counter) {
    mwm_region_sites_release(&counter->sites);
    MWM_CLEAR(&counter->choices);
    MWM_CLEAR(&counter->atoms);
    MWM_CLEAR(&counter->filled);
    MWM_CLEAR(&counter->positions);
    mwm_periodic_balls_release(&counter->balls);
    MWM_CLEAR(&counter->points);
    MWM_CLEAR(&counter->verdicts);
}
