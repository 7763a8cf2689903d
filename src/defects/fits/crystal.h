/* The fits of one structure and of its faults: what grains, lines and counts are found in. */
#ifndef MWM_DEFECTS_CRYSTAL_H
#define MWM_DEFECTS_CRYSTAL_H

#include "bonds.h"

/* A point's tag has what it lacks, as in its grade, and these bits. */
enum {
    MWM_IN_FAULT = 0x20,
    MWM_GOOD = 0x40, /* it is good, and has the structure or that of its faults ... */
    MWM_WHOLE =
        0x80 /* ... and its shell has no empty place, nor have those of several neighbours */
};

/* Zero-initialise. */
typedef struct {
    const mwm_frame *frame;
    const mwm_fits *fits;
    const mwm_structure *structure;
    mwm_matrix stretch; /* the mean map from ideal vectors to real ones, along its own axes */
    uint8_t *tags;      /* of all of the frame's points */
    mwm_balls balls;    /* the frame's, with those; if that is indexed */
} mwm_crystal;

/* Collective. */
cspmwm_status mwm_make_crystal(const mwm_frame *frame, const mwm_fits *fits,
                               const mwm_structure *structure, mwm_crystal *crystal);
void mwm_crystal_release(mwm_crystal *crystal);

static inline bool mwm_is_good(const mwm_crystal *crystal, size_t point) {
    return crystal->tags[point] & MWM_GOOD;
}

static inline bool mwm_is_whole(const mwm_crystal *crystal, size_t point) {
    return crystal->tags[point] & MWM_WHOLE;
}

static inline bool mwm_is_good_host(const mwm_crystal *crystal, size_t point) {
    return (crystal->tags[point] & (MWM_GOOD | MWM_IN_FAULT)) == MWM_GOOD;
}

static inline bool mwm_is_good_fault(const mwm_crystal *crystal, size_t point) {
    return crystal->tags[point] & MWM_IN_FAULT;
}

/* 0 if no atom fits it. */
static inline double mwm_atomic_volume(const mwm_crystal *crystal) {
    return crystal->structure ? crystal->structure->volume * mwm_determinant(&crystal->stretch) : 0;
}

#endif
