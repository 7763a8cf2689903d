/* The mean position of each atom over a window of samples.
 *
 * It is kept as a lag behind the latest position, in cell coordinates, so it needs no wrapping.
 * The mean motion of all atoms is taken out, so an atom that appears halfway through a window fits
 * in among those that drifted all along. Image flags are of no use here: Monte Carlo fixes, `set`
 * and rerun all change them without moving the atom. */
#include "base/cell.h"
#include "domains/messages.h"
#include "vacuum.h"

#include <string.h>

/* Places in cspmwm_drift. The first three have one for each direction. */
enum { SUM = 0, BACKWARD = 3, LENGTH = 6, COUNT = 9 };

typedef struct {
    const double *positions;
    mwm_cell cell;
    bool flipped;
    mwm_matrix flip;
} frame;

static cspmwm_status read_frame(const cspmwm_system *system, const double *previous_cell,
                                const cspmwm_average *averages, frame *f) {
    if (!system || (system->count && (!system->positions || !averages))) return CSPMWM_ERROR_NULL;
    *f = (frame){.positions = system->positions};
    cspmwm_status status = mwm_cell_as_given(system, &f->cell);
    f->flipped = !status && mwm_cell_flip(&f->cell, previous_cell, &f->flip);
    return status;
}

/* The shortest image of an atom's move less the drift. */
static inline void measure(const frame *f, size_t atom, const cspmwm_average *average,
                           const double drift[3], double at[3], double move[3]) {
    double last[3] = {average->last[0], average->last[1], average->last[2]};
    if (f->flipped) mwm_follow_flip(&f->flip, last);
    mwm_cell_coordinates(&f->cell, f->positions + 3 * atom, at);
    for (int d = 0; d < 3; d++) {
        move[d] = average->samples > 0 ? at[d] - last[d] - drift[d] : 0;
        if (d < f->cell.periodic && fabs(move[d]) > 0.5) move[d] -= round(move[d]);
    }
}

cspmwm_status cspmwm_average_drift(const cspmwm_system *system, const double *previous_cell,
                                   const cspmwm_average *averages, cspmwm_drift *drift) {
    frame f;
    cspmwm_status status =
        drift ? read_frame(system, previous_cell, averages, &f) : CSPMWM_ERROR_NULL;
    if (status) return status;
    cspmwm_drift total = {{0}};
    for (size_t atom = 0; atom < system->count; atom++) {
        double at[3], move[3];
        measure(&f, atom, &averages[atom], (const double[3]){0}, at, move);
        for (int d = 0; d < 3; d++) {
            total.sums[SUM + d] += move[d];
            total.sums[BACKWARD + d] += move[d] < 0;
            total.sums[LENGTH + d] += fabs(move[d]);
        }
        total.sums[COUNT] += averages[atom].samples > 0;
    }
    *drift = total;
    return CSPMWM_OK;
}

/* With a drift of about half a cell, the shortest images point both ways; then take all forward.
 * One non-finite atom must not spoil the others, so that an error can name it. */
static double mean_move(const frame *f, const double *sums, int d) {
    const bool far = d < f->cell.periodic && sums[LENGTH + d] > sums[COUNT] / 4;
    const double mean = (sums[SUM + d] + (far ? sums[BACKWARD + d] : 0)) / sums[COUNT];
    return isfinite(mean) ? mean : 0;
}

cspmwm_status cspmwm_average_add(const cspmwm_system *system, const double *previous_cell,
                                 const cspmwm_drift *drift, cspmwm_average *averages) {
    frame f;
    cspmwm_status status =
        drift ? read_frame(system, previous_cell, averages, &f) : CSPMWM_ERROR_NULL;
    if (status) return status;
    double common[3];
    for (int d = 0; d < 3; d++) common[d] = mean_move(&f, drift->sums, d);
    for (size_t atom = 0; atom < system->count; atom++) {
        cspmwm_average *average = &averages[atom];
        double at[3], move[3];
        measure(&f, atom, average, common, at, move);
        if (f.flipped) mwm_follow_flip(&f.flip, average->lag);
        for (int d = 0; d < 3; d++) {
            average->lag[d] -= average->samples * move[d];
            average->last[d] = at[d];
        }
        average->samples++;
    }
    return CSPMWM_OK;
}

cspmwm_status cspmwm_average_positions(const cspmwm_system *system, const cspmwm_average *averages,
                                       double *means) {
    if (!system || (system->count && (!system->positions || !averages || !means)))
        return CSPMWM_ERROR_NULL;
    mwm_cell cell;
    cspmwm_status status = mwm_cell_as_given(system, &cell);
    for (size_t atom = 0; !status && atom < system->count; atom++) {
        const cspmwm_average *average = &averages[atom];
        double lag[3] = {0};
        for (int d = 0; d < 3 && average->samples > 0; d++)
            lag[d] = average->lag[d] / average->samples;
        mwm_cell_shift(&cell, system->positions + 3 * atom, lag, means + 3 * atom);
    }
    return status;
}

cspmwm_status mwm_add_sample(const mwm_processes *processes, const cspmwm_system *owned,
                             const mwm_shape *before, cspmwm_average *averages) {
    /* Coordinates mean something else once a boundary has opened or closed. */
    const bool opens =
        !before || memcmp(before->periodic, owned->periodic, sizeof owned->periodic) != 0;
    cspmwm_drift drift = {{0}};
    if (opens) {
        for (size_t atom = 0; atom < owned->count; atom++) averages[atom] = (cspmwm_average){0};
        return cspmwm_average_add(owned, NULL, &drift, averages);
    }
    mwm_shape previous = *before;
    cspmwm_status status = mwm_allow_for_vacuum(processes, owned, &previous, averages);
    if (!status) status = cspmwm_average_drift(owned, previous.edges, averages, &drift);
    if (status) return status;
    mwm_sum_over(processes, drift.sums, sizeof drift.sums / sizeof *drift.sums);
    return cspmwm_average_add(owned, previous.edges, &drift, averages);
}
