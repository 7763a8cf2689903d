/* A short walk along open bonds between two atoms, as a vector of the ideal lattice. */
#include "walk.h"

#include "defects/crystal/bonds.h"
#include "defects/crystal/symmetry.h"
#include "reaches.h"

#include <string.h>

/* In degrees. Two atoms whose axes differ by less than the first may lie across a wide core, and
 * get the full reach. Up to the second, twins included, they get the short one. Beyond that they
 * lie in two grains, where a search would be slow and in vain. */
#define SLIGHT_BEND 16.0
#define MOST_BEND 21.0
#define SHORT_REACH 3.5 /* in d */
enum { SHORT_BONDS = 8 };

bool mwm_bend_slightly(const mwm_local_lattice *a, const mwm_local_lattice *b) {
    return MWM_LIKENESS_UNIT * mwm_likeness_as_named(a, b) > mwm_likeness_at(SLIGHT_BEND);
}

/* Between two atoms that an open bond joins. */
static void step_along(const mwm_scene *scene, uint32_t atom, uint32_t to, mwm_walk *step) {
    const mwm_local_lattice *local = &scene->locals[atom];
    const int bond = __builtin_ctz(mwm_bonds_to(local, to) & local->walkable);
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
    if (mwm_bend_slightly(a, b)) return MWM_WALK_REACH;
    const mwm_matrix first = mwm_rotation_of(a), second = mwm_rotation_of(b);
    const mwm_matrix back = mwm_transposed(&first), between = mwm_product(&back, &second);
    mwm_matrix operation;
    if (mwm_is_hexagonal(scene->crystal)
            ? mwm_match_axes(scene->crystal, &first, &second, &operation) >
                  mwm_likeness_at(SLIGHT_BEND)
            : mwm_is_near_cubic_operation(&between, mwm_likeness_at(SLIGHT_BEND)))
        return MWM_WALK_REACH;
    for (int sides = 0; sides < 4; sides++) {
        if ((sides & 1 && a->crystal != CSPMWM_HCP) || (sides & 2 && b->crystal != CSPMWM_HCP))
            continue;
        mwm_matrix turned = between;
        if (sides) operation = mwm_mirror(0);
        if (sides & 1) turned = mwm_product(&operation, &turned);
        if (sides & 2) turned = mwm_product(&turned, &operation);
        if (mwm_is_near_axes_or_twin(scene->crystal, &turned, mwm_likeness_at(MOST_BEND)))
            return SHORT_REACH;
    }
    return 0;
}

static inline bool leads_to_goal(const mwm_scene *scene, const mwm_trip *trip, uint32_t atom,
                                 const double place[3]) {
    const double reach = MWM_SHELL_REACH * scene->spacing;
    const mwm_local_lattice *local = &scene->locals[atom];
    const bool bonded = mwm_bonds_to(local, trip->ends[1]) & local->walkable,
               near = mwm_square_distance(place, trip->places[1]) <= reach * reach;
    return bonded & near;
}

/* Most walks that are not one bond are two, and need no search. Returns the atom between the ends,
 * or MWM_NO_BOND. */
static uint32_t find_go_between(const mwm_scene *scene, const mwm_trip *trip) {
    const mwm_local_lattice *first = &scene->locals[trip->ends[0]],
                            *last = &scene->locals[trip->ends[1]];
    double least = HUGE_VAL, r[3];
    uint32_t between = MWM_NO_BOND;
    for (unsigned shared = mwm_shared_bonds(first, last) & first->walkable; shared;
         shared &= shared - 1) {
        const uint32_t atom = first->bonds[__builtin_ctz(shared)];
        mwm_bond_vector(scene, trip->ends[0], atom, r);
        mwm_add_scaled(r, 1, trip->places[0]);
        const double square = mwm_dot(r, r);
        const bool on = mwm_is_on_lattice(scene, atom), leads = leads_to_goal(scene, trip, atom, r),
                   better = (square < least) & on & leads;
        between = better ? atom : between;
        least = better ? square : least;
    }
    return between;
}

/* A little askew, so that no two ways are equally near. */
static void center_between_ends(mwm_trip *trip, double spacing) {
    static const double askew[3] = {0.0131, 0.0293, 0.0071};
    for (int d = 0; d < 3; d++) {
        const double move = (trip->places[0][d] + trip->places[1][d]) / 2 + askew[d] * spacing;
        trip->middle[d] += move;
        trip->places[0][d] -= move;
        trip->places[1][d] -= move;
    }
}

/* Sets its atoms, and returns its bonds, or 0. */
static int choose_route(const mwm_scene *scene, mwm_walker *walker, mwm_trip *trip, uint32_t *atoms,
                        bool *anywhere) {
    atoms[0] = trip->ends[0];
    atoms[1] = atoms[2] = trip->ends[1];
    if (leads_to_goal(scene, trip, atoms[0], trip->places[0])) return 1;
    const double reach = reach_between(scene, trip->ends[0], trip->ends[1]);
    if (reach == 0) return 0;
    *anywhere = false;
    atoms[1] = find_go_between(scene, trip);
    if (atoms[1] != MWM_NO_BOND) return 2;
    *anywhere = reach < MWM_WALK_REACH;
    if (*anywhere) center_between_ends(trip, scene->spacing);
    trip->reach = reach * scene->spacing;
    return mwm_find_route(walker, trip, reach > SHORT_REACH ? MWM_LONGEST_ROUTE : SHORT_BONDS,
                          atoms);
}

bool mwm_find_walk(const mwm_scene *scene, mwm_walker *walker, size_t from, size_t to,
                   const double middle[3], mwm_walk *walk) {
    memset(walk->vector, 0, sizeof walk->vector);
    walk->turns = false;
    walk->anywhere = true;
    if (from == to) return true;
    mwm_trip trip = {.middle = {middle[0], middle[1], middle[2]}};
    for (int end = 0; end < 2; end++) {
        trip.ends[end] = (uint32_t)mwm_bonded_point(scene, end ? to : from);
        mwm_subtract(mwm_position(scene, end ? to : from), middle, trip.places[end]);
    }
    uint32_t atoms[MWM_LONGEST_ROUTE + 1];
    const int bonds = choose_route(scene, walker, &trip, atoms, &walk->anywhere);
    if (bonds) step_along(scene, atoms[0], atoms[1], walk);
    for (int k = 1; k < bonds; k++) {
        mwm_walk step;
        step_along(scene, atoms[k], atoms[k + 1], &step);
        mwm_join_walks(walk, &step);
    }
    return bonds > 0;
}
