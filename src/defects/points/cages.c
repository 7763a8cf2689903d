/* Finds the cages of the Laves phase C15, which interstitials can form.
 *
 * The atom in a cage has 16 neighbours, which make a polyhedron of Frank and Kasper: 12 of them
 * touch five of the others, and 4 touch six. */
#include "cages.h"

enum { AROUND = MWM_CAGE + 4 };
#define TOUCH 1.2 /* in bonds; a cage's are 0.8 to 1, and its next distance is 1.4 */

static bool is_cage(const mwm_region *region, const mwm_hits *hits, uint32_t center, double touch) {
    double x[AROUND + 1][3];
    int count = 0, fivefold = 0;
    for (const mwm_hit *hit = hits->items; hit < hits->items + hits->count; hit++) {
        for (int d = 0; d < 3; d++) x[count][d] = region->atoms[hit->point].x[d];
        mwm_wrap(region->cell, region->atoms[center].x, x[count]);
        count += hit->point != center;
    }
    for (int k = 0; k < count; k++) {
        int touched = -1;
        for (int m = 0; m < count; m++) touched += mwm_square_distance(x[k], x[m]) < touch * touch;
        if (touched != 5 && touched != 6) return false;
        fivefold += touched == 5;
    }
    return count == AROUND && fivefold == MWM_CAGE;
}

bool mwm_find_cages(const mwm_region *region, const mwm_region_sites *sites, mwm_cages *cages) {
    cages->count = 0;
    cages->positions.count = 0;
    if (sites->loose.count <= MWM_CAGE || region->count <= sites->all.count) return true;
    const double touch = TOUCH * sites->structure->bond * sites->unit;
    for (size_t k = 0; k < region->count; k++)
        if (!mwm_push_vector(&cages->positions, region->atoms[k].x)) return false;
    if (mwm_periodic_balls_build(&cages->balls, region->cell, region->count,
                                 cages->positions.items[0], 2 * touch))
        return false;
    for (size_t k = 0; k < sites->loose.count; k++) {
        const uint32_t atom = sites->loose.items[k];
        const double *x = region->atoms[atom].x;
        if (region->atoms[atom].structure) continue;
        if (mwm_periodic_ball(&cages->balls, x, touch)) return false;
        cages->count += cages->balls.hits.count == AROUND + 1 &&
                        is_cage(region, &cages->balls.hits, atom, touch);
    }
    return true;
}

void mwm_cages_release(mwm_cages *cages) {
    MWM_CLEAR(&cages->positions);
    mwm_periodic_balls_release(&cages->balls);
}
