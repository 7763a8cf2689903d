/* Tells why atoms do not fit the lattice. */
#include "misfits.h"

/* Of the mean mass. Carbon in iron has 0.22, and in silicon carbide 0.6. */
#define LIGHT 0.3
/* In d. */
#define LONGEST_PERIOD 4.0
#define AROUND 3.0
/* Of the distance to the third neighbour. */
#define SAME_PLACE 0.15

enum { SAMPLE = 32, PATTERN = 20, REPEATED = 14 };

bool mwm_needs_solutes(const mwm_crystal *crystal, const mwm_atoms *atoms) {
    const mwm_frame *frame = crystal->frame;
    const double *masses = atoms->species.masses;
    double mass = 0;
    for (size_t atom = 0; atom < frame->owned; atom++)
        if (mwm_is_neighbor(frame, atom)) mass += masses[atom];
    mwm_sum_over(frame->halo.processes, &mass, 1);
    enum { HEAVY_OFF, HEAVY_ON, LIGHT_OFF, LIGHT_ON, SUMS };
    double sums[SUMS] = {0};
    for (size_t atom = 0; atom < frame->owned; atom++)
        if (mwm_is_neighbor(frame, atom))
            sums[2 * (masses[atom] * crystal->fits->atoms < LIGHT * mass) +
                 mwm_is_good(crystal, atom)]++;
    mwm_sum_over(frame->halo.processes, sums, SUMS);
    /* Damage and melting take light and heavy atoms off their sites alike. */
    return 5 * sums[LIGHT_OFF] > sums[LIGHT_ON] && 50 * sums[HEAVY_ON] > sums[HEAVY_OFF] &&
           sums[LIGHT_OFF] * sums[HEAVY_ON] > 4 * sums[LIGHT_ON] * sums[HEAVY_OFF];
}

static int by_square(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_hit *)a)->square, ((const mwm_hit *)b)->square);
}

/* Whether another of the hits, which are sorted, has the same nearest neighbours as the first. */
static bool repeats(const mwm_frame *frame, const mwm_hit *hits, size_t count) {
    const double d = frame->spacing;
    if (count <= PATTERN || hits[PATTERN].square > AROUND * AROUND * d * d) return false;
    for (size_t other = 1; other < count; other++) {
        double shift[3], x[3];
        mwm_subtract(mwm_position(frame, hits[other].point), mwm_position(frame, hits->point),
                     shift);
        int missing = 0;
        for (int k = 1; k <= PATTERN && missing <= PATTERN - REPEATED; k++) {
            for (int axis = 0; axis < 3; axis++)
                x[axis] = mwm_position(frame, hits[k].point)[axis] + shift[axis];
            missing += mwm_ball_is_empty(&frame->balls, x, SAME_PLACE * sqrt(hits[3].square));
        }
        if (missing <= PATTERN - REPEATED && hits[other].square > d * d / 4) return true;
    }
    return false;
}

cspmwm_status mwm_find_unknown_structure(const mwm_frame *frame, bool *unknown) {
    mwm_hits hits = {0};
    double lead = 0;
    bool done = true;
    const size_t stride = (frame->owned / SAMPLE) | 1;
    for (size_t atom = 0; done && atom < frame->owned; atom += stride) {
        if (!mwm_is_neighbor(frame, atom)) continue;
        done = mwm_ball(&frame->balls, mwm_position(frame, atom), LONGEST_PERIOD * frame->spacing,
                        &hits);
        MWM_SORT(&hits, by_square);
        if (done) lead += (repeats(frame, hits.items, hits.count) ? 1 : -1) * (double)stride;
    }
    MWM_CLEAR(&hits);
    if (!done) return CSPMWM_ERROR_MEMORY;
    mwm_sum_over(frame->halo.processes, &lead, 1);
    *unknown = lead > 0;
    return CSPMWM_OK;
}
