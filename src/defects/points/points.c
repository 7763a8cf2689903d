/* Ties the point defects and the doubts to flagged atoms, and so to clusters. */
#include "points.h"

#include "claims.h"
#include "defects/clusters/flags.h"
#include "defects/clusters/group.h"

#include <stdlib.h>
#include <string.h>

/* In d. */
#define SEEN 1.5     /* a flagged atom this near stands for an atom that is not */
#define FURTHEST 3.0 /* from a point defect to the cluster that has it */

static size_t count_set(const uint8_t *bytes, size_t count) {
    uint32_t set = 0;
    for (size_t k = 0; k < count; k++) set += bytes[k] != 0;
    return set;
}

typedef struct {
    const mwm_scene *scene;
    const uint8_t *chosen;
    uint8_t *asking;
    bool from_chosen; /* they look for those that ask, and not the other way */
} question;

static cspmwm_status look_from_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const question q = *(const question *)context;
    const uint8_t *first = q.from_chosen ? q.chosen : q.asking;
    mwm_array hits = {0};
    bool done = true;
    for (size_t point = begin; done && (point = mwm_next_set(first, point, end)) < end; point++) {
        done =
            mwm_ball(&q.scene->balls, mwm_position(q.scene, point), SEEN * q.scene->spacing, &hits);
        const mwm_hit *all = hits.memory.data;
        for (size_t k = 0; k < hits.count; k++)
            if (!q.from_chosen)
                q.asking[point] &= !q.chosen[all[k].point];
            else if (all[k].point < q.scene->owned)
                __atomic_store_n(&q.asking[all[k].point], false, __ATOMIC_RELAXED);
    }
    mwm_clear(&hits);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* Collective. Of the owned atoms that ask, leaves those that have no chosen one within SEEN.
 * chosen: of the owned atoms, with room for all points. The fewer look for the others. */
static cspmwm_status keep_unseen(const mwm_scene *scene, uint8_t *chosen, uint8_t *asking) {
    const cspmwm_status status = mwm_halo_forward(&scene->halo, chosen, 1);
    if (status) return status;
    question q = {scene, chosen, asking,
                  count_set(chosen, scene->system.count) < count_set(asking, scene->owned)};
    return mwm_parallel(scene->threads, q.from_chosen ? scene->system.count : scene->owned,
                        MWM_PIECE, look_from_piece, &q);
}

cspmwm_status mwm_flag_unseen(const mwm_scene *scene, const mwm_atoms *atoms,
                              const mwm_local_count *count, bool may_flag, uint8_t *flags,
                              mwm_detection *output, bool *any) {
    const size_t owned = scene->owned;
    uint8_t *chosen = malloc(scene->system.count + owned + 1);
    if (!chosen) return CSPMWM_ERROR_MEMORY;
    uint8_t *unseen = memset(chosen + scene->system.count, 0, owned);
    enum { FLAGGED, MARKED, IN_DOUBT, SUMS };
    double sums[SUMS] = {0};
    const uint8_t *marks = count->marks;
    memset(chosen, 0, owned);
    for (size_t atom = 0; (atom = mwm_next_set(flags, atom, owned)) < owned; atom++)
        chosen[atom] = flags[atom] & MWM_HAS_DAMAGE && mwm_is_center(atoms, atom);
    for (size_t atom = 0; (atom = mwm_next_set(marks, atom, owned)) < owned; atom++) {
        sums[MARKED]++;
        sums[IN_DOUBT] += (marks[atom] & MWM_IN_DOUBT) != 0;
        unseen[atom] = !chosen[atom] && mwm_is_center(atoms, atom);
    }
    const cspmwm_status status = keep_unseen(scene, chosen, unseen);
    for (size_t atom = 0; !status && (atom = mwm_next_set(unseen, atom, owned)) < owned; atom++) {
        if (!flags[atom]) output->defects.kinds[atom] = CSPMWM_KIND_OTHER;
        flags[atom] |= MWM_HAS_DAMAGE | may_flag * MWM_FLAGGED;
        sums[FLAGGED] += may_flag;
    }
    if (!status) mwm_sum_over(scene->halo.processes, sums, SUMS);
    output->totals.flagged += sums[FLAGGED];
    output->totals.damaged += sums[MARKED];
    *any = sums[IN_DOUBT] > 0;
    free(chosen);
    return status;
}

int32_t mwm_nearest_row(const mwm_array *hits, const int32_t *rows, double spacing) {
    const mwm_hit *all = hits->memory.data, *best = NULL;
    for (const mwm_hit *hit = all; hit < all + hits->count; hit++) {
        if (!mwm_is_flagged_row(rows[hit->point])) continue;
        const bool level = best && fabs(hit->square - best->square) < 1e-4 * spacing * spacing;
        if (!best || (level ? (uint32_t)rows[hit->point] < (uint32_t)rows[best->point]
                            : hit->square < best->square))
            best = hit;
    }
    return best ? rows[best->point] : MWM_UNFLAGGED;
}

typedef struct {
    const mwm_scene *scene;
    const mwm_own_point *points;
    const int32_t *rows;
    mwm_claim *claims;
} claiming;

