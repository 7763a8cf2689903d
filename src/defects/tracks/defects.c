/* Clusters and tracks as the tracker compares them, and which of them are near each other. */
#include "defects.h"

#include "domains/periodic_balls.h"

#include <string.h>

/* In d: the two ends of a crowdion can be this far apart. */
#define SATELLITE 6.0

static const double *place_of(const mwm_defects *all, int32_t defect) {
    return defect < all->rows ? all->table[defect].cluster.center : all->centers[defect];
}

static int by_distance(const void *first, const void *second) {
    const mwm_encounter *a = first, *b = second;
    if (a->distance != b->distance) return a->distance < b->distance ? -1 : 1;
    return a->first != b->first ? MWM_ORDER(a->first, b->first) : MWM_ORDER(a->second, b->second);
}

static cspmwm_status note_hits(const mwm_defects *all, const mwm_encounter_query *query,
                               int32_t first, const int32_t *seconds, const mwm_hits *hits,
                               mwm_encounters *encounters) {
    for (size_t k = 0; k < hits->count; k++) {
        const mwm_hit *hit = hits->items + k;
        /* Rounded, so that equal distances are equal on any number of processes. */
        const mwm_encounter e = {mwm_round(1e6 * sqrt(hit->square) / all->spacing) / 1e6, first,
                                 seconds[hit->point]};
        if ((!query->is_wanted || query->is_wanted(query->context, &e)) && !MWM_PUSH(encounters, e))
            return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_find_encounters(const mwm_defects *all, const mwm_encounter_query *query,
                                  mwm_encounters *encounters) {
    encounters->count = 0;
    size_t count = 0;
    for (int32_t k = 0; k < all->count; k++) count += query->is_second(query->context, k);
    if (count == 0 || all->spacing == 0) return CSPMWM_OK;
    mwm_buffer memory = {0};
    double *places = mwm_reserve(&memory, count, sizeof(double[3]) + sizeof(int32_t));
    if (!places) return CSPMWM_ERROR_MEMORY;
    int32_t *seconds = (int32_t *)(places + 3 * count);
    count = 0;
    for (int32_t k = 0; k < all->count; k++) {
        if (!query->is_second(query->context, k)) continue;
        memcpy(places + 3 * count, place_of(all, k), sizeof(double[3]));
        seconds[count++] = k;
    }
    double range = query->range * all->spacing, edges = 0;
    for (int k = 0; k < all->cell->periodic; k++) edges += mwm_norm(all->cell->vector[k]);
    if (all->cell->periodic == 3) range = mwm_min(range, edges / 2);

    mwm_periodic_balls balls = {0};
    cspmwm_status status = mwm_periodic_balls_build(&balls, all->cell, count, places, range);
    for (int32_t k = 0; !status && k < all->count; k++) {
        if (!query->is_first(query->context, k)) continue;
        status = mwm_periodic_ball(&balls, place_of(all, k), range);
        if (!status) status = note_hits(all, query, k, seconds, &balls.hits, encounters);
    }
    mwm_periodic_balls_release(&balls);
    mwm_release(&memory);
    MWM_SORT(encounters, by_distance);
    return status;
}

static bool is_row_of_class(const mwm_defects *all, int32_t defect, mwm_defect_class class) {
    return defect < all->rows && mwm_class_of(&all->of_rows[defect]) == class;
}
static bool may_lead(const void *all, int32_t k) { return is_row_of_class(all, k, MWM_COUNTED); }
static bool may_be_led(const void *all, int32_t k) { return is_row_of_class(all, k, MWM_FRAGMENT); }

static void take_in(const mwm_defects *all, int32_t leader, int32_t satellite) {
    const int64_t size = all->of_rows[satellite].size;
    all->leaders[satellite] = leader;
    all->of_rows[leader].size += size;
    const double share = (double)size / (double)all->of_rows[leader].size;
    double *center = all->centers[leader], *other = all->centers[satellite];
    mwm_wrap(all->cell, center, other);
    for (int d = 0; d < 3; d++) center[d] += share * (other[d] - center[d]);
}

cspmwm_status mwm_form_defects(const mwm_defects *all) {
    for (int32_t row = 0; row < all->rows; row++) {
        const mwm_cluster_row *own = &all->table[row];
        const mwm_cluster *c = &own->cluster;
        all->leaders[row] = row;
        all->of_rows[row] = (mwm_contents){.size = c->size,
                                           .vacancies = (int32_t)c->vacancies,
                                           .interstitials = (int32_t)c->interstitials,
                                           .radius = own->wraps ? 0 : (float)(own->reach / sqrt(3)),
                                           .kind = (uint8_t)c->kind,
                                           .has_line = c->length > 0};
        memcpy(all->centers[row], c->center, sizeof c->center);
    }
    mwm_encounters encounters = {0};
    const cspmwm_status status = mwm_find_encounters(
        all, &(mwm_encounter_query){SATELLITE, all, may_lead, may_be_led, NULL}, &encounters);
    for (size_t k = 0; !status && k < encounters.count; k++) {
        const mwm_encounter *e = encounters.items + k;
        if (all->leaders[e->second] == e->second) take_in(all, e->first, e->second);
    }
    MWM_CLEAR(&encounters);
    return status;
}
