/* Merges subgrains of crystal that touch, the most alike first. */
#ifndef MWM_DEFECTS_MERGING_H
#define MWM_DEFECTS_MERGING_H

#include "base/sets.h"
#include "defects/fits/crystal.h"
#include "structures/structure.h"

typedef struct {
    mwm_quaternion mean;
    double atoms;
    double size; /* the mean of their fits' */
    int structure;
    double rim;   /* scratch: its bonds to subgrains of nearly its orientation */
    bool settled; /* scratch: its contacts know its mean */
} mwm_subgrain;
typedef MWM_ARRAY(mwm_subgrain) mwm_subgrains;

/* Crystals that differ more in size are of other elements, as copper and silver are. It takes a
 * shock of about 60 GPa to squeeze a metal so much. */
#define MWM_LIKE_SIZE 1.08

static inline bool mwm_are_akin(const mwm_subgrain *a, int structure, double size) {
    return a->structure == structure && a->size < MWM_LIKE_SIZE * size &&
           size < MWM_LIKE_SIZE * a->size;
}

/* Where two subgrains touch. */
typedef struct {
    int64_t ends[2];
    int64_t bonds; /* counted from both sides */
    /* Summed over them, in MWM_TURN_UNITs: the vector part of the turn from the block on the first
     * side to that on the second; and last, the size of turns that are too large to add up. */
    int64_t turn[4];
    double closeness; /* scratch */
} mwm_contact;
typedef MWM_ARRAY(mwm_contact) mwm_contacts;

void mwm_add_contact(void *sum, const void *contact);
/* Adds a bond between blocks of these orientations, for both sides. */
void mwm_add_bond(const mwm_rotations *symmetry, mwm_packed_quaternion first,
                  mwm_packed_quaternion second, mwm_contact *contact);

/* Zero-initialise, and then set the first four. */
typedef struct {
    const mwm_structures *known;
    double angle; /* in degrees, the least between two grains */
    mwm_subgrains subgrains;
    mwm_contacts contacts;
    MWM_ARRAY(int64_t)
    parents; /* of the subgrains; a root has the sums of all that have joined it */
    mwm_buffer scratch;
} mwm_merging;

void mwm_merging_release(mwm_merging *merging);

/* The first is for a tile, and merges only what the rest cannot tell apart. The second is for any
 * larger part, and leaves thin subgrains: a slice of one grain that joined another would tie the
 * two together. False if memory ran out. */
bool mwm_merge_cautiously(mwm_merging *merging);
bool mwm_merge_the_alike(mwm_merging *merging);
bool mwm_merge_into_grains(mwm_merging *merging);

/* Merges subgrains that all hang together, if they are so alike that the first of those would. That
 * needs no contacts. Sets `merged` if it has. */
bool mwm_merge_if_uniform(mwm_merging *merging, bool *merged);

/* The first of the subgrains that have merged with this one. */
static inline uint32_t mwm_merged_into(const mwm_merging *merging, size_t subgrain) {
    return (uint32_t)mwm_root_of(merging->parents.items, (int64_t)subgrain);
}

/* An interior atom tells its grain's orientation. Any other, as in a fault or between two, has 0.
 */
static inline bool mwm_is_interior(mwm_packed_quaternion q) { return mwm_packed_bits(q); }

#endif
