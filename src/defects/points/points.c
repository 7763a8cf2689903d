/* Ties the point defects and the doubts to flagged atoms, and so to clusters. */
#include "points.h"

#include "defects/clusters/flags.h"
#include "defects/clusters/group.h"

#include <stdlib.h>
#include <string.h>

#define SEEN 1.5 /* in d: a flagged atom this near stands for an atom that is not */
/* Of all atoms. A large random alloy has a few spots that look ordered. */
#define LEAST_ORDERED 0.01

/* In place of a row: the atom is no centre, or the point defect does not lie among those. */
enum { OUTSIDE = MWM_UNLISTED - 1 };

static size_t count_set(const uint8_t *bytes, size_t count) {
    uint32_t set = 0;
    for (size_t k = 0; k < count; k++) set += bytes[k] != 0;
    return set;
}

typedef struct {
    const mwm_frame *frame;
    const uint8_t *chosen;
    uint8_t *asking;
    bool from_chosen; /* they look for those that ask, and not the other way */
} question;

static cspmwm_status look_from_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const question q = *(const question *)context;
    const uint8_t *first = q.from_chosen ? q.chosen : q.asking;
    mwm_hits hits = {0};
    bool done = true;
    for (size_t point = begin; done && (point = mwm_next_set(first, point, end)) < end; point++) {
        done =
            mwm_ball(&q.frame->balls, mwm_position(q.frame, point), SEEN * q.frame->spacing, &hits);
        const mwm_hit *all = hits.items;
        for (size_t k = 0; k < hits.count; k++)
            if (!q.from_chosen)
                q.asking[point] &= !q.chosen[all[k].point];
            else if (all[k].point < q.frame->owned)
                __atomic_store_n(&q.asking[all[k].point], false, __ATOMIC_RELAXED);
    }
    MWM_CLEAR(&hits);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* Collective. Of the owned atoms that ask, leaves those that have no chosen one within SEEN.
 * chosen: of the owned atoms, with room for all points. The fewer look for the others. */
static cspmwm_status keep_unseen(const mwm_frame *frame, uint8_t *chosen, uint8_t *asking) {
    const size_t points = frame->system.count, askers = count_set(asking, frame->owned);
    const cspmwm_status status = mwm_halo_forward(&frame->halo, chosen, 1);
    if (status) return status;
    question q = {frame, chosen, asking, count_set(chosen, points) < askers};
    return mwm_parallel(frame->threads, q.from_chosen ? frame->system.count : frame->owned,
                        MWM_PIECE, look_from_piece, &q);
}

cspmwm_status mwm_flag_unseen(const mwm_frame *frame, const mwm_atoms *atoms,
                              const mwm_count *count, const uint8_t *flags, bool may_flag,
                              mwm_all_flags *all) {
    const size_t owned = frame->owned;
    uint8_t *chosen = calloc(frame->system.count + owned + 1, 1);
    all->flags = chosen ? malloc(owned + 1) : NULL;
    if (!all->flags) {
        free(chosen);
        return CSPMWM_ERROR_MEMORY;
    }
    memcpy(all->flags, flags, owned);
    uint8_t *unseen = chosen + frame->system.count;
    const uint8_t *marks = count->marks;
    for (size_t atom = 0; (atom = mwm_next_set(flags, atom, owned)) < owned; atom++)
        chosen[atom] = flags[atom] & MWM_HAS_DAMAGE && mwm_is_center(atoms, atom);
    for (size_t atom = 0; (atom = mwm_next_set(marks, atom, owned)) < owned; atom++)
        unseen[atom] = marks[atom] & (MWM_BESIDE_POINTS | MWM_IN_DOUBT) && !chosen[atom] &&
                       mwm_is_center(atoms, atom);
    const cspmwm_status status = keep_unseen(frame, chosen, unseen);
    for (size_t atom = 0; !status && (atom = mwm_next_set(unseen, atom, owned)) < owned; atom++) {
        all->flags[atom] |= MWM_HAS_DAMAGE | may_flag * MWM_FLAGGED;
        all->added += may_flag;
    }
    if (!status) mwm_sum_over(frame->halo.processes, &all->added, 1);
    free(chosen);
    return status;
}

