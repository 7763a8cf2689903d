/* The shortest walk along open bonds between two atoms, by A*. */
#include "walk.h"

#include "defects/crystal/bonds.h"
#include "defects/crystal/symmetry.h"
#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* In degrees. Two atoms whose axes differ by less than the first may lie across a wide core, and
 * get the full reach. Up to the second, twins included, they get the short one. Beyond that they
 * lie in two grains, where a search would be slow and in vain. */
#define SLIGHT_BEND 16.0
#define MOST_BEND 24.0
#define SHORT_REACH 3.5 /* in d */
#define LONGEST 3.2     /* of a walk, over its reach */
/* Of equally long walks, that which keeps nearest to the middle wins. */
#define PULL 1e-3

/* The reach holds 4,100 atoms of diamond. */
enum { MOST_STOPS = 8192, SLOTS = 2 * MOST_STOPS, MOST_QUEUED = 4 * MOST_STOPS };

typedef struct {
    double r[3]; /* from the middle; it tells an atom's images apart */
    double cost;
    uint32_t atom;
    uint16_t slot, before; /* in the table; the stop that it is reached from ... */
    uint8_t bond;          /* ... by this */
    bool left;
} stop;

typedef struct {
    double estimate;
    int stop;
} queued;

struct mwm_walker {
    const mwm_scene *scene;
    double reach;
    stop goal, stops[MOST_STOPS];
    queued heap[MOST_QUEUED];
    uint16_t table[SLOTS]; /* the stops, each plus one, by a hash of their atoms */
    int stop_count, queued_count;
};

mwm_walker *mwm_walker_new(void) { return calloc(1, sizeof(mwm_walker)); }

static void push(mwm_walker *w, queued item) {
    int at = w->queued_count++;
    for (; at > 0 && item.estimate < w->heap[(at - 1) / 2].estimate; at = (at - 1) / 2)
        w->heap[at] = w->heap[(at - 1) / 2];
    w->heap[at] = item;
}

static int pop(mwm_walker *w) {
    const queued first = w->heap[0], last = w->heap[--w->queued_count];
    int at = 0;
    for (int child = 1; child < w->queued_count; at = child, child = 2 * at + 1) {
        child += w->heap[child + 1].estimate < w->heap[child].estimate;
        if (last.estimate <= w->heap[child].estimate) break;
        w->heap[at] = w->heap[child];
    }
    w->heap[at] = last;
    return first.stop;
}

static bool is_same_image(const mwm_walker *w, const stop *a, const stop *b) {
    return a->atom == b->atom &&
           mwm_square_distance(a->r, b->r) < w->scene->spacing * w->scene->spacing;
}

static void offer(mwm_walker *w, stop *next, double estimate) {
    unsigned slot = next->atom * 0x9e3779b1U >> 18;
    while (w->table[slot % SLOTS] && !is_same_image(w, &w->stops[w->table[slot % SLOTS] - 1], next))
        slot++;
    next->slot = (uint16_t)(slot % SLOTS);
    uint16_t *known = &w->table[next->slot];
    if (w->queued_count == MOST_QUEUED || (!*known && w->stop_count == MOST_STOPS)) return;
    if (!*known)
        *known = (uint16_t)++w->stop_count;
    else if (w->stops[*known - 1].left || w->stops[*known - 1].cost <= next->cost)
        return;
    w->stops[*known - 1] = *next;
    push(w, (queued){estimate, *known - 1});
}

static void leave(mwm_walker *w, int index) {
    const mwm_scene *scene = w->scene;
    const stop *here = &w->stops[index];
    const mwm_local_lattice *local = &scene->locals[here->atom];
    for (unsigned open = local->walkable; open; open &= open - 1) {
        const int bond = __builtin_ctz(open);
        stop next = {.atom = local->bonds[bond], .before = (uint16_t)index, .bond = (uint8_t)bond};
        if (!mwm_is_on_lattice(&scene->locals[next.atom])) continue;
        mwm_bond_vector(scene, here->atom, next.atom, next.r);
        const double step = mwm_norm(next.r);
        mwm_add_scaled(next.r, 1, here->r);
        const double away = mwm_norm(next.r);
        next.cost = here->cost + step + PULL * away;
        const double estimate = next.cost + sqrt(mwm_square_distance(next.r, w->goal.r));
        if (away < w->reach && estimate < LONGEST * w->reach) offer(w, &next, estimate);
    }
}

