/* Finds the images of points in any ball of a periodic cell. */
#include "periodic_balls.h"

#include "border.h"

static const double ZERO[3] = {0};

cspmwm_status mwm_periodic_balls_build(mwm_periodic_balls *balls, const mwm_cell *cell,
                                       size_t count, double *positions, double width) {
    balls->cell = cell;
    balls->extent = mwm_empty_box();
    for (double *x = positions, at[3]; count && x < positions + 3 * count; x += 3) {
        mwm_wrap(cell, ZERO, x);
        mwm_cell_coordinates(cell, x, at);
        mwm_enclose(&balls->extent, at, at);
    }
    return mwm_balls_build(&balls->balls, &(cspmwm_system){.count = count, .positions = positions},
                           width);
}

cspmwm_status mwm_periodic_ball(mwm_periodic_balls *balls, const double center[3], double radius) {
    const mwm_cell *cell = balls->cell;
    double x[3] = {center[0], center[1], center[2]}, margin[3], shift[3], image[3];
    mwm_box point;
    mwm_wrap(cell, ZERO, x);
    for (int d = 0; d < 3; d++) {
        point.low[d] = point.high[d] = mwm_dot(cell->inverse[d], x);
        margin[d] = radius * mwm_norm(cell->inverse[d]);
    }
    balls->hits.count = 0;
    const mwm_box shifts = mwm_shifts_between(cell, &point, &balls->extent, margin);
    for (int d = 0; d < 3; d++)
        if (!(fabs(shifts.low[d]) < 0x1p30)) return CSPMWM_OK; /* no points, or too far to wrap */
    for (bool more = mwm_first_shift(&shifts, shift); more; more = mwm_next_shift(&shifts, shift)) {
        mwm_cell_shift(cell, x, shift, image);
        if (!mwm_ball(&balls->balls, image, radius, &balls->of_image) ||
            !MWM_APPEND(&balls->hits, balls->of_image.items, balls->of_image.count))
            return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

void mwm_periodic_balls_release(mwm_periodic_balls *balls) {
    mwm_balls_release(&balls->balls);
    MWM_CLEAR(&balls->hits);
    MWM_CLEAR(&balls->of_image);
}
