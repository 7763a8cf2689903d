/* Whether a place lies among the centres. Those may fill a region, or be one element of an alloy.
 */
#ifndef MWM_DEFECTS_GROUP_H
#define MWM_DEFECTS_GROUP_H

#include "base/geometry.h"

/* In d: of the ball of atoms that decide. */
#define MWM_AROUND 3.0

/* Over all atoms of that ball, and over the centres. Zero-initialise. */
typedef struct {
    double sums[2][3], counts[2];
} mwm_surrounding;

/* r: from the place, in d. It is rounded, so that the order of the atoms changes nothing. */
static inline void mwm_add_around(mwm_surrounding *s, const double r[3], bool is_center) {
    for (int set = 0; set <= is_center; set++) {
        for (int d = 0; d < 3; d++) s->sums[set][d] += mwm_round(1024 * r[d]) / 1024;
        s->counts[set]++;
    }
}

/* Whether the centres lie round the place as evenly as all atoms do. Beside a region they fill at
 * most half of the ball, and the middle of that is off by 3/8 of the radius. */
static inline bool mwm_is_surrounded(const mwm_surrounding *s) {
    if (s->counts[1] == 0) return false;
    double offset[3];
    for (int d = 0; d < 3; d++)
        offset[d] = s->sums[1][d] / s->counts[1] - s->sums[0][d] / s->counts[0];
    return mwm_norm(offset) < MWM_AROUND / 4;
}

/* How far the atoms lie that are beside a point defect: its shell, with bcc's second neighbours at
 * 1.15 d; or within a void, the nearest piece of the wall. */
static inline double mwm_beside(double nearest, double spacing) {
    return 1.3 * mwm_max(nearest, spacing);
}

#endif
