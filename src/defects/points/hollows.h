/* Empty sites that touch count together or not at all. That leaves out the pits in a surface. */
#ifndef MWM_DEFECTS_HOLLOWS_H
#define MWM_DEFECTS_HOLLOWS_H

#include "domains/division.h"
#include "domains/periodic_balls.h"

/* An empty site whose neighbours' atoms can be trusted. */
typedef struct {
    double position[3];
    int64_t id;               /* of the atom that speaks for it */
    uint16_t empty_neighbors; /* each of which must be a hollow too */
    uint16_t type;
    int rank;
} mwm_hollow;

/* Those of all processes. Zero-initialise. */
typedef struct {
    double same; /* two places this near are one site */
    double (*positions)[3];
    bool *counts;
    mwm_periodic_balls balls;
} mwm_hollows;

/* Collective. Keeps of this process's own mwm_hollows those that count as vacancies. */
cspmwm_status mwm_judge_hollows(mwm_hollows *all, const mwm_division *division, double adjacent,
                                double same, mwm_array *own);
/* Sets whether a vacancy of any process lies at x. balls: borrowed from theirs. */
cspmwm_status mwm_find_vacancy(const mwm_hollows *all, mwm_periodic_balls *balls, const double x[3],
                               bool *found);
void mwm_hollows_release(mwm_hollows *all);

#endif
