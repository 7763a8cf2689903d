/* Tells vacuum that is added to a cell, or taken from it, from a strain.
 *
 * Atoms that went with the cell have kept their fractions of it, and atoms that stayed put have
 * kept their positions. Whichever gives their moves clearly less scatter is what happened. */
#include "vacuum.h"

#include "base/cell.h"
#include "domains/division.h"

/* In standard deviations of what vibration alone makes of the difference. */
#define CLEARLY 5.0

/* Sums over moves in fractions of an edge, taken from -1/2 to 1/2 and from 0 to 1. A common drift
 * can split them in one of those ranges, but not in both. */
typedef struct {
    double sum[2], squares[2];
} moves;

static void add_move(moves *m, double move) {
    const double ways[2] = {move - mwm_round(move), move - mwm_floor(move)};
    for (int k = 0; k < 2; k++) {
        m->sum[k] += ways[k];
        m->squares[k] += ways[k] * ways[k];
    }
}

static double scatter_of(const moves *m, double count) {
    return mwm_min(m->squares[0] - m->sum[0] * m->sum[0] / count,
                   m->squares[1] - m->sum[1] * m->sum[1] / count);
}

/* shrink: the edge's old length over its new one. */
static bool stayed_put(const mwm_processes *processes, const cspmwm_system *owned,
                       const mwm_cell *cell, int d, double shrink, const cspmwm_average *averages) {
    union {
        struct {
            moves if_carried, if_still;
            double count;
        };
        double sums[9];
    } all = {.sums = {0}};
    for (size_t atom = 0; atom < owned->count; atom++) {
        if (averages[atom].samples == 0) continue;
        const double at = mwm_dot(cell->inverse[d], owned->positions + 3 * atom);
        add_move(&all.if_carried, at - averages[atom].last[d]);
        add_move(&all.if_still, at - shrink * averages[atom].last[d]);
        all.count++;
    }
    mwm_sum_over(processes, all.sums, sizeof all.sums / sizeof *all.sums);
    return scatter_of(&all.if_still, all.count) <
           mwm_max(1 - CLEARLY * CLEARLY / all.count, 0.5) * scatter_of(&all.if_carried, all.count);
}

static void restate(const mwm_cell *from, const mwm_cell *to, double at[3]) {
    double x[3];
    mwm_cell_shift(from, (const double[3]){0}, at, x);
    mwm_cell_coordinates(to, x, at);
}

cspmwm_status mwm_allow_for_vacuum(const mwm_processes *processes, const cspmwm_system *owned,
                                   mwm_shape *before, cspmwm_average *averages) {
    const cspmwm_system earlier = mwm_system_in(before);
    mwm_cell now, old, widened;
    cspmwm_status status = mwm_cell_as_given(owned, &now);
    if (!status) status = mwm_cell_as_given(&earlier, &old);
    if (status) return status;
    bool any = false;
    for (int d = 0; d < now.periodic; d++) {
        const size_t diagonal = 4 * (size_t)now.row[d];
        const double shrink = before->edges[diagonal] / owned->cell[diagonal];
        if (shrink == 1 || !stayed_put(processes, owned, &now, d, shrink, averages)) continue;
        before->edges[diagonal] = owned->cell[diagonal];
        any = true;
    }
    if (any) status = mwm_cell_as_given(&earlier, &widened);
    for (size_t atom = 0; any && !status && atom < owned->count; atom++) {
        restate(&old, &widened, averages[atom].last);
        restate(&old, &widened, averages[atom].lag);
    }
    return status;
}
