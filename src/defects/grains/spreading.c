/* Carries the witnesses' labels along bonds to the other atoms. */
#include "spreading.h"

#include <string.h>

/* In bonds. GROWTH and RETREAT together must not leave MWM_SCENE_DEPTH. */
enum { MEETING = 3, SORTING = 2, GROWTH = 4, RETREAT = 3 };
#define BOND 1.3 /* in d, for an atom that has too few neighbours for a shell */

typedef struct {
    const mwm_scene *scene;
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

static void count_bonds(job *j, const mwm_membership *members, uint32_t atom,
                        mwm_keyed_sums *contacts) {
    const uint32_t *near = neighbors_of(j, atom);
    for (int k = 0; k < mwm_shell_of(j->scene->crystal)->size && near[k] != MWM_NO_BOND; k++) {
        const mwm_membership *a = &members[atom], *b = &members[near[k]];
        if (!b->label || a->label == b->label) continue;
        mwm_contact *contact = mwm_row_for(contacts, a->label - 1, b->label - 1);
        j->failed |= !contact;
        if (contact)
            mwm_add_bond(j->scene->crystal, mwm_unpacked(a->orientation),
                         mwm_unpacked(b->orientation), contact);
    }
}

cspmwm_status mwm_find_contacts(const mwm_scene *scene, mwm_membership *members,
                                mwm_keyed_sums *contacts) {
    job j = {.scene = scene};
    refresh_images(&j, members, sizeof *members);
    for (int round = 0; !j.failed && round < MEETING; round++) grow_regions(&j, members);
    for (uint32_t atom = 0; !j.failed && atom < scene->owned; atom++)
        if (members[atom].label && mwm_is_neighbor(scene, atom))
            count_bonds(&j, members, atom, contacts);
    return finish(&j);
}

/* ---- Grains ---- */

static void make_changes(job *j, uint32_t *labels) {
    const change *all = j->changes.memory.data;
    for (size_t k = 0; k < j->changes.count; k++) labels[all[k].point] = all[k].to.label;
    j->changes.count = 0;
}

/* Across a low-angle boundary, the blocks have left a staircase. */
static void sort_at_borders(job *j, const mwm_quaternion *means, uint32_t *labels) {
    const cspmwm_crystal crystal = j->scene->crystal;
    for (uint32_t atom = 0; atom < j->scene->owned; atom++) {
        uint32_t best = labels[atom];
        const uint32_t *near = j->scene->locals[atom].bonds;
        for (int k = 0; best && k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++) {
            const uint32_t other = labels[near[k]];
            if (other == best || !other) continue;
            const mwm_quaternion own = mwm_orientation_of(j->scene, atom);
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
static void grow_grains(job *j, uint32_t *labels) {
    for (size_t place = 0; place < j->loose.count; place++) {
        const uint32_t point = ((const uint32_t *)j->loose.memory.data)[place];
        if (labels[point]) continue;
        const uint32_t *near = neighbors_of(j, point);
        uint32_t only = 0;
        bool agreed = true;
        for (int k = 0; k < MWM_MAX_BONDS && near[k] != MWM_NO_BOND; k++) {
            const uint32_t other = labels[near[k]];
            agreed &= !only || !other || other == only;
            only = other ? other : only;
        }
        if (only && agreed) plan(j, point, (mwm_membership){.label = only});
    }
    make_changes(j, labels);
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
cspmwm_status mwm_fill_grains(const mwm_scene *scene, const mwm_quaternion *means,
                              uint32_t *labels) {
    job j = {.scene = scene};
    refresh_images(&j, labels, sizeof *labels);
    for (int round = 0; !j.failed && round < SORTING; round++) sort_at_borders(&j, means, labels);
    for (uint32_t point = 0; !j.failed && point < mwm_bonded(scene)->count; point++)
        if (!labels[point]) j.failed = !mwm_push(&j.loose, &point, sizeof point);
    for (int round = 0; round < GROWTH; round++) grow_grains(&j, labels);
    for (int round = 0; round < RETREAT; round++) retreat(&j, labels);
    refresh_images(&j, labels, sizeof *labels);
    return finish(&j);
}
