/* The graph of minima, after "A Dijkstra-based Selector" by Semen A. Trygubenko. */
#ifndef MWM_GRAPH_H
#define MWM_GRAPH_H

#include "cspmwm.h"

typedef struct {
    double *weights;    /* [capacity] to every minimum; exactly 0 means connected */
    uint16_t *failures; /* with each earlier minimum */
    size_t set;         /* shared by all minima that connections join */
} mwm_minimum;

struct cspmwm_selector {
    int max_attempts;
    double power;
    size_t count, capacity;
    mwm_minimum *minima;
    /* Room for a cycle, so that one cannot fail: [capacity] each, in one allocation. */
    double *distance;
    size_t *open, *previous, *path;
    bool *gaps;
};

#endif
