/* Collects the atoms around a region that is in doubt, for its census. */
#include "surroundings.h"

#include "defects/clusters/flags.h"
#include "domains/border.h"

#define FURTHEST_FILLING 2.2 /* in d, from the atom that speaks for it */

double mwm_surroundings_radius(const mwm_cluster_row *row, double spacing) {
    /* The reach is that of a box's corner, so a ball's is up to sqrt(3) times its radius. */
    const double largest = MWM_CENSUS_RADIUS * spacing;
    if (row->spans > 1 || row->reach > (row->wraps ? 1 : sqrt(3)) * largest) return 0;
    return mwm_min(row->reach, largest) + MWM_CENSUS_MARGIN * spacing;
}

cspmwm_status mwm_heal_atoms(mwm_healed_atoms *healed) {
    const mwm_own_point *points = healed->count->points.memory.data;
    for (size_t k = 0; k < healed->count->points.count; k++)
        if (!mwm_push(&healed->places, points[k].position, sizeof points->position))
            return CSPMWM_ERROR_MEMORY;
    const cspmwm_system system = {.count = healed->places.count,
                                  .positions = healed->places.memory.data};
    return mwm_balls_build(&healed->fillings, &system, 4 * healed->scene->spacing);
}

void mwm_healed_atoms_release(mwm_healed_atoms *healed) {
    mwm_balls_release(&healed->fillings);
    mwm_clear(&healed->places);
}

static mwm_nearby healed_atom(const mwm_healed_atoms *h, size_t atom, const double center[3]) {
    const mwm_seat *seat = &h->count->plan.seats[atom];
    const uint8_t kind = h->defects->kinds[atom], mark = h->count->marks[atom];
    mwm_nearby made = {.id = mwm_id_of(h->atoms, atom),
                       .row = (int32_t)h->regions[atom],
                       .cluster = mwm_is_center(h->atoms, atom) ? (int32_t)h->defects->rows[atom]
                                                                : MWM_OUTSIDE,
                       .grain = h->scene->grains[atom],
                       .types = {mwm_type_of(h->atoms, atom),
                                 h->count->plan.types ? h->count->plan.types[atom].site : 0},
                       .slipped = kind == CSPMWM_KIND_STACKING_FAULT || kind == CSPMWM_KIND_TWIN ||
                                  kind == CSPMWM_KIND_DISLOCATION};
    mwm_subtract(mwm_position(h->scene, atom), center, made.x);
    for (int d = 0; d < 3 && mark & MWM_BESIDE_A_POINT && seat->seating == MWM_SEATED; d++)
        made.x[d] += h->scene->spacing * seat->offset[d];
    return made;
}

static bool collect_ball(const mwm_healed_atoms *h, const double center[3], double radius,
                         const mwm_cluster_row *rows, int32_t row, mwm_array *hits,
                         mwm_array *nearby) {
    if (!mwm_ball(&h->scene->balls, center, radius, hits)) return false;
    for (size_t k = 0; k < hits->count; k++) {
        const size_t atom = ((const mwm_hit *)hits->memory.data)[k].point;
        if (atom >= h->scene->owned || h->count->marks[atom] & MWM_EXTRA) continue;
        mwm_nearby next = healed_atom(h, atom, center);
        next.around = row;
        const mwm_cluster_row *own = next.row >= 0 ? &rows[next.row] : NULL;
        next.open = own && (own->wraps || mwm_surroundings_radius(own, h->scene->spacing) == 0);
        if (!mwm_push(nearby, &next, sizeof next)) return false;
    }
    if (!mwm_ball(&h->fillings, center, radius, hits)) return false;
    for (size_t k = 0; k < hits->count; k++) {
        const mwm_own_point *point = (const mwm_own_point *)h->count->points.memory.data +
                                     ((const mwm_hit *)hits->memory.data)[k].point;
        mwm_nearby next = {
            .id = point->id, .row = MWM_UNFLAGGED, .around = row, .cluster = MWM_UNFLAGGED};
        mwm_subtract(point->position, center, next.x);
        if (point->sign < 0 && !mwm_push(nearby, &next, sizeof next)) return false;
    }
    return true;
}

cspmwm_status mwm_collect_surroundings(const mwm_healed_atoms *h, const mwm_cluster_row *rows,
                                       int32_t row, mwm_array *hits, mwm_array *nearby) {
    const double d = h->scene->spacing, radius = mwm_surroundings_radius(&rows[row], d);
    if (radius == 0 || h->scene->owned == 0) return CSPMWM_OK;
    const mwm_cell *cell = &h->division->basis;
    const double *center = rows[row].cluster.center;
    const mwm_box home = mwm_home_of(h->division);
    mwm_box point;
    double margin[3], shift[3], image[3];
    for (int k = 0; k < 3; k++) {
        point.low[k] = point.high[k] = mwm_dot(cell->inverse[k], center);
        margin[k] = (radius + FURTHEST_FILLING * d) * mwm_norm(cell->inverse[k]);
    }
    const mwm_box shifts = mwm_shifts_between(cell, &point, &home, margin);
    for (bool more = mwm_first_shift(&shifts, shift); more; more = mwm_next_shift(&shifts, shift)) {
        mwm_cell_shift(cell, center, shift, image);
        if (!collect_ball(h, image, radius, rows, row, hits, nearby)) return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}
