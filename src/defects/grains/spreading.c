/* Carries the witnesses' labels along bonds to the other atoms. */
#include "spreading.h"

#include <stdlib.h>
#include <string.h>

/* In bonds. GROWTH and RETREAT together must not leave MWM_SCENE_DEPTH. */
enum { MEETING = 3, SORTING = 2, GROWTH = 4, RETREAT = 3 };
enum { BORDERING = 4 }; /* neighbours on a border, of an atom that lies by it */
#define BOND 1.3        /* in d, for an atom that has too few neighbours for a shell */

enum { LOOSE_PIECE = 512 };

/* One thread's, in cache lines of its own. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) const mwm_scene *scene;
    mwm_array changes; /* of one round, which are made together */
    mwm_array hits;
    uint32_t near[MWM_MAX_BONDS];
    bool failed;
} worker;

typedef struct {
    uint32_t point;
    mwm_membership to;
} change;

typedef struct job job;
typedef void (*rule)(const job *j, worker *w, uint32_t point);

struct job {
    const mwm_scene *scene;
    mwm_membership *members; /* of regions; or else ... */
    uint32_t *labels;        /* ... of grains, with these two */
    const mwm_packed_quaternion *orientations;
    const mwm_quaternion *means;
    mwm_array loose; /* of uint32_t: the points that had no label */
    worker *workers;
    rule rule; /* of the current round */
    bool failed;
};

static const uint32_t *seek_neighbors(worker *w, uint32_t point) {
    const mwm_scene *scene = w->scene;
    w->failed |=
        !mwm_ball(&scene->balls, mwm_position(scene, point), BOND * scene->spacing, &w->hits);
    memset(w->near, 0xff, sizeof w->near);
    const mwm_hit *hits = w->hits.memory.data;
    for (size_t k = 0; k < w->hits.count && k < MWM_MAX_BONDS; k++)
        w->near[k] = (uint32_t)mwm_bonded_point(scene, hits[k].point);
    return w->near;
}

/* MWM_MAX_BONDS places, of which the last may be MWM_NO_BOND. */
static inline const uint32_t *neighbors_of(worker *w, uint32_t point) {
    const uint32_t *bonds = w->scene->locals[point].bonds;
    return bonds[0] != MWM_NO_BOND ? bonds : seek_neighbors(w, point);
}

static void plan(worker *w, uint32_t point, mwm_membership to) {
    w->failed |= !mwm_push(&w->changes, &(change){point, to}, sizeof(change));
}

static void refresh_images(job *j) {
    j->failed =
        j->failed || (j->members ? mwm_forward_bonded(j->scene, j->members, sizeof *j->members)
                                 : mwm_forward_bonded(j->scene, j->labels, sizeof *j->labels));
}

static void start(job *j) {
    j->workers = mwm_allocate((size_t)j->scene->threads * sizeof *j->workers);
    j->failed = !j->workers;
    for (int thread = 0; j->workers && thread < j->scene->threads; thread++)
        j->workers[thread] = (worker){.scene = j->scene};
    refresh_images(j);
}

static void list_loose(job *j) {
    const size_t points = mwm_bonded(j->scene)->count;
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
        j->failed = !mwm_append_all(&j->loose, loose, count, sizeof *loose);
    }
}

