/* For a system divided among processes: which of one's points another needs. Boxes are in cell
 * coordinates. */
#ifndef MWM_DOMAINS_BORDER_H
#define MWM_DOMAINS_BORDER_H

#include "base/array.h"
#include "neighbors/point_kernels.h"

/* Moves each point that lies outside home to its image nearest the middle of home, and returns the
 * box around them. Points that are out of range are left out, for the search to name. */
mwm_box mwm_gather_home(const mwm_cell *cell, const mwm_box *home, size_t count, double *positions);

/* The same, but tells only whether all are at home now. If not, some may have been left alone. */
bool mwm_bring_home(const mwm_cell *cell, const mwm_box *home, size_t count, double *positions,
                    int threads);

/* The whole shifts that bring some of one box within the margin of another; none if a low is above
 * its high. With the boxes swapped it is exactly the opposite, so two processes always agree. */
mwm_box mwm_shifts_between(const mwm_cell *cell, const mwm_box *from, const mwm_box *to,
                           const double margin[3]);

/* These step through the whole points of a box, and return false when there are no more. */
static inline bool mwm_first_shift(const mwm_box *shifts, double shift[3]) {
    bool any = true;
    for (int d = 0; d < 3; d++) any &= (shift[d] = shifts->low[d]) <= shifts->high[d];
    return any;
}

static inline bool mwm_next_shift(const mwm_box *shifts, double shift[3]) {
    for (int d = 2; d >= 0; d--) {
        if (++shift[d] <= shifts->high[d]) return true;
        shift[d] = shifts->low[d];
    }
    return false;
}

/* One image that this process sends. */
typedef struct {
    uint32_t atom, route;
} mwm_export;
typedef MWM_ARRAY(mwm_export) mwm_exports;

/* What is wanted along a run of routes. */
typedef struct {
    uint32_t first;
    int count;
    mwm_box boxes[MWM_MARKS];
} mwm_wishes;

/* Appends the system's neighbours that lie in each box, route after route, and counts them. False
 * if memory ran out. */
bool mwm_find_border(const mwm_cell *cell, const cspmwm_system *system, const mwm_wishes *wishes,
                     int threads, mwm_exports *exports, size_t counts[MWM_MARKS]);

#endif
