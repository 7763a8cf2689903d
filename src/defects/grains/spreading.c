/* Carries the interior atoms' labels along bonds to the other atoms. */
#include "spreading.h"

#include <stdlib.h>
#include <string.h>

/* In bonds. GROWTH and RETREAT together must not leave MWM_FITTED_DEPTH. */
enum { MEETING = 3, SORTING = 2, GROWTH = 4, RETREAT = 3 };
enum { BESIDE = 4 }; /* neighbours in a boundary, of an atom that lies by it */
enum { IN_BOUNDARY = 1, BY_BOUNDARY };

enum { LOOSE_PIECE = 512 };

typedef struct {
    uint32_t point;
    mwm_membership to;
} change;

/* One thread's, in cache lines of its own. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) MWM_ARRAY(change) changes; /* of one round, which are made together */
    bool failed;
} worker;

typedef struct job job;
typedef void (*rule)(const job *j, worker *w, uint32_t point);

struct job {
    const mwm_frame *frame;
    const mwm_fits *fits;
    int bonds; /* of each point that are looked at; beyond its shell they lead to itself */
    mwm_membership *members; /* of subgrains; or else ... */
    uint32_t *labels;        /* ... of grains, with these three */
    uint8_t *incoherent;
    const mwm_packed_quaternion *orientations;
    const mwm_subgrain *means;
    mwm_indices loose; /* the points that had no label */
    worker *workers;
    rule rule; /* of the current round */
    bool failed;
};

static const uint32_t *neighbors_of(const job *j, uint32_t point) {
    return mwm_fit_of(j->fits, point)->bonds;
}

static void plan(worker *w, uint32_t point, mwm_membership to) {
    w->failed |= !MWM_PUSH(&w->changes, (change){point, to});
}

static void refresh_images(job *j) {
    j->failed =
        j->failed || (j->members ? mwm_forward_bonded(j->frame, j->members, sizeof *j->members)
                                 : mwm_forward_bonded(j->frame, j->labels, sizeof *j->labels));
}

static void start(job *j) {
    j->workers = mwm_allocate((size_t)j->frame->threads * sizeof *j->workers);
    j->failed = !j->workers;
    for (int thread = 0; j->workers && thread < j->frame->threads; thread++)
        j->workers[thread] = (worker){0};
    refresh_images(j);
}

static void list_loose(job *j) {
    const size_t points = mwm_bonded(j->frame)->count;
    const mwm_membership *members = j->members;
    const uint32_t *labels = j->labels;
    for (size_t begin = 0; !j->failed && begin < points; begin += MWM_PIECE) {
        const size_t end = points - begin > MWM_PIECE ? begin + MWM_PIECE : points;
        uint8_t is_loose[MWM_PIECE];
        uint32_t loose[MWM_PIECE];
        for (size_t point = begin; point < end; point++)
            is_loose[point - begin] = !(members ? members[point].label : labels[point]);
        const size_t count = mwm_list_set(is_loose, 0, end - begin, loose);
        for (size_t k = 0; k < count; k++) loose[k] += (uint32_t)begin;
        j->failed = !MWM_APPEND(&j->loose, loose, count);
    }
}

static void make_changes(job *j) {
    for (worker *w = j->workers; w < j->workers + j->frame->threads; w++) {
        const change *all = w->changes.items;
        for (size_t k = 0; k < w->changes.count; k++)
            if (j->members)
                j->members[all[k].point] = all[k].to;
            else
                j->labels[all[k].point] = (uint32_t)all[k].to.label;
        w->changes.count = 0;
        j->failed |= w->failed;
    }
}

static cspmwm_status apply_to_loose(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    const uint32_t *points = j->loose.items + begin;
    for (size_t k = 0; k < end - begin; k++) {
        mwm_fetch_ahead(j->fits, points, k, end - begin);
        j->rule(j, &j->workers[thread], points[k]);
    }
    return CSPMWM_OK;
}

static void take_rounds(job *j, int rounds, rule each) {
    j->rule = each;
    for (int round = 0; !j->failed && round < rounds; round++) {
        mwm_parallel(j->frame->threads, j->loose.count, LOOSE_PIECE, apply_to_loose, j);
        make_changes(j);
    }
}