static void make_changes(job *j) {
    for (worker *w = j->workers; w < j->workers + j->scene->threads; w++) {
        const change *all = w->changes.memory.data;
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
    const uint32_t *points = (const uint32_t *)j->loose.memory.data + begin;
    for (size_t k = 0; k < end - begin; k++) {
        mwm_fetch_ahead(j->scene, points, k, end - begin);
        j->rule(j, &j->workers[thread], points[k]);
    }
    return CSPMWM_OK;
}

static void take_rounds(job *j, int rounds, rule each) {
    j->rule = each;
    for (int round = 0; !j->failed && round < rounds; round++) {
        mwm_parallel(j->scene->threads, j->loose.count, LOOSE_PIECE, apply_to_loose, j);
        make_changes(j);
    }
}

static cspmwm_status finish(job *j) {
    mwm_clear(&j->loose);
    for (int thread = 0; j->workers && thread < j->scene->threads; thread++) {
        mwm_clear(&j->workers[thread].changes);
        mwm_clear(&j->workers[thread].hits);
    }
    free(j->workers);
    return j->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* ---- Regions ---- */

/* The lowest label wins, and then the lowest orientation, whatever the order of the bonds. With no
 * branch; a label less 1 puts none last. */
static void join_region(const job *j, worker *w, uint32_t point) {
    const mwm_membership *members = j->members;
    if (members[point].label) return;
    const uint32_t *near = neighbors_of(w, point);
    uint64_t lowest = UINT64_MAX, least = UINT64_MAX;
    int count = 0;
    for (; count < MWM_MAX_BONDS && near[count] != MWM_NO_BOND; count++) {
        const uint64_t label = (uint64_t)members[near[count]].label - 1;
        lowest = label < lowest ? label : lowest;
    }
    if (lowest == UINT64_MAX) return;
    for (int k = 0; k < count; k++) {
        const mwm_membership *other = &members[near[k]];
        const uint64_t bits =
            mwm_packed_bits(other->orientation) | -(uint64_t)((uint64_t)other->label - 1 != lowest);
        least = bits < least ? bits : least;
    }
    mwm_membership best = {.label = (int64_t)lowest + 1};
    for (int k = 0; k < 4; k++) best.orientation.part[k] = (int16_t)(least >> 16 * k);
    plan(w, point, best);
}

/* Bond after bond joins the same two blocks. */
enum { KNOWN_BITS = 8 };

typedef struct {
    uint64_t ends[2];
    mwm_contact bond;
} known_bond;

static const mwm_contact *bond_between(cspmwm_crystal crystal, const mwm_membership *a,
                                       const mwm_membership *b, known_bond *known) {
    const uint64_t first = mwm_packed_bits(a->orientation),
                   second = mwm_packed_bits(b->orientation);
    known += (first + 3 * second) * 0x9e3779b97f4a7c15U >> (64 - KNOWN_BITS);
    if ((known->ends[0] ^ first) | (known->ends[1] ^ second)) {
        *known = (known_bond){.ends = {first, second}};
        mwm_add_bond(crystal, a->orientation, b->orientation, &known->bond);
    }
    return &known->bond;
}

/* With no branch. */
static inline bool is_inland(const uint32_t *near, int size, const mwm_membership *members,
                             int64_t own) {
    int64_t below = 0; /* labels are not negative, so no difference overflows */
#pragma GCC unroll 14
    for (int k = 0; k < MWM_MAX_SHELL; k++)
        if (k < 12 || k < size) below |= own - members[near[k]].label;
    return below >= 0;
}

/* Each is counted from the side with the lower label. */
static __attribute__((noinline)) void count_bonds(worker *w, const mwm_membership *members,
                                                  uint32_t atom, known_bond *known,
                                                  mwm_keyed_sums *contacts) {
    const uint32_t *near = neighbors_of(w, atom);
    const int size = mwm_shell_of(w->scene->crystal)->size;
    const mwm_membership *own = &members[atom];
    unsigned foreign = 0;
    for (int k = 0; k < size && near[k] != MWM_NO_BOND; k++)
        foreign |= (unsigned)(members[near[k]].label > own->label) << k;
    for (; foreign; foreign &= foreign - 1) {
        const mwm_membership *other = &members[near[__builtin_ctz(foreign)]];
        mwm_contact *contact = mwm_row_for(contacts, own->label, other->label);
        w->failed |= !contact;
        if (contact) mwm_add_contact(contact, bond_between(w->scene->crystal, own, other, known));
    }
}

static bool add_contacts(const void *context, mwm_keyed_sums *contacts, size_t begin, size_t end) {
    const job *j = context;
    worker w = {.scene = j->scene};
    known_bond known[1 << KNOWN_BITS] = {0};
    const mwm_membership *members = j->members;
    const mwm_local_lattice *locals = j->scene->locals;
    const int size = mwm_shell_of(j->scene->crystal)->size;
    for (uint32_t atom = (uint32_t)begin; atom < end; atom++) {
        const uint32_t *near = locals[atom].bonds;
        if (near[0] != MWM_NO_BOND && is_inland(near, size, members, members[atom].label)) continue;
        if (members[atom].label && mwm_is_neighbor(j->scene, atom))
            count_bonds(&w, members, atom, known, contacts);
    }
    mwm_clear(&w.hits);
    return !w.failed;
}

cspmwm_status mwm_find_contacts(const mwm_scene *scene, mwm_membership *members,
                                mwm_keyed_sums *contacts) {
    job j = {.scene = scene, .members = members};
    start(&j);
    list_loose(&j);
    take_rounds(&j, MEETING, join_region);
    j.failed =
        j.failed || mwm_tally_items(contacts, scene->threads, scene->owned, add_contacts, &j);
    return finish(&j);
}

/* ---- Grains ---- */

/* Whether a witness has a neighbour with another label. With no branch. */
static inline bool has_rival(const uint32_t *near, int count, const uint32_t *labels,
                             uint32_t own) {
    uint32_t differences = 0;
#pragma GCC unroll 16
    for (int k = 0; k < MWM_MAX_BONDS; k++)
        if (k < 12 || k < count) differences |= labels[near[k]] ? labels[near[k]] ^ own : 0;
    return differences;
}

/* Across a low-angle boundary, the blocks have left a staircase. */
static cspmwm_status sort_at_borders(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    const cspmwm_crystal crystal = j->scene->crystal;
    const int bonds = mwm_shell_of(crystal)->size + (int)mwm_inner_neighbors(crystal);
    for (uint32_t atom = (uint32_t)begin; atom < end; atom++) {
        uint32_t best = j->labels[atom];
        const uint32_t *near = j->scene->locals[atom].bonds;
        if (!best || !has_rival(near, bonds, j->labels, best)) continue;
        const mwm_quaternion own = mwm_unpacked(j->orientations[atom]);
        for (int k = 0; k < bonds; k++) {
            const uint32_t other = j->labels[near[k]];
            if (other == best || !other) continue;
            if (mwm_best_closeness(crystal, own, j->means[other - 1]) >
                mwm_best_closeness(crystal, own, j->means[best - 1]))
                best = other;
        }
        if (best != j->labels[atom])
            plan(&j->workers[thread], atom, (mwm_membership){.label = best});
    }
    return CSPMWM_OK;
}

/* A loose atom takes a grain if that is the only one beside it. */
static void join_grain(const job *j, worker *w, uint32_t point) {
    if (j->labels[point] || j->scene->borders[point]) return;
    const uint32_t *near = neighbors_of(w, point);
    uint32_t lowest = UINT32_MAX, highest = 0; /* the first is less 1, so that none is last */
    for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++) {
        const uint32_t other = j->labels[near[k]];
        lowest = other - 1 < lowest ? other - 1 : lowest;
        highest = other > highest ? other : highest;
    }
    if (!highest) return;
    if (lowest + 1 == highest)
        plan(w, point, (mwm_membership){.label = highest});
    else if (!mwm_may_cohere(j->scene->crystal, j->means[lowest], j->means[highest - 1]))
        j->scene->borders[point] = MWM_ON_BORDER;
}

/* Another thread may be marking a neighbour, but never as on the border. */
static void widen_border(const job *j, worker *w, uint32_t point) {
    (void)w;
    uint8_t *borders = j->scene->borders;
    if (borders[point]) return;
    const uint32_t *near = j->scene->locals[point].bonds;
    int count = 0;
    for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++)
        count += __atomic_load_n(&borders[near[k]], __ATOMIC_RELAXED) == MWM_ON_BORDER;
    if (count >= BORDERING) __atomic_store_n(&borders[point], MWM_BY_BORDER, __ATOMIC_RELAXED);
}