/* Whether a centre is beside x, or the centres surround it. The hits must be those around it. */
static bool is_among_centers(const claiming *c, const double x[3], mwm_array *hits, bool *done) {
    const double d = c->scene->spacing;
    const mwm_hit *all = hits->memory.data;
    double nearest = HUGE_VAL, center = HUGE_VAL;
    for (size_t k = 0; k < hits->count; k++) {
        nearest = mwm_min(nearest, all[k].square);
        if (c->rows[all[k].point] != MWM_OUTSIDE) center = mwm_min(center, all[k].square);
    }
    if (sqrt(center) <= mwm_beside(sqrt(nearest), d)) return true;
    *done = mwm_ball(&c->scene->balls, x, MWM_AROUND * d, hits);
    all = hits->memory.data;
    mwm_surrounding centers = {0};
    for (size_t k = 0; *done && k < hits->count; k++) {
        const double *y = mwm_position(c->scene, all[k].point);
        mwm_add_around(&centers,
                       (double[]){(y[0] - x[0]) / d, (y[1] - x[1]) / d, (y[2] - x[2]) / d},
                       c->rows[all[k].point] != MWM_OUTSIDE);
    }
    return mwm_is_surrounded(&centers);
}

static cspmwm_status claim_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const claiming *c = context;
    const double d = c->scene->spacing;
    mwm_array hits = {0};
    bool done = true;
    for (size_t k = begin; done && k < end; k++) {
        const mwm_own_point *point = &c->points[k];
        mwm_claim claim = {{MWM_UNFLAGGED, point->sign, {0}}, d, {-1, -1}, -1, point->type};
        memcpy(claim.point.position, point->position, sizeof point->position);
        for (int half = 1; done && half <= 2 && claim.point.cluster == MWM_UNFLAGGED; half++) {
            done = mwm_ball(&c->scene->balls, point->position, half * FURTHEST / 2 * d, &hits);
            claim.point.cluster = done && is_among_centers(c, point->position, &hits, &done)
                                      ? mwm_nearest_row(&hits, c->rows, d)
                                      : MWM_OUTSIDE;
        }
        c->claims[k] = claim;
    }
    mwm_clear(&hits);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static bool claim_own(const mwm_scene *scene, const mwm_local_count *count, const int32_t *rows,
                      mwm_array *claims) {
    enum { PIECE = 64 };
    mwm_claim *all = mwm_extend(&claims->memory, claims->count + count->points.count, sizeof *all);
    if (!all) return false;
    claiming c = {scene, count->points.memory.data, rows, all + claims->count};
    claims->count += count->points.count;
    return !mwm_parallel(scene->threads, count->points.count, PIECE, claim_piece, &c);
}

cspmwm_status mwm_list_points(const mwm_division *division, const mwm_scene *scene,
                              const mwm_atoms *atoms, const mwm_local_count *count,
                              mwm_array *claims, mwm_array *table, mwm_detection *output) {
    mwm_found_defects *out = &output->defects;
    int32_t *rows = malloc((scene->system.count + 1) * sizeof *rows);
    for (size_t atom = 0; rows && atom < scene->owned; atom++)
        rows[atom] = mwm_is_center(atoms, atom) ? (int32_t)out->rows[atom] : MWM_OUTSIDE;
    const bool claimed = rows && !mwm_halo_forward(&scene->halo, rows, sizeof *rows) &&
                         claim_own(scene, count, rows, claims);
    free(rows);
    if (!claimed || mwm_share(&division->processes, claims, sizeof(mwm_claim)) ||
        mwm_settle_claims(claims->memory.data, &claims->count, &division->cell, division->middle,
                          scene->spacing, table->memory.data))
        return CSPMWM_ERROR_MEMORY;
    out->points = malloc((claims->count + 1) * sizeof *out->points);
    int32_t *types = output->chemistry.point_types = malloc((claims->count + 1) * sizeof *types);
    if (!out->points || !types) return CSPMWM_ERROR_MEMORY;
    const mwm_claim *all = claims->memory.data;
    for (size_t k = 0; k < claims->count; k++) {
        out->points[out->point_count++] = all[k].point;
        types[k] = all[k].type;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_mark_uncounted(const mwm_scene *scene, const mwm_atoms *atoms,
                                 const mwm_local_count *count, const uint8_t *flags,
                                 uint8_t *uncounted) {
    uint8_t *chosen = malloc(scene->system.count + 1);
    if (!chosen) return CSPMWM_ERROR_MEMORY;
    const size_t owned = scene->owned;
    const uint8_t *marks = count->marks;
    const mwm_atoms own = *atoms;
    for (size_t atom = 0; atom < owned; atom++) {
        const bool in_doubt = marks[atom] & MWM_IN_DOUBT,
                   seen = ((flags[atom] & MWM_HAS_DAMAGE) != 0) & mwm_is_center(&own, atom);
        chosen[atom] = in_doubt & !seen;
        uncounted[atom] = !in_doubt & seen;
    }
    const cspmwm_status status = keep_unseen(scene, chosen, uncounted);
    /* So far it has marked those that are counted. */
    for (size_t atom = 0; atom < owned; atom++)
        uncounted[atom] = ((marks[atom] & MWM_IN_DOUBT) != 0) |
                          (((flags[atom] & MWM_HAS_DAMAGE) != 0) & !uncounted[atom]);
    free(chosen);
    return status;
}
