/* Draws atoms as if by lot, but by their positions, so that neither their order nor the processes
 * change which are drawn. */
#ifndef MWM_DEFECTS_LOTS_H
#define MWM_DEFECTS_LOTS_H

#include "domains/division.h"

typedef struct {
    const double *positions;
    mwm_matrix to_steps;
    bool is_rounded[3];
} mwm_lots;

/* A mean over time differs in its last digits with the processes, so wherever the cell has a length
 * the coordinate is rounded to a part of that. */
static inline mwm_lots mwm_lots_of(const mwm_division *division, const mwm_atoms *atoms) {
    const mwm_cell *cell = &division->cell;
    mwm_lots lots = {.positions = atoms->positions};
    for (int d = 0; d < 3; d++) {
        const double *edges = division->domain.shape.edges,
                     sides[3] = {edges[0], edges[4], edges[8]},
                     length = d < cell->periodic ? 1 : fabs(mwm_dot(cell->vector[d], sides));
        lots.is_rounded[d] = length > 0;
        mwm_add_scaled(lots.to_steps.row[d], length > 0 ? 0x1p20 / length : 1, cell->inverse[d]);
    }
    return lots;
}

/* From 0 to 1. */
static inline double mwm_lot_of(const mwm_lots *lots, size_t atom) {
    uint64_t sum = 0;
    for (int d = 0; d < 3; d++) {
        const double at = mwm_dot(lots->to_steps.row[d], lots->positions + 3 * atom),
                     kept = lots->is_rounded[d] ? (at + 0.13719) + 0x1.8p52 : at;
        uint64_t bits = 0;
        __builtin_memcpy(&bits, &kept, sizeof bits);
        sum = (sum + (lots->is_rounded[d] ? bits % (1 << 20) : bits ^ bits >> 32)) *
              0x9e3779b97f4a7c15U;
    }
    return (double)(int64_t)(mwm_mixed(sum) >> 11) * 0x1p-53;
}

#endif