/* It gives the grain up again if a neighbour has another, or none. */
static void retreat(const job *j, worker *w, uint32_t point) {
    if (!j->labels[point]) return;
    const uint32_t *near = neighbors_of(w, point);
    bool agreed = true;
    for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++)
        agreed &= j->labels[near[k]] == j->labels[point];
    if (!agreed) plan(w, point, (mwm_membership){0});
}

/* Growing and then retreating fills cores, faults and surfaces, but no boundary and no melt. */
cspmwm_status mwm_fill_grains(const mwm_scene *scene, const mwm_packed_quaternion *orientations,
                              const mwm_quaternion *means, size_t count) {
    job j = {.scene = scene, .labels = scene->grains, .orientations = orientations, .means = means};
    start(&j);
    for (int round = 0; !j.failed && count > 1 && round < SORTING; round++) {
        mwm_parallel(scene->threads, scene->owned, MWM_PIECE, sort_at_borders, &j);
        make_changes(&j);
        refresh_images(&j);
    }
    list_loose(&j);
    take_rounds(&j, GROWTH, join_grain);
    if (memchr(scene->borders, MWM_ON_BORDER, mwm_bonded(scene)->count))
        take_rounds(&j, 1, widen_border);
    take_rounds(&j, RETREAT, retreat);
    refresh_images(&j);
    return finish(&j);
}
