/* Collects the atoms around a region that is in doubt, for its census. */
#ifndef MWM_DEFECTS_SURROUNDINGS_H
#define MWM_DEFECTS_SURROUNDINGS_H

#include "claims.h"
#include "local_count.h"

typedef struct {
    double x[3]; /* from the region's centre */
    int64_t id;
    int32_t row;     /* of its own region, or MWM_UNFLAGGED if it is not in doubt */
    int32_t around;  /* the row of the region that it surrounds */
    int32_t cluster; /* as the output has it, or MWM_OUTSIDE */
    uint32_t grain;
    mwm_types types;
    bool open;    /* its region has no end nearby, as a boundary, a surface or a long line */
    bool slipped; /* it lies in a fault, a twin's plane or a dislocation */
} mwm_nearby;

/* In units of d: the largest region that is counted, and how much crystal is taken around it. */
#define MWM_CENSUS_RADIUS 16.0
#define MWM_CENSUS_MARGIN 3.6

/* Atoms further than this from the centre are not needed. 0 if the region gets no count. */
double mwm_surroundings_radius(const mwm_cluster_row *row, double spacing);

/* The owned atoms, as they would be without the defects that have been counted: those atoms are on
 * their sites, no extra one is left, and each vacancy is filled. Set the first six. */
typedef struct {
    const mwm_scene *scene;
    const mwm_division *division;
    const mwm_atoms *atoms;
    const mwm_local_count *count;
    const mwm_found_defects *defects; /* with their kinds and rows */
    const int64_t *regions;           /* as in mwm_nearby, of the owned atoms */
    mwm_balls fillings;
    mwm_array places; /* of those */
} mwm_healed_atoms;

cspmwm_status mwm_heal_atoms(mwm_healed_atoms *healed);
void mwm_healed_atoms_release(mwm_healed_atoms *healed);

/* Appends an mwm_nearby for each of their images around the region. hits: scratch. */
cspmwm_status mwm_collect_surroundings(const mwm_healed_atoms *healed, const mwm_cluster_row *rows,
                                       int32_t row, mwm_array *hits, mwm_array *nearby);

#endif
