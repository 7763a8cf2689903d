/* Collects the atoms around a cluster, for its census. */
#include "surroundings.h"

#include "domains/border.h"

double mwm_surroundings_radius(const mwm_cluster_row *row, double spacing) {
    /* The reach is that of a box's corner, so a ball's is up to sqrt(3) times its radius. */
    const double largest = MWM_CENSUS_RADIUS * spacing;
    if (row->reach > (row->wraps ? 1 : sqrt(3)) * largest) return 0;
    return mwm_min(row->reach, largest) + MWM_CENSUS_MARGIN * spacing;
}

static bool collect_ball(const mwm_owned_atoms *owned, const double center[3], double radius,
                         int64_t row, mwm_array *hits, mwm_array *nearby) {
    if (!mwm_ball(&owned->scene->balls, center, radius, hits)) return false;
    for (size_t k = 0; k < hits->count; k++) {
        const size_t atom = ((const mwm_hit *)hits->memory.data)[k].point;
        if (atom >= owned->scene->owned) continue;
        mwm_nearby *next = mwm_append(nearby, sizeof *next);
        if (!next) return false;
        *next = (mwm_nearby){
            {0}, owned->ids ? owned->ids[atom] : (int64_t)atom, owned->rows[atom], row};
        mwm_subtract(mwm_position(owned->scene, atom), center, next->x);
    }
    return true;
}

cspmwm_status mwm_collect_surroundings(const mwm_owned_atoms *owned, const mwm_cluster_row *rows,
                                       int64_t row, mwm_array *hits, mwm_array *nearby) {
    const double radius = mwm_surroundings_radius(&rows[row], owned->scene->spacing);
    if (radius == 0 || owned->scene->owned == 0) return CSPMWM_OK;
    const double *center = rows[row].cluster.center;
    mwm_box point;
    double margin[3], shift[3], image[3];
    for (int d = 0; d < 3; d++) {
        point.low[d] = point.high[d] = mwm_dot(owned->cell->inverse[d], center);
        margin[d] = radius * mwm_norm(owned->cell->inverse[d]);
    }
    const mwm_box shifts = mwm_shifts_between(owned->cell, &point, &owned->extent, margin);
    for (bool more = mwm_first_shift(&shifts, shift); more; more = mwm_next_shift(&shifts, shift)) {
        mwm_cell_shift(owned->cell, center, shift, image);
        if (!collect_ball(owned, image, radius, row, hits, nearby)) return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}
