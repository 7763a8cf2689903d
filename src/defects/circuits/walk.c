/* A short walk along open bonds between two atoms, as a vector of the ideal lattice. */
#include "walk.h"

#include "reaches.h"

#include <string.h>

/* In d and in bonds. Between twins a walk crosses one plane, and needs no more. */
#define SHORT_REACH 3.5
enum { SHORT_BONDS = 8 };
/* The closeness after two low angles about different axes, which make 21 degrees. */
#define ACROSS_A_CORE (MWM_LOW_ANGLE_CLOSENESS * MWM_LOW_ANGLE_CLOSENESS)

/* Between two atoms that an open bond joins. */
static void step_along(const mwm_fits *fits, uint32_t atom, uint32_t to, mwm_walk *step) {
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    const int bond = __builtin_ctz(mwm_bonds_to(fits, fit, to) & fit->open);
    memcpy(step->vector, mwm_site_of(fits->known, &fit->lattice)->places[bond].vector,
           sizeof step->vector);
    step->turns = !(fit->aligned >> bond & 1);
    if (step->turns)
        mwm_relate(fits->known, &fit->lattice, &mwm_fit_of(fits, to)->lattice, &step->operation);
}

/* Its own orientation, or for a fault that of the crystal on one side. */
static mwm_quaternion orientation_in(const mwm_structure *host, const mwm_local_lattice *lattice) {
    const mwm_quaternion own = mwm_unpacked(lattice->orientation);
    return lattice->structure == host->number ? own
                                              : mwm_compose(own, mwm_reversed(host->faults.all[0]));
}

/* How far a walk between two atoms may stray, in d. Those on the two sides of a core can each be
 * turned by a low angle. Between grains that are no twins, a search would be slow and in vain. */
static double reach_between(const mwm_crystal *crystal, uint32_t from, uint32_t to) {
    const mwm_local_lattice *a = &mwm_fit_of(crystal->fits, from)->lattice,
                            *b = &mwm_fit_of(crystal->fits, to)->lattice;
    mwm_matrix operation;
    if (mwm_are_aligned(a, b) || mwm_relate(crystal->fits->known, a, b, &operation))
        return MWM_WALK_REACH;
    const mwm_structure *host = mwm_host_of(crystal, from);
    if (host != mwm_host_of(crystal, to)) return 0;
    double closeness = 0;
    mwm_nearest_rotation(&host->twins, orientation_in(host, a), orientation_in(host, b),
                         &closeness);
    return closeness > ACROSS_A_CORE ? SHORT_REACH : 0;
}

static inline bool leads_to_goal(const mwm_crystal *crystal, const mwm_trip *trip, uint32_t atom,
                                 const double place[3]) {
    const double reach = crystal->frame->reach;
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    const bool bonded = mwm_bonds_to(crystal->fits, fit, trip->ends[1]) & fit->open,
               near = mwm_square_distance(place, trip->places[1]) <= reach * reach;
    return bonded & near;
}

/* Most walks that are not one bond are two, and need no search. Returns the atom between the ends,
 * or the first of those. */
static uint32_t find_go_between(const mwm_crystal *crystal, const mwm_trip *trip) {
    const mwm_fit *first = mwm_fit_of(crystal->fits, trip->ends[0]),
                  *last = mwm_fit_of(crystal->fits, trip->ends[1]);
    double least = HUGE_VAL, r[3];
    uint32_t between = trip->ends[0];
    for (unsigned shared = mwm_shared_bonds(crystal->fits, first, last); shared;
         shared &= shared - 1) {
        const uint32_t atom = first->bonds[__builtin_ctz(shared)];
        mwm_bond_vector(crystal->frame, trip->ends[0], atom, r);
        mwm_add_scaled(r, 1, trip->places[0]);
        const double square = mwm_dot(r, r);
        const bool on = mwm_is_whole(crystal, atom), leads = leads_to_goal(crystal, trip, atom, r),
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
static int choose_route(const mwm_crystal *crystal, mwm_walker *walker, mwm_trip *trip,
                        uint32_t *atoms, bool *anywhere) {
    const mwm_frame *frame = crystal->frame;
    atoms[0] = trip->ends[0];
    atoms[1] = atoms[2] = trip->ends[1];
    if (leads_to_goal(crystal, trip, atoms[0], trip->places[0])) return 1;
    const double reach = reach_between(crystal, trip->ends[0], trip->ends[1]);
    if (reach == 0) return 0;
    *anywhere = false;
    atoms[1] = find_go_between(crystal, trip);
    if (atoms[1] != atoms[0]) return 2;
    *anywhere = reach < MWM_WALK_REACH;
    if (*anywhere) center_between_ends(trip, frame->spacing);
    trip->reach = reach * frame->spacing;
    return mwm_find_route(walker, trip, reach > SHORT_REACH ? MWM_LONGEST_ROUTE : SHORT_BONDS,
                          atoms);
}

bool mwm_find_walk(const mwm_crystal *crystal, mwm_walker *walker, size_t from, size_t to,
                   const double middle[3], mwm_walk *walk) {
    const mwm_frame *frame = crystal->frame;
    memset(walk->vector, 0, sizeof walk->vector);
    walk->turns = false;
    walk->anywhere = true;
    if (from == to) return true;
    mwm_trip trip = {.middle = {middle[0], middle[1], middle[2]}};
    for (int end = 0; end < 2; end++) {
        trip.ends[end] = mwm_bonded_point(frame, end ? to : from);
        mwm_subtract(mwm_position(frame, end ? to : from), middle, trip.places[end]);
    }
    uint32_t atoms[MWM_LONGEST_ROUTE + 1];
    const int bonds = choose_route(crystal, walker, &trip, atoms, &walk->anywhere);
    if (bonds) step_along(crystal->fits, atoms[0], atoms[1], walk);
    for (int k = 1; k < bonds; k++) {
        mwm_walk step;
        step_along(crystal->fits, atoms[k], atoms[k + 1], &step);
        mwm_join_walks(walk, &step);
    }
    return bonds > 0;
}
