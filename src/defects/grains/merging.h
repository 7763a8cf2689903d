/* Merges regions of crystal that touch, the most alike first. */
#ifndef MWM_DEFECTS_MERGING_H
#define MWM_DEFECTS_MERGING_H

#include "orientation.h"

typedef struct {
    mwm_quaternion mean;
    double atoms;
    double border;   /* scratch: its bonds to regions of nearly its orientation */
    uint32_t parent; /* that it has joined, or itself */
    bool settled;    /* scratch: its contacts know its mean */
} mwm_region;

/* Where two regions touch. */
typedef struct {
    int64_t ends[2];
    int64_t bonds; /* counted from both sides */
    /* Summed over them, in MWM_TURN_UNITs: the vector part of the turn from the block on the first
     * side to that on the second; and last, the size of turns that are too large to add up. */
    int64_t turn[4];
    double closeness; /* scratch */
} mwm_contact;

void mwm_add_contact(void *sum, const void *contact);
/* Adds a bond between blocks of these orientations, for both sides. */
void mwm_add_bond(cspmwm_crystal crystal, mwm_packed_quaternion first, mwm_packed_quaternion second,
                  mwm_contact *contact);

typedef struct {
    cspmwm_crystal crystal;
    double angle; /* in degrees, the least between two grains */
    mwm_region *regions;
    mwm_array contacts; /* of mwm_contact */
    mwm_buffer scratch; /* for the caller to release */
} mwm_merging;

/* The first is for a tile, and merges only what the rest cannot tell apart. The second is for any
 * larger part, and leaves thin regions: a slice of one grain that joined another would tie the two
 * together. False if memory ran out. */
bool mwm_merge_cautiously(mwm_merging *merging);
bool mwm_merge_the_alike(mwm_merging *merging);
bool mwm_merge_into_grains(mwm_merging *merging);

/* Merges regions that all hang together, if they are so alike that the first of those would. That
 * needs no contacts. Returns whether it has. */
bool mwm_merge_if_uniform(const mwm_merging *merging, size_t count);

/* The first region of those that have merged with this one. */
uint32_t mwm_root_of(mwm_region *regions, size_t region);

#endif