int32_t mwm_nearest_row(const mwm_hits *hits, const int32_t *rows, double spacing) {
    const mwm_hit *all = hits->items, *best = NULL;
    for (const mwm_hit *hit = all; hit < all + hits->count; hit++) {
        if (rows[hit->point] < 0 && rows[hit->point] != MWM_UNLISTED) continue;
        const bool level = best && fabs(hit->square - best->square) < 1e-4 * spacing * spacing;
        if (!best || (level ? (uint32_t)rows[hit->point] < (uint32_t)rows[best->point]
                            : hit->square < best->square))
            best = hit;
    }
    return best ? rows[best->point] : MWM_UNFLAGGED;
}

typedef struct {
    const mwm_frame *frame;
    const mwm_grain_map *grains;
    const mwm_found_point *points;
    const int32_t *rows;
    mwm_point_defect *listed;
} listing;

/* Whether a centre is beside x, or the centres surround it. The hits must be those around it. */
static bool is_among_centers(const listing *c, const double x[3], mwm_hits *hits, bool *done) {
    const double d = c->frame->spacing;
    const mwm_hit *all = hits->items;
    double nearest = HUGE_VAL, center = HUGE_VAL;
    for (size_t k = 0; k < hits->count; k++) {
        nearest = mwm_min(nearest, all[k].square);
        if (c->rows[all[k].point] != OUTSIDE) center = mwm_min(center, all[k].square);
    }
    if (sqrt(center) <= mwm_beside(sqrt(nearest), d)) return true;
    *done = mwm_ball(&c->frame->balls, x, MWM_AROUND * d, hits);
    all = hits->items;
    mwm_surrounding centers = {0};
    for (size_t k = 0; *done && k < hits->count; k++) {
        const double *y = mwm_position(c->frame, all[k].point);
        mwm_add_around(&centers,
                       (double[]){(y[0] - x[0]) / d, (y[1] - x[1]) / d, (y[2] - x[2]) / d},
                       c->rows[all[k].point] != OUTSIDE);
    }
    return mwm_is_surrounded(&centers);
}

static cspmwm_status list_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const listing *c = context;
    const mwm_division *division = c->frame->division;
    const double d = c->frame->spacing;
    mwm_hits hits = {0};
    bool done = true;
    for (size_t k = begin; done && k < end; k++) {
        const mwm_found_point *found = &c->points[k];
        const double *anchor = mwm_position(c->frame, found->anchor.atom);
        const uint32_t row = c->grains->labels[found->anchor.atom];
        mwm_point_defect point = {.cluster = MWM_UNFLAGGED,
                                  .sign = found->sign,
                                  .position = {anchor[0], anchor[1], anchor[2]},
                                  .type = found->type,
                                  .grain = row ? c->grains->table->grains[row - 1].id : 0,
                                  .form = found->form};
        mwm_add_scaled(point.position, 1, found->offset);
        /* Deep in a void, the wall stands for it. */
        const double *x = mwm_norm(found->offset) < SEEN * d ? point.position : anchor;
        for (int half = 1; done && half <= 2 && point.cluster == MWM_UNFLAGGED; half++) {
            done = mwm_ball(&c->frame->balls, x, half * SEEN * d, &hits);
            point.cluster = done && is_among_centers(c, x, &hits, &done)
                                ? mwm_nearest_row(&hits, c->rows, d)
                                : OUTSIDE;
        }
        if (point.cluster == MWM_UNLISTED) point.cluster = MWM_UNFLAGGED;
        mwm_wrap(&division->cell, division->middle, point.position);
        c->listed[k] = point;
    }
    MWM_CLEAR(&hits);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static int by_cluster(const void *first, const void *second) {
    const mwm_point_defect *a = first, *b = second;
    return a->cluster != b->cluster ? MWM_ORDER(a->cluster, b->cluster)
           : a->sign != b->sign
               ? MWM_ORDER(a->sign, b->sign)
               : MWM_ORDER(mwm_dot(a->position, MWM_ASKEW), mwm_dot(b->position, MWM_ASKEW));
}

