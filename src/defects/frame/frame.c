/* The atoms that this process looks at. */
#include "frame.h"

#include "defects/clusters/flags.h"
#include "tolerances.h"

#include <stdlib.h>
#include <string.h>

/* In d. It holds the shell of bcc, strained and shaken, and that of a wider phase beside it. */
#define LEAST_REACH 1.55

static void take_points(mwm_division *division, mwm_frame *frame) {
    mwm_points *points = &division->points;
    memset(points->roles + points->owned, CSPMWM_CENTER | CSPMWM_NEIGHBOR,
           points->count - points->owned);
    frame->system = mwm_system_of(points);
    frame->periodic = mwm_periodic_system(division);
}

static double shell_reach(const mwm_structure *structure) {
    return structure->reach + MWM_ON_SITE * structure->bond;
}

/* In d. */
static double reach_for(const mwm_structures *known, const mwm_structure *commonest,
                        double spacing) {
    double reach =
        mwm_max(commonest ? shell_reach(commonest) / commonest->is.spacing : 0, LEAST_REACH);
    for (int number = CSPMWM_PHASES; number < known->end; number++)
        reach = mwm_max(
            shell_reach(known->all[number]) * known->all[number]->learned.unit / spacing, reach);
    return reach;
}

cspmwm_status mwm_make_frame(mwm_division *division, const mwm_atoms *atoms,
                             const mwm_structure *commonest, double spacing, mwm_frame *frame) {
    mwm_points *points = &division->points;
    const double reach = reach_for(division->structures, commonest, spacing);
    *frame = (mwm_frame){
        .division = division,
        .spacing = spacing,
        .atoms = atoms,
        .reach = reach * spacing,
        .owned = points->owned,
        .threads = division->threads,
        .balls = {.isa = division->search->isa, .threads = division->threads, .unit = spacing},
        .wraps = division->processes.count == 1};
    const cspmwm_system empty = mwm_system_in(&division->domain.shape);
    cspmwm_status status = mwm_reduced_cell(&empty, &frame->cell);
    for (int d = 0; !status && d < frame->cell.periodic; d++)
        frame->wraps &= !mwm_is_narrow(&frame->cell, d, 2 * frame->reach);
    mwm_search_shrink(division->search);
    mwm_halo_start(&frame->halo, division, points);
    if (!status && !frame->wraps)
        status =
            mwm_halo_build(&frame->halo, division,
                           (MWM_FITTED_DEPTH / LEAST_REACH + 1) * frame->reach, "cutoff", points);
    if (!status) take_points(division, frame);
    return status;
}

cspmwm_status mwm_index_frame(mwm_division *division, mwm_frame *frame) {
    if (frame->balls.start) return CSPMWM_OK;
    if (frame->wraps) {
        const cspmwm_status status = mwm_halo_build(
            &frame->halo, division, MWM_BALL_DEPTH * frame->spacing, "cutoff", &division->points);
        if (status) return status;
        take_points(division, frame);
    }
    return mwm_balls_build(&frame->balls, &frame->system, 1.5 * frame->spacing);
}

cspmwm_status mwm_type_frame(mwm_division *division, mwm_frame *frame) {
    const cspmwm_status status = mwm_index_frame(division, frame);
    if (status || frame->types) return status;
    frame->types = malloc((frame->system.count + 1) * sizeof *frame->types);
    if (!frame->types) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < frame->owned; atom++)
        frame->types[atom] = mwm_type_of(frame->atoms, atom);
    return mwm_halo_forward(&frame->halo, frame->types, sizeof *frame->types);
}

void mwm_frame_release(mwm_frame *frame) {
    mwm_halo_release(&frame->halo);
    mwm_balls_release(&frame->balls);
    free(frame->types);
    *frame = (mwm_frame){0};
}

void mwm_shorten(const mwm_cell *cell, double r[3]) {
    double sum[3] = {r[0], r[1], r[2]};
    for (int d = 0; d < cell->periodic; d++)
        mwm_add_scaled(sum, -mwm_round(mwm_dot(cell->inverse[d], r)), cell->vector[d]);
    for (int d = 0; d < 3; d++) r[d] = sum[d];
}
