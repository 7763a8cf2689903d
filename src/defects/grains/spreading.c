/* Carries the witnesses' labels along bonds to the other atoms. */
#include "spreading.h"

#include <string.h>

/* In bonds. GROWTH and RETREAT together must not leave MWM_SCENE_DEPTH. */
enum { MEETING = 3, SORTING = 2, GROWTH = 4, RETREAT = 3 };
enum { BORDERING = 2 }; /* neighbours on a border, of an atom that lies by it */
#define BOND 1.3        /* in d, for an atom that has too few neighbours for a shell */

typedef struct {
    const mwm_scene *scene;
    int bond_count;    /* of a witness */
    mwm_array loose;   /* of uint32_t: the points that had no label */
    mwm_array changes; /* of one round, which are made together */
    mwm_array hits;
    uint32_t near[MWM_MAX_BONDS];
    bool failed;
} job;

typedef struct {
    uint32_t point;
    mwm_membership to;
} change;

/* MWM_MAX_BONDS places, of which the last may be MWM_NO_BOND. */
static const uint32_t *neighbors_of(job *j, uint32_t point) {
    const mwm_scene *scene = j->scene;
    if (scene->locals[point].bonds[0] != MWM_NO_BOND) return scene->locals[point].bonds;
    j->failed |=
        !mwm_ball(&scene->balls, mwm_position(scene, point), BOND * scene->spacing, &j->hits);
    memset(j->near, 0xff, sizeof j->near);
    const mwm_hit *hits = j->hits.memory.data;
    for (size_t k = 0; k < j->hits.count && k < MWM_MAX_BONDS; k++)
        j->near[k] = (uint32_t)mwm_bonded_point(scene, hits[k].point);
    return j->near;
}

static void plan(job *j, uint32_t point, mwm_membership to) {
    j->failed |= !mwm_push(&j->changes, &(change){point, to}, sizeof(change));
}

static void refresh_images(job *j, void *values, size_t size) {
    j->failed = j->failed || mwm_forward_bonded(j->scene, values, size);
}

static cspmwm_status finish(job *j) {
    mwm_clear(&j->loose);
    mwm_clear(&j->changes);
    mwm_clear(&j->hits);
    return j->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* ---- Regions ---- */

/* The lowest label wins, and then the lowest orientation, whatever the order of the bonds. */
static bool outranks(const mwm_membership *a, const mwm_membership *b) {
    if (!a->label || !b->label) return a->label;
    return a->label != b->label
               ? a->label < b->label
               : memcmp(&a->orientation, &b->orientation, sizeof a->orientation) < 0;
}

static void grow_regions(job *j, mwm_membership *members) {
    j->changes.count = 0;
    for (uint32_t point = 0; point < mwm_bonded(j->scene)->count; point++) {
        if (members[point].label) continue;
        const uint32_t *near = neighbors_of(j, point);
        const mwm_membership *best = &members[point];
        for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++)
            if (outranks(&members[near[k]], best)) best = &members[near[k]];
        if (best->label) plan(j, point, *best);
    }
    const change *all = j->changes.memory.data;
    for (size_t k = 0; k < j->changes.count; k++) members[all[k].point] = all[k].to;
}

/* Bond after bond joins the same two blocks. */
enum { REMEMBERED = 256 };

typedef struct {
    mwm_packed_quaternion ends[2];
    mwm_contact bond;
} known_bond;

static const mwm_contact *bond_between(cspmwm_crystal crystal, const mwm_membership *a,
                                       const mwm_membership *b, known_bond *known) {
    const mwm_packed_quaternion ends[2] = {a->orientation, b->orientation};
    known +=
        (unsigned)(31 * (ends[0].part[1] + ends[0].part[2]) + ends[1].part[1] + ends[1].part[3]) %
        REMEMBERED;
    if (memcmp(known->ends, ends, sizeof ends) != 0) {
        *known = (known_bond){.ends = {ends[0], ends[1]}};
        mwm_add_bond(crystal, mwm_unpacked(ends[0]), mwm_unpacked(ends[1]), &known->bond);
    }
    return &known->bond;
}

static void count_bonds(job *j, const mwm_membership *members, uint32_t atom, known_bond *known,
                        mwm_keyed_sums *contacts) {
    const uint32_t *near = neighbors_of(j, atom);
    const int size = mwm_shell_of(j->scene->crystal)->size;
    const mwm_membership *own = &members[atom];
    unsigned foreign = 0;
    for (int k = 0; k < size && near[k] != MWM_NO_BOND; k++)
        foreign |=
            (unsigned)((members[near[k]].label != own->label) & (members[near[k]].label != 0)) << k;
    for (; foreign; foreign &= foreign - 1) {
        const mwm_membership *other = &members[near[__builtin_ctz(foreign)]];
        mwm_contact *contact = mwm_row_for(contacts, own->label - 1, other->label - 1);
        j->failed |= !contact;
        if (contact) mwm_add_contact(contact, bond_between(j->scene->crystal, own, other, known));
    }
}

