/* Joins points that are near each other into components, across processes and periodic boundaries.
 * Only neighbours exchange messages. */
#ifndef MWM_DEFECTS_COMPONENTS_H
#define MWM_DEFECTS_COMPONENTS_H

#include "cluster_sum.h"
#include "domains/division.h"

typedef struct {
    int64_t id; /* no other has the same */
    double x[3];
    double value, length; /* these three go into the sums */
    uint8_t kind;
    uint32_t atom; /* for the caller */
    /* Set by the join: the lowest ID in its component, the label of that, and its members. */
    int64_t component, label, size;
} mwm_member;
typedef MWM_ARRAY(mwm_member) mwm_members;

/* The process that has a component's row. */
static inline int mwm_owner_of(int64_t label) { return (int)(label >> 32); }

/* Collective. Members within the link of each other are joined. slack: how far they may lie outside
 * the territory. rows: gets those of the components that this process owns, by label. */
cspmwm_status mwm_join_components(mwm_division *division, double link, double slack,
                                  mwm_members *members, mwm_cluster_rows *rows);

/* Collective. Replaces the rows by those of all processes that have at least this size, by ID. */
cspmwm_status mwm_share_rows(const mwm_processes *processes, int64_t size, mwm_cluster_rows *rows);

/* The place of a component among those, or -1. */
int64_t mwm_row_of(const mwm_cluster_rows *rows, int64_t component);

/* Within one system; see cspmwm_clusters. */
cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int threads, int64_t *labels);

#endif
