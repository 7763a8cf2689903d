/* Collects the atoms around a cluster, for its census. */
#ifndef MWM_DEFECTS_SURROUNDINGS_H
#define MWM_DEFECTS_SURROUNDINGS_H

#include "defects/clusters/cluster_sum.h"
#include "defects/crystal/scene.h"

typedef struct {
    double x[3]; /* from the cluster's centre */
    int64_t id;
    int64_t row; /* of its own cluster, or MWM_UNFLAGGED; MWM_UNLISTED if it is in no listed one */
    int64_t around; /* the row of the cluster that it surrounds */
} mwm_nearby;

/* In units of d: the largest cluster that is counted, and how much crystal is taken around it. */
#define MWM_CENSUS_RADIUS 16.0
#define MWM_CENSUS_MARGIN 3.6

/* Atoms further than this from the centre are not needed. 0 if the cluster gets no count. */
double mwm_surroundings_radius(const mwm_cluster_row *row, double spacing);

/* The owned atoms of a scene. */
typedef struct {
    const mwm_scene *scene;
    const mwm_cell *cell;
    mwm_box extent;      /* in cell coordinates */
    const int64_t *ids;  /* NULL: the index */
    const int64_t *rows; /* as in mwm_nearby */
} mwm_owned_atoms;

/* Appends an mwm_nearby for each image of an owned atom around the cluster. hits: scratch. */
cspmwm_status mwm_collect_surroundings(const mwm_owned_atoms *owned, const mwm_cluster_row *rows,
                                       int64_t row, mwm_array *hits, mwm_array *nearby);

#endif
