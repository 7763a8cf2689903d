/* The atoms of a route with the fewest open bonds between two. */
#ifndef MWM_DEFECTS_ROUTE_H
#define MWM_DEFECTS_ROUTE_H

#include "defects/fits/crystal.h"

enum { MWM_LONGEST_ROUTE = 22 }; /* in bonds */

/* What is asked for. */
typedef struct {
    double middle[3];
    double reach;        /* from there, of the atoms between the ends; at most MWM_WALK_REACH */
    uint32_t ends[2];    /* points of mwm_bonded */
    double places[2][3]; /* of those, from the middle */
} mwm_trip;

/* One thread's scratch memory. */
typedef struct mwm_walker mwm_walker;

/* NULL if memory ran out. free() releases it. */
mwm_walker *mwm_walker_new(const mwm_crystal *crystal);

/* Sets the atoms, the ends included, and returns the bonds between them; 0 if there is no route. Of
 * equal ones it takes that nearest to the middle, whatever the order of the atoms or their bonds.
 */
int mwm_find_route(mwm_walker *walker, const mwm_trip *trip, int most_bonds,
                   uint32_t atoms[MWM_LONGEST_ROUTE + 1]);

#endif
