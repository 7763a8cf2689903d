/* The atoms that this process looks at: its own, and a halo of those around. */
#ifndef MWM_DEFECTS_FRAME_H
#define MWM_DEFECTS_FRAME_H

#include "domains/halo.h"
#include "neighbors/balls.h"
#include "structures/structure.h"

/* Zero-initialise. */
typedef struct {
    const mwm_division *division;
    const mwm_atoms *atoms; /* the owned ones */
    double spacing;         /* d */
    double reach;           /* an atom's shell lies within this */
    cspmwm_system system;   /* open: the owned atoms, then the halo */
    size_t owned;
    int threads;
    mwm_halo halo;
    mwm_balls balls; /* of all of them, once it is indexed */
    uint16_t *types; /* the same, once it is typed */
    /* Whether one process owns all atoms, and the cell is wider than four times the reach.
     * Only the owned atoms get a fit then, and bonds lead across the cell's faces. */
    bool wraps;
    cspmwm_system periodic; /* of the owned atoms */
    mwm_cell cell;          /* its own, reduced */
} mwm_frame;

/* In d. The first is how deep into the halo fits must be right, which the lines set. The second is
 * enough where walks need no images. */
#define MWM_FITTED_DEPTH 9.25
#define MWM_BALL_DEPTH 7.0

/* Collective. The first gives the division's points the halo that fits need, which is none if the
 * frame wraps; commonest may be NULL. The second completes that and builds the balls, unless it
 * has. The third also gives the images their types. */
cspmwm_status mwm_make_frame(mwm_division *division, const mwm_atoms *atoms,
                             const mwm_structure *commonest, double spacing, mwm_frame *frame);
cspmwm_status mwm_index_frame(mwm_division *division, mwm_frame *frame);
cspmwm_status mwm_type_frame(mwm_division *division, mwm_frame *frame);
void mwm_frame_release(mwm_frame *frame);

/* Whether a ball of this radius can hold two images of a point along the cell's vector d. */
static inline bool mwm_is_narrow(const mwm_cell *cell, int d, double radius) {
    return 2 * radius * mwm_norm(cell->inverse[d]) >= 1;
}

static inline const double *mwm_position(const mwm_frame *frame, size_t point) {
    return frame->system.positions + 3 * point;
}

/* An atom that is not is no part of the crystal. */
static inline bool mwm_is_neighbor(const mwm_frame *frame, size_t point) {
    return frame->system.roles[point] & CSPMWM_NEIGHBOR;
}

/* The points that have a fit. */
static inline const cspmwm_system *mwm_bonded(const mwm_frame *frame) {
    return frame->wraps ? &frame->periodic : &frame->system;
}

/* Collective. values: a record for each of those. Copies the owned atoms' to their images. */
static inline cspmwm_status mwm_forward_bonded(const mwm_frame *frame, void *values, size_t size) {
    return frame->wraps ? CSPMWM_OK : mwm_halo_forward(&frame->halo, values, size);
}

/* The one of those that stands for a point. */
static inline uint32_t mwm_bonded_point(const mwm_frame *frame, size_t point) {
    return frame->wraps && point >= frame->owned
               ? frame->halo.exports.items[point - frame->owned].atom
               : (uint32_t)point;
}

/* To its shortest image, in a cell that is wide enough for it. */
void mwm_shorten(const mwm_cell *cell, double r[3]);

/* Between two of those that lie within two bonds. */
static inline void mwm_bond_vector(const mwm_frame *frame, size_t from, size_t to, double r[3]) {
    mwm_subtract(mwm_position(frame, to), mwm_position(frame, from), r);
    if (mwm_dot(r, r) >= 4 * frame->reach * frame->reach && frame->wraps)
        mwm_shorten(&frame->cell, r);
}

#endif
