/* A short walk along open bonds between two atoms, by a search that heads for the goal. */
#include "walk.h"

#include "base/simd_words.h"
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

/* The reach holds 4,100 atoms of diamond, and its rim 2,000 more. */
enum { MOST_STOPS = 8192 };

typedef struct {
    double r[3]; /* from the middle; it tells an atom's images apart */
    double cost;
    uint32_t atom;
    uint16_t before; /* the stop that it is reached from ... */
    uint8_t bond;    /* ... by this */
} stop;

typedef struct {
    double estimate;
    int stop;
} queued;

struct mwm_walker {
    const mwm_scene *scene;
    bool meets_images; /* the cell is so small that a walk can meet an atom twice */
    double reach;
    stop goal, stops[MOST_STOPS];
    queued heap[MOST_STOPS + 1];
    int stop_count, queued_count;
    uint16_t earlier[MOST_STOPS]; /* of each stop, that of the same atom before it, plus one */
    uint16_t latest[];            /* of each atom: its last stop, plus one */
};

mwm_walker *mwm_walker_new(const mwm_scene *scene) {
    mwm_walker *w = calloc(1, sizeof *w + mwm_bonded(scene)->count * sizeof *w->latest);
    if (!w) return NULL;
    w->scene = scene;
    w->meets_images =
        scene->wraps &&
        !mwm_is_wide(&scene->cell, (MWM_WALK_REACH + MWM_SHELL_REACH) * scene->spacing);
    return w;
}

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

static bool has_stop(const mwm_walker *w, uint32_t atom, const double r[3]) {
    for (int k = w->latest[atom]; k; k = w->earlier[k - 1])
        if (mwm_square_distance(w->stops[k - 1].r, r) < w->scene->spacing * w->scene->spacing)
            return true;
    return false;
}

/* Takes in the stop after the last, which has been filled in. */
static void add_stop(mwm_walker *w) {
    uint16_t *latest = &w->latest[w->stops[w->stop_count].atom];
    w->earlier[w->stop_count] = *latest;
    *latest = (uint16_t)++w->stop_count;
}

/* An atom is reached from the first stop beside it that is left, which is the most promising. */
static void leave(mwm_walker *w, int index) {
    const mwm_scene *scene = w->scene;
    const stop *here = &w->stops[index];
    const mwm_local_lattice *local = &scene->locals[here->atom];
    unsigned fresh = 0;
    for (unsigned open = local->walkable; open; open &= open - 1) {
        const uint32_t atom = local->bonds[__builtin_ctz(open)];
        fresh |= open & -open &
                 -(unsigned)(mwm_is_on_lattice(scene, atom) & (w->meets_images | !w->latest[atom]));
    }
    for (; fresh && w->stop_count < MOST_STOPS; fresh &= fresh - 1) {
        const int bond = __builtin_ctz(fresh);
        stop *next = &w->stops[w->stop_count];
        next->atom = local->bonds[bond];
        next->before = (uint16_t)index;
        next->bond = (uint8_t)bond;
        double step[3];
        mwm_bond_vector(scene, here->atom, next->atom, step);
        for (int d = 0; d < 3; d++) next->r[d] = here->r[d] + step[d];
        if (has_stop(w, next->atom, next->r)) continue;
        const double away = mwm_norm(next->r);
        if (away < w->reach) {
            next->cost = here->cost + mwm_norm(step) + PULL * away;
            const double estimate = next->cost + sqrt(mwm_square_distance(next->r, w->goal.r));
            if (estimate < LONGEST * w->reach) push(w, (queued){estimate, w->stop_count});
        }
        add_stop(w);
    }
}

static unsigned bonds_to(const mwm_local_lattice *local, uint32_t atom) {
    unsigned found = 0;
    for (int k = 0; k < MWM_MAX_BONDS; k += WORDS)
        found |= equal_bits(load_words(local->bonds + k), splat_word(atom)) << k;
    return found & local->walkable;
}

/* The open bond that leads to the goal, or -1. */
static int bond_to_goal(const mwm_walker *w, const stop *here) {
    const double reach = MWM_SHELL_REACH * w->scene->spacing;
    if (mwm_square_distance(here->r, w->goal.r) > reach * reach) return -1;
    const unsigned found = bonds_to(&w->scene->locals[here->atom], w->goal.atom);
    return found ? __builtin_ctz(found) : -1;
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

/* Most walks that are not one bond are two. That through the atom nearest to halfway is taken. */
static bool walk_two_bonds(const mwm_walker *w, const stop *start, mwm_walk *walk) {
    const mwm_scene *scene = w->scene;
    const mwm_local_lattice *first = &scene->locals[start->atom],
                            *last = &scene->locals[w->goal.atom];
    double halfway[3], least = MWM_SHELL_REACH * MWM_SHELL_REACH * scene->spacing * scene->spacing;
    for (int d = 0; d < 3; d++)
        halfway[d] = (0.5 - PULL) * (start->r[d] + w->goal.r[d]) - start->r[d];
    int best = -1;
    for (unsigned open = first->walkable; open; open &= open - 1) {
        const int bond = __builtin_ctz(open);
        if (!bonds_to(last, first->bonds[bond]) || !mwm_is_on_lattice(scene, first->bonds[bond]))
            continue;
        double r[3];
        mwm_bond_vector(scene, start->atom, first->bonds[bond], r);
        const double square = mwm_square_distance(r, halfway);
        best = square < least ? bond : best;
        least = mwm_min(square, least);
    }
    if (best < 0) return false;
    stop between = {.atom = first->bonds[best]};
    mwm_bond_vector(scene, start->atom, between.atom, between.r);
    mwm_add_scaled(between.r, 1, start->r);
    const int onwards = bond_to_goal(w, &between);
    if (onwards < 0) return false;
    mwm_walk rest;
    step_along(scene, start->atom, best, walk);
    step_along(scene, between.atom, onwards, &rest);
    mwm_join_walks(walk, &rest);
    return true;
}

static bool search(mwm_walker *w, const stop *start, mwm_walk *walk) {
    *w->stops = *start;
    add_stop(w);
    push(w, (queued){0, 0});
    while (w->queued_count) {
        int index = pop(w);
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

bool mwm_find_walk(mwm_walker *w, size_t from, size_t to, const double middle[3], mwm_walk *walk) {
    const mwm_scene *scene = w->scene;
    memset(walk->vector, 0, sizeof walk->vector);
    walk->turns = false;
    if (from == to) return true;
    const stop start = stop_at(scene, from, middle);
    w->goal = stop_at(scene, to, middle);
    const int bond = bond_to_goal(w, &start);
    if (bond >= 0) {
        step_along(scene, start.atom, bond, walk);
        return true;
    }
    w->reach = reach_between(scene, start.atom, w->goal.atom) * scene->spacing;
    if (w->reach == 0) return false;
    if (walk_two_bonds(w, &start, walk)) return true;
    const bool found = search(w, &start, walk);
    for (int k = 0; k < w->stop_count; k++) w->latest[w->stops[k].atom] = 0;
    w->stop_count = w->queued_count = 0;
    return found;
}
