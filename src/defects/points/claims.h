/* Settles which cluster each empty site and extra atom belongs to. */
#ifndef MWM_DEFECTS_CLAIMS_H
#define MWM_DEFECTS_CLAIMS_H

#include "defects/clusters/cluster_sum.h"

/* In place of a row: the atom is no centre, or the point defect does not lie among those. */
enum { MWM_OUTSIDE = MWM_UNLISTED - 1 };

static inline bool mwm_is_flagged_row(int32_t row) { return row >= 0 || row == MWM_UNLISTED; }

/* Each region's census has its own fit, so where a defect lies between two, both claim it. */
typedef struct {
    mwm_point_defect point;
    double distance; /* from the region's nearest atom */
    int64_t keys[2]; /* atoms by which two claims are known to be of one defect */
    int64_t region;  /* or -1, with no keys, for a defect that was counted locally */
    uint16_t type;
} mwm_claim;

/* Drops the further of two claims to one defect, and any that is MWM_OUTSIDE. Wraps the rest into
 * the cell around middle, sorts them, and sets the rows' counts and kinds. */
cspmwm_status mwm_settle_claims(mwm_claim *claims, size_t *count, const mwm_cell *cell,
                                const double middle[3], double spacing, mwm_cluster_row *rows);

/* An atom's kind, once its cluster has been counted. No point defect flags so many atoms, so one
 * that touches a boundary does not give that its name. */
static inline cspmwm_kind mwm_final_kind(int64_t kind, const mwm_cluster *cluster) {
    enum { MOST_ATOMS_PER_DEFECT = 200 };
    if (kind != CSPMWM_KIND_OTHER ||
        cluster->size > MOST_ATOMS_PER_DEFECT * (cluster->vacancies + cluster->interstitials))
        return (cspmwm_kind)kind;
    return cluster->interstitials > cluster->vacancies ? CSPMWM_KIND_INTERSTITIAL
                                                       : CSPMWM_KIND_VACANCY;
}

#endif