/* The open bond that leads to the goal, or -1. */
static int bond_to_goal(const mwm_walker *w, const stop *here) {
    const double reach = MWM_SHELL_REACH * w->scene->spacing;
    if (mwm_square_distance(here->r, w->goal.r) > reach * reach) return -1;
    const mwm_local_lattice *local = &w->scene->locals[here->atom];
    unsigned found = 0;
    for (int k = 0; k < MWM_MAX_BONDS; k++)
        found |= (unsigned)(local->bonds[k] == w->goal.atom) << k;
    return found & local->walkable ? __builtin_ctz(found) : -1;
}

static void step_along(const mwm_scene *scene, uint32_t atom, int bond, mwm_walk *step) {
    const mwm_local_lattice *local = &scene->locals[atom];
    int twelfths[3], thirds[3][3];
    mwm_ideal_bond(scene, atom, bond, twelfths);
    for (int d = 0; d < 3; d++) step->vector[d] = twelfths[d] * (1.0 / 12);
    step->turns = !(local->aligned >> bond & 1);
    if (!step->turns) return;
    mwm_relate(local, &scene->locals[local->bonds[bond]], thirds);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) step->operation.row[i][j] = thirds[i][j] * (1.0 / 3);
}

/* How far a walk between two atoms may stray, in d; 0 if their axes show them to lie in different
 * grains. An hcp shell has the axes of the fcc on one side, and mirrored those of the other. */
static double reach_between(const mwm_scene *scene, uint32_t from, uint32_t to) {
    const mwm_local_lattice *a = &scene->locals[from], *b = &scene->locals[to];
    const mwm_matrix first = mwm_rotation_of(a), second = mwm_rotation_of(b);
    mwm_matrix operation;
    if (mwm_match_axes(scene->crystal, &first, &second, &operation) > mwm_likeness_at(SLIGHT_BEND))
        return MWM_WALK_REACH;
    const mwm_matrix mirror = mwm_mirror(0);
    for (int sides = 0; sides < 4; sides++) {
        if ((sides & 1 && a->crystal != CSPMWM_HCP) || (sides & 2 && b->crystal != CSPMWM_HCP))
            continue;
        const mwm_matrix one = sides & 1 ? mwm_product(&first, &mirror) : first,
                         other = sides & 2 ? mwm_product(&second, &mirror) : second;
        if (mwm_match_axes_or_twin(scene->crystal, &one, &other, &operation) >
            mwm_likeness_at(MOST_BEND))
            return SHORT_REACH;
    }
    return 0;
}

static bool search(mwm_walker *w, stop *start, mwm_walk *walk) {
    offer(w, start, 0);
    while (w->queued_count) {
        int index = pop(w);
        if (w->stops[index].left) continue;
        w->stops[index].left = true;
        /* The estimate is exact for the last bond, so no walk is shorter. */
        const int bond = bond_to_goal(w, &w->stops[index]);
        if (bond < 0) {
            leave(w, index);
            continue;
        }
        step_along(w->scene, w->stops[index].atom, bond, walk);
        for (; index > 0; index = w->stops[index].before) {
            const stop *here = &w->stops[index];
            const mwm_walk rest = *walk;
            step_along(w->scene, w->stops[here->before].atom, here->bond, walk);
            mwm_join_walks(walk, &rest);
        }
        return true;
    }
    return false;
}

static stop stop_at(const mwm_scene *scene, size_t point, const double middle[3]) {
    stop made = {.atom = (uint32_t)mwm_bonded_point(scene, point)};
    mwm_subtract(mwm_position(scene, point), middle, made.r);
    return made;
}

bool mwm_find_walk(mwm_walker *w, const mwm_scene *scene, size_t from, size_t to,
                   const double middle[3], mwm_walk *walk) {
    memset(walk->vector, 0, sizeof walk->vector);
    walk->turns = false;
    if (from == to) return true;
    stop start = stop_at(scene, from, middle);
    w->scene = scene;
    w->goal = stop_at(scene, to, middle);
    const int bond = bond_to_goal(w, &start);
    if (bond >= 0) {
        step_along(scene, start.atom, bond, walk);
        return true;
    }
    w->reach = reach_between(scene, start.atom, w->goal.atom) * scene->spacing;
    if (w->reach == 0) return false;
    const bool found = search(w, &start, walk);
    for (int k = 0; k < w->stop_count; k++) w->table[w->stops[k].slot] = 0;
    w->stop_count = w->queued_count = 0;
    return found;
}