static cspmwm_status finish(job *j) {
    MWM_CLEAR(&j->loose);
    for (int thread = 0; j->workers && thread < j->frame->threads; thread++)
        MWM_CLEAR(&j->workers[thread].changes);
    free(j->workers);
    return j->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* ---- Subgrains ---- */

/* The lowest label wins, and then the lowest orientation, whatever the order of the bonds. With no
 * branch; a label less 1 puts none last. */
static void join_subgrain(const job *j, worker *w, uint32_t point) {
    const mwm_membership *members = j->members;
    if (members[point].label) return;
    const uint32_t *near = neighbors_of(j, point);
    uint64_t lowest = UINT64_MAX, least = UINT64_MAX;
    const int count = j->bonds;
    for (int k = 0; k < count; k++) {
        const uint64_t label = (uint64_t)members[near[k]].label - 1;
        lowest = label < lowest ? label : lowest;
    }
    if (lowest == UINT64_MAX) return;
    for (int k = 0; k < count; k++) {
        const mwm_membership *other = &members[near[k]];
        const uint64_t bits =
            mwm_packed_bits(other->orientation) | -(uint64_t)((uint64_t)other->label - 1 != lowest);
        least = bits < least ? bits : least;
    }
    int first = 0;
    while ((uint64_t)members[near[first]].label - 1 != lowest) first++;
    mwm_membership best = {.label = (int64_t)lowest + 1,
                           .structure = members[near[first]].structure};
    for (int k = 0; k < 4; k++) best.orientation.part[k] = (int16_t)(least >> 16 * k);
    plan(w, point, best);
}

/* Bond after bond joins the same two blocks. */
enum { KNOWN_BITS = 8 };

typedef struct {
    uint64_t ends[2];
    mwm_contact bond;
} known_bond;

static const mwm_contact *bond_between(const mwm_rotations *symmetry, const mwm_membership *a,
                                       const mwm_membership *b, known_bond *known) {
    const uint64_t first = mwm_packed_bits(a->orientation),
                   second = mwm_packed_bits(b->orientation);
    known += (first + 3 * second) * 0x9e3779b97f4a7c15U >> (64 - KNOWN_BITS);
    if ((known->ends[0] ^ first) | (known->ends[1] ^ second)) {
        *known = (known_bond){.ends = {first, second}};
        mwm_add_bond(symmetry, a->orientation, b->orientation, &known->bond);
    }
    return &known->bond;
}

/* With no branch for the first twelve, which any fit has room for. */
static inline bool is_inland(const uint32_t *near, int size, const mwm_membership *members,
                             int64_t own) {
    int64_t below = 0; /* labels are not negative, so no difference overflows */
#pragma GCC unroll 12
    for (int k = 0; k < 12; k++) below |= own - members[near[k]].label;
    for (int k = 12; k < size; k++) below |= own - members[near[k]].label;
    return below >= 0;
}

/* Each is counted from the side with the lower label. */
static __attribute__((noinline)) bool count_bonds(const job *j, uint32_t atom, known_bond *known,
                                                  mwm_keyed_sums *contacts) {
    const uint32_t *near = neighbors_of(j, atom);
    const mwm_membership *own = &j->members[atom];
    unsigned foreign = 0;
    for (int k = 0; k < j->bonds; k++)
        foreign |= (unsigned)(j->members[near[k]].label > own->label) << k;
    for (; foreign; foreign &= foreign - 1) {
        const mwm_membership *other = &j->members[near[__builtin_ctz(foreign)]];
        if (other->structure != own->structure) continue;
        mwm_contact *contact = mwm_row_for(contacts, own->label, other->label);
        if (!contact) return false;
        mwm_add_contact(contact, bond_between(&j->fits->known->all[own->structure]->symmetry, own,
                                              other, known));
    }
    return true;
}

static bool add_contacts(const void *context, mwm_keyed_sums *contacts, size_t begin, size_t end) {
    const job *j = context;
    known_bond known[1 << KNOWN_BITS] = {0};
    const mwm_membership *members = j->members;
    const mwm_fits fits = *j->fits;
    const int size = j->bonds;
    for (uint32_t atom = (uint32_t)begin; atom < end; atom++)
        if (!is_inland(mwm_fit_of(&fits, atom)->bonds, size, members, members[atom].label) &&
            members[atom].label && mwm_is_neighbor(j->frame, atom) &&
            !count_bonds(j, atom, known, contacts))
            return false;
    return true;
}

cspmwm_status mwm_find_contacts(const mwm_crystal *crystal, mwm_membership *members,
                                mwm_contacts *contacts) {
    const mwm_frame *frame = crystal->frame;
    job j = {
        .frame = frame, .fits = crystal->fits, .bonds = crystal->most_bonds, .members = members};
    start(&j);
    list_loose(&j);
    take_rounds(&j, MEETING, join_subgrain);
    j.failed = j.failed || MWM_TALLY(contacts, frame->threads, frame->owned, add_contacts, &j);
    return finish(&j);
}

/* ---- Grains ---- */

/* Whether an atom has a neighbour with another label. With no branch. */
static inline bool has_rival(const uint32_t *near, int count, const uint32_t *labels,
                             uint32_t own) {
    uint32_t differences = 0;
#pragma GCC unroll 12
    for (int k = 0; k < 12; k++) differences |= labels[near[k]] ? labels[near[k]] ^ own : 0;
    for (int k = 12; k < count; k++) differences |= labels[near[k]] ? labels[near[k]] ^ own : 0;
    return differences;
}

/* Of an interior atom and a grain: by structure, then by size, and then by orientation. */
static double likeness_of(const job *j, uint32_t atom, uint32_t label) {
    const mwm_subgrain *grain = &j->means[label - 1];
    const mwm_local_lattice *own = &mwm_fit_of(j->fits, atom)->lattice;
    if (own->structure != grain->structure) return -1;
    return mwm_are_akin(grain, own->structure, own->size) +
           mwm_best_closeness(&j->fits->known->all[own->structure]->symmetry,
                              mwm_unpacked(j->orientations[atom]), grain->mean);
}

/* Across a low-angle boundary, the blocks have left a staircase. */
static cspmwm_status sort_at_boundaries(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    const mwm_fits fits = *j->fits;
    const int bonds = j->bonds;
    for (uint32_t atom = (uint32_t)begin; atom < end; atom++) {
        uint32_t best = j->labels[atom];
        const uint32_t *near = mwm_fit_of(&fits, atom)->bonds;
        if (!best || !has_rival(near, bonds, j->labels, best)) continue;
        for (int k = 0; k < bonds; k++) {
            const uint32_t other = j->labels[near[k]];
            if (other == best || !other) continue;
            if (likeness_of(j, atom, other) > likeness_of(j, atom, best)) best = other;
        }
        if (best != j->labels[atom])
            plan(&j->workers[thread], atom, (mwm_membership){.label = best});
    }
    return CSPMWM_OK;
}

/* Whether two grains differ so little, or so nearly as twins or faults do, that a lattice may cross
 * between. */
static bool may_cohere(const job *j, uint32_t a, uint32_t b) {
    const mwm_subgrain *first = &j->means[a - 1], *second = &j->means[b - 1];
    const mwm_structure *structure = j->fits->known->all[second->structure];
    double closeness = 0;
    if (first->structure == second->structure || first->structure == structure->is.fault)
        mwm_nearest_rotation(first->structure == second->structure ? &structure->twins
                                                                   : &structure->faults,
                             first->mean, second->mean, &closeness);
    return closeness > MWM_LOW_ANGLE_CLOSENESS;
}

/* A loose atom takes a grain if that is the only one beside it. */
static void join_grain(const job *j, worker *w, uint32_t point) {
    if (j->labels[point] || j->incoherent[point]) return;
    const uint32_t *near = neighbors_of(j, point);
    uint32_t lowest = UINT32_MAX, highest = 0; /* the first is less 1, so that none is last */
    for (int k = 0; k < j->bonds; k++) {
        const uint32_t other = j->labels[near[k]];
        lowest = other - 1 < lowest ? other - 1 : lowest;
        highest = other > highest ? other : highest;
    }
    if (!highest) return;
    if (lowest + 1 == highest)
        plan(w, point, (mwm_membership){.label = highest});
    else if (!may_cohere(j, lowest + 1, highest))
        j->incoherent[point] = IN_BOUNDARY;
}

/* Another thread may be marking a neighbour, but never as in the boundary. */
static void widen_boundary(const job *j, worker *w, uint32_t point) {
    (void)w;
    uint8_t *incoherent = j->incoherent;
    if (incoherent[point]) return;
    const uint32_t *near = neighbors_of(j, point);
    int count = 0;
    for (int k = 0; k < j->bonds; k++)
        count += __atomic_load_n(&incoherent[near[k]], __ATOMIC_RELAXED) == IN_BOUNDARY;
    if (count >= BESIDE) __atomic_store_n(&incoherent[point], BY_BOUNDARY, __ATOMIC_RELAXED);
}

/* It gives the grain up again if a neighbour has another, or none. */
static void retreat(const job *j, worker *w, uint32_t point) {
    if (!j->labels[point]) return;
    const uint32_t *near = neighbors_of(j, point);
    bool agreed = true;
    for (int k = 0; k < j->bonds; k++) agreed &= j->labels[near[k]] == j->labels[point];
    if (!agreed) plan(w, point, (mwm_membership){0});
}

/* Growing and then retreating fills cores, faults and surfaces, but no boundary and no melt. */
cspmwm_status mwm_fill_grains(const mwm_crystal *crystal, const mwm_packed_quaternion *orientations,
                              const mwm_subgrain *means, size_t count, const mwm_grain_map *map) {
    const mwm_frame *frame = crystal->frame;
    job j = {.frame = frame,
             .fits = crystal->fits,
             .bonds = crystal->most_bonds,
             .labels = map->labels,
             .incoherent = map->incoherent,
             .orientations = orientations,
             .means = means};
    start(&j);
    for (int round = 0; !j.failed && count > 1 && round < SORTING; round++) {
        mwm_parallel(frame->threads, frame->owned, MWM_PIECE, sort_at_boundaries, &j);
        make_changes(&j);
        refresh_images(&j);
    }
    list_loose(&j);
    take_rounds(&j, GROWTH, join_grain);
    if (memchr(map->incoherent, IN_BOUNDARY, mwm_bonded(frame)->count))
        take_rounds(&j, 1, widen_boundary);
    take_rounds(&j, RETREAT, retreat);
    refresh_images(&j);
    return finish(&j);
}
