/* Makes smooth lines of the network's chains. */
#ifndef MWM_DEFECTS_CURVES_H
#define MWM_DEFECTS_CURVES_H

#include "defects/results/detection.h"
#include "network.h"

/* What has become of a crossing that is not gone. */
typedef struct {
    uint32_t line;
    double length;  /* its part of that */
    double move[3]; /* that smoothing has given it */
} mwm_segment;

/* Zero-initialise. */
typedef struct {
    MWM_ARRAY(mwm_line) lines;
    mwm_vectors points;
    mwm_indices entries;   /* those of each line's chain, one line after the other */
    mwm_indices starts;    /* each line's first place among them, and then their number */
    mwm_segment *segments; /* of each crossing */
} mwm_curves;

/* The lines are in the order of their lowest crossings. Sets their points and lengths, and their
 * grains as rows from 1. Each starts in the division's cell. */
cspmwm_status mwm_draw_curves(mwm_curves *curves, const mwm_network *network,
                              const mwm_division *division);
void mwm_curves_release(mwm_curves *curves);

/* The ends by which a line enters its crossings. */
static inline const uint32_t *mwm_entries_of(const mwm_curves *curves, size_t line, size_t *count) {
    const uint32_t *starts = curves->starts.items;
    *count = starts[line + 1] - starts[line];
    return curves->entries.items + starts[line];
}

/* The network's end at a line's first point, or at its last. */
static inline uint32_t mwm_end_of_line(const mwm_curves *curves, size_t line, int side) {
    size_t count = 0;
    const uint32_t *entries = mwm_entries_of(curves, line, &count);
    return side ? entries[count - 1] ^ 1 : entries[0];
}

#endif