cspmwm_status mwm_find_contacts(const mwm_scene *scene, mwm_membership *members,
                                mwm_keyed_sums *contacts) {
    job j = {.scene = scene};
    refresh_images(&j, members, sizeof *members);
    for (int round = 0; !j.failed && round < MEETING; round++) grow_regions(&j, members);
    known_bond known[REMEMBERED] = {0};
    for (uint32_t atom = 0; !j.failed && atom < scene->owned; atom++)
        if (members[atom].label && mwm_is_neighbor(scene, atom))
            count_bonds(&j, members, atom, known, contacts);
    return finish(&j);
}

/* ---- Grains ---- */

static void make_changes(job *j, uint32_t *labels) {
    const change *all = j->changes.memory.data;
    for (size_t k = 0; k < j->changes.count; k++) labels[all[k].point] = all[k].to.label;
    j->changes.count = 0;
}

/* Whether a witness has a neighbour with another label. With no branch. */
static inline bool has_rival(const uint32_t *near, int count, const uint32_t *labels,
                             uint32_t own) {
    bool any = false;
    for (int k = 0; k < count; k++) any |= (labels[near[k]] != own) & (labels[near[k]] != 0);
    return any;
}

/* Across a low-angle boundary, the blocks have left a staircase. */
static void sort_at_borders(job *j, const mwm_packed_quaternion *orientations,
                            const mwm_quaternion *means, uint32_t *labels) {
    const cspmwm_crystal crystal = j->scene->crystal;
    for (uint32_t atom = 0; atom < j->scene->owned; atom++) {
        uint32_t best = labels[atom];
        const uint32_t *near = j->scene->locals[atom].bonds;
        if (!best || !has_rival(near, j->bond_count, labels, best)) continue;
        const mwm_quaternion own = mwm_unpacked(orientations[atom]);
        for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++) {
            const uint32_t other = labels[near[k]];
            if (other == best || !other) continue;
            if (mwm_best_closeness(crystal, own, means[other - 1]) >
                mwm_best_closeness(crystal, own, means[best - 1]))
                best = other;
        }
        if (best != labels[atom]) plan(j, atom, (mwm_membership){.label = best});
    }
    make_changes(j, labels);
    refresh_images(j, labels, sizeof *labels);
}

/* A loose atom takes a grain if that is the only one beside it. */
static void grow_grains(job *j, const mwm_quaternion *means, uint32_t *labels) {
    for (size_t place = 0; place < j->loose.count; place++) {
        const uint32_t point = ((const uint32_t *)j->loose.memory.data)[place];
        if (labels[point] || j->scene->borders[point]) continue;
        const uint32_t *near = neighbors_of(j, point);
        uint32_t lowest = UINT32_MAX, highest = 0; /* the first is less 1, so that none is last */
        for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++) {
            const uint32_t other = labels[near[k]];
            lowest = other - 1 < lowest ? other - 1 : lowest;
            highest = other > highest ? other : highest;
        }
        if (!highest) continue;
        if (lowest + 1 == highest)
            plan(j, point, (mwm_membership){.label = highest});
        else if (!mwm_may_cohere(j->scene->crystal, means[lowest], means[highest - 1]))
            j->scene->borders[point] = MWM_ON_BORDER;
    }
    make_changes(j, labels);
}

static void widen_borders(job *j) {
    uint8_t *borders = j->scene->borders;
    for (size_t place = 0; place < j->loose.count; place++) {
        const uint32_t point = ((const uint32_t *)j->loose.memory.data)[place],
                       *near = j->scene->locals[point].bonds;
        int count = 0;
        for (int k = 0; !borders[point] && k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++)
            count += borders[near[k]] == MWM_ON_BORDER;
        if (count >= BORDERING) borders[point] = MWM_BY_BORDER;
    }
}

/* It gives the grain up again if a neighbour has another, or none. */
static void retreat(job *j, uint32_t *labels) {
    for (size_t place = 0; place < j->loose.count; place++) {
        const uint32_t point = ((const uint32_t *)j->loose.memory.data)[place];
        if (!labels[point]) continue;
        const uint32_t *near = neighbors_of(j, point);
        bool agreed = true;
        for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++)
            agreed &= labels[near[k]] == labels[point];
        if (!agreed) plan(j, point, (mwm_membership){0});
    }
    make_changes(j, labels);
}

/* Growing and then retreating fills cores, faults and surfaces, but no boundary and no melt. */
cspmwm_status mwm_fill_grains(const mwm_scene *scene, const mwm_packed_quaternion *orientations,
                              const mwm_quaternion *means, uint32_t *labels) {
    job j = {.scene = scene,
             .bond_count =
                 mwm_shell_of(scene->crystal)->size + (int)mwm_inner_neighbors(scene->crystal)};
    refresh_images(&j, labels, sizeof *labels);
    for (int round = 0; !j.failed && round < SORTING; round++)
        sort_at_borders(&j, orientations, means, labels);
    for (uint32_t point = 0; !j.failed && point < mwm_bonded(scene)->count; point++)
        if (!labels[point]) j.failed = !mwm_push(&j.loose, &point, sizeof point);
    for (int round = 0; round < GROWTH; round++) grow_grains(&j, means, labels);
    widen_borders(&j);
    for (int round = 0; round < RETREAT; round++) retreat(&j, labels);
    refresh_images(&j, labels, sizeof *labels);
    return finish(&j);
}
