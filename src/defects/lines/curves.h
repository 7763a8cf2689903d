/* Makes smooth lines of the network's chains. */
#ifndef MWM_DEFECTS_CURVES_H
#define MWM_DEFECTS_CURVES_H

#include "network.h"

/* What has become of a crossing that is not gone. */
typedef struct {
    uint32_t line;
    double length;  /* its part of that */
    double move[3]; /* that smoothing has given it */
} mwm_piece;

/* Zero-initialise. */
typedef struct {
    mwm_array lines;   /* of cspmwm_line */
    mwm_array points;  /* of double[3] */
    mwm_array entries; /* of uint32_t: those of each line's chain, one line after the other */
    mwm_array starts;  /* of size_t: each line's first place among them, and then their number */
    mwm_piece *pieces; /* of each crossing */
} mwm_curves;

/* Sets the lines' points and lengths, and their grains as the scene labels them. Each starts in the
 * division's cell. */
cspmwm_status mwm_draw_curves(mwm_curves *curves, const mwm_network *network,
                              const mwm_division *division);
void mwm_curves_release(mwm_curves *curves);

#endif