cspmwm_status mwm_list_points(const mwm_frame *frame, const mwm_atoms *atoms,
                              const mwm_count *count, const mwm_grain_map *grains,
                              mwm_listed_clusters *clusters, mwm_point_defects *points) {
    enum { PIECE = 64 };
    int32_t *rows = malloc((frame->system.count + 1) * sizeof *rows);
    for (size_t atom = 0; rows && atom < frame->owned; atom++)
        rows[atom] = mwm_is_center(atoms, atom) ? (int32_t)clusters->rows[atom] : OUTSIDE;
    MWM_ARRAY(mwm_point_defect) all = {0};
    bool done = rows && !mwm_halo_forward(&frame->halo, rows, sizeof *rows) &&
                MWM_MAKE_ROOM(&all, count->points.count) &&
                !mwm_parallel(frame->threads, count->points.count, PIECE, list_piece,
                              &(listing){frame, grains, count->points.items, rows, all.items});
    free(rows);
    for (size_t k = 0; done && k < count->points.count; k++)
        if (all.items[k].cluster != OUTSIDE) all.items[all.count++] = all.items[k];
    done = done && !MWM_SHARE(frame->halo.processes, &all);
    MWM_SORT(&all, by_cluster);
    for (const mwm_point_defect *point = all.items; done && point < all.items + all.count;
         point++) {
        if (point->cluster < 0) continue;
        mwm_cluster *cluster = &clusters->table.items[point->cluster].cluster;
        ++*(point->sign < 0 ? &cluster->vacancies : &cluster->interstitials);
    }
    for (size_t row = 0; row < clusters->table.count; row++) {
        mwm_cluster *cluster = &clusters->table.items[row].cluster;
        cluster->kind = mwm_final_kind(cluster->kind, cluster);
    }
    points->count = all.count;
    points->points = MWM_TAKE(&all);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_mark_uncounted(const mwm_frame *frame, const mwm_atoms *atoms,
                                 const mwm_count *count, const uint8_t *flags, uint8_t **made) {
    uint8_t *uncounted = *made = calloc(frame->owned + 1, 1),
            *chosen = uncounted ? calloc(frame->system.count + 1, 1) : NULL;
    if (!chosen) return CSPMWM_ERROR_MEMORY;
    const size_t owned = frame->owned;
    const uint8_t *marks = count->marks;
    const mwm_atoms own = *atoms;
    for (size_t atom = 0; atom < owned; atom++) {
        const bool in_doubt = marks[atom] & MWM_IN_DOUBT,
                   seen = ((flags[atom] & MWM_HAS_DAMAGE) != 0) & mwm_is_center(&own, atom);
        chosen[atom] = in_doubt & !seen;
        uncounted[atom] = !in_doubt & seen;
    }
    const cspmwm_status status = keep_unseen(frame, chosen, uncounted);
    /* So far it has marked those that are counted. */
    for (size_t atom = 0; atom < owned; atom++)
        uncounted[atom] = ((marks[atom] & MWM_IN_DOUBT) != 0) |
                          (((flags[atom] & MWM_HAS_DAMAGE) != 0) & !uncounted[atom]);
    free(chosen);
    return status;
}

cspmwm_status mwm_count_antisites(const mwm_processes *processes, const mwm_atoms *atoms,
                                  const mwm_count *count, bool has_compound,
                                  mwm_antisites *antisites) {
    uint8_t *marks = antisites->of_atoms = calloc(atoms->count + 1, 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    enum { ALL, TYPED, ANTISITES, SUMS };
    double sums[SUMS] = {0};
    for (size_t atom = 0; atom < atoms->count; atom++) {
        if (!mwm_is_center(atoms, atom)) continue;
        const uint8_t own = count->marks ? count->marks[atom] : 0;
        sums[ALL]++;
        sums[TYPED] += (own & (MWM_REGULAR | MWM_ANTISITE)) != 0;
        sums[ANTISITES] += marks[atom] = (own & MWM_ANTISITE) != 0;
    }
    mwm_sum_over(processes, sums, SUMS);
    const bool ordered = has_compound || sums[TYPED] >= LEAST_ORDERED * sums[ALL];
    antisites->atoms = ordered ? sums[ANTISITES] : NAN;
    antisites->unordered = sums[ALL] - (ordered ? sums[TYPED] : 0);
    if (!ordered) memset(marks, 0, atoms->count);
    return CSPMWM_OK;
}
