/* Decides which track goes on in which cluster. */
#ifndef MWM_DEFECTS_FATES_H
#define MWM_DEFECTS_FATES_H

#include "defects.h"

enum { MWM_NONE = -1, MWM_MOST_SHARED = (1 << 30) - 1 };

/* What is decided of a defect. */
typedef struct {
    int32_t partner;     /* a row's track; a track's row, which may be another's too */
    int32_t parent;      /* of a row: the track that gave it most atoms */
    uint32_t atoms : 30; /* that it shares with the parent, or a track with its partner */
    bool explained : 1;  /* it has a partner with the same count */
    bool ended : 1;      /* of a track: in a recombination */
} mwm_fate;

/* Atoms that had a track at the output before, and are in a cluster now. */
typedef struct {
    int64_t number;
    int32_t row;
    uint32_t atoms; /* at most MWM_MOST_SHARED */
} mwm_overlap;
typedef MWM_ARRAY(mwm_overlap) mwm_overlaps;

/* Sorts them and merges equal pairs. */
void mwm_merge_overlaps(mwm_overlaps *overlaps);

static inline int64_t mwm_excess(const mwm_contents *c) {
    return (int64_t)c->interstitials - c->vacancies;
}

/* fates: one for each defect. recombinations: an mwm_encounter for each pair of tracks that ends.
 */
cspmwm_status mwm_decide_fates(const mwm_defects *all, mwm_overlaps *overlaps, mwm_fate *fates,
                               mwm_encounters *recombinations);

#endif
