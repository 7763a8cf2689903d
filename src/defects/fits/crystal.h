/* The fits of each phase and of its faults: what grains, lines and counts are found in. */
#ifndef MWM_DEFECTS_CRYSTAL_H
#define MWM_DEFECTS_CRYSTAL_H

#include "bonds.h"

/* A point's tag has what it lacks, as in its grade, and these bits. */
enum {
    MWM_IN_FAULT = 0x20,
    MWM_GOOD = 0x40, /* it is good, and has its host's structure or that of its faults ... */
    MWM_WHOLE =
        0x80 /* ... and its shell has no empty place, nor have those of several neighbours */
};

/* A point's *host* is the structure of the crystal that it lies in, even as a fault or a defect.
 * Zero-initialise. */
typedef struct {
    const mwm_structure *commonest;
    unsigned present;   /* a bit for each structure that is some point's host */
    uint8_t *of_points; /* of mwm_bonded; NULL if all have the commonest */
} mwm_hosts;

/* Zero-initialise. */
typedef struct {
    const mwm_frame *frame;
    const mwm_fits *fits;
    mwm_hosts hosts;
    int most_bonds; /* in a shell of those */
    /* Of each host: the mean map from ideal vectors to real ones, along its own axes. */
    mwm_matrix stretches[MWM_MOST_STRUCTURES];
    uint8_t *tags;   /* of all of the frame's points */
    mwm_balls balls; /* the frame's, with those; if that is indexed */
} mwm_crystal;

/* Collective. The hosts must stay. */
cspmwm_status mwm_make_crystal(const mwm_frame *frame, const mwm_fits *fits, const mwm_hosts *hosts,
                               mwm_crystal *crystal);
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

/* Of a point of mwm_bonded. */
static inline const mwm_structure *mwm_host_of(const mwm_crystal *crystal, size_t point) {
    const uint8_t *hosts = crystal->hosts.of_points;
    return hosts ? crystal->fits->known->all[hosts[point]] : crystal->hosts.commonest;
}

/* The mean length of a structure's unit; 0 if no atom fits it. */
static inline double mwm_mean_unit(const mwm_crystal *crystal, const mwm_structure *structure) {
    return crystal->fits->totals[structure->number].size * crystal->frame->spacing;
}

#endif
