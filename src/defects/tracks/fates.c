/* Decides which track goes on in which cluster.
 *
 * The evidence is taken in order of strength: the same count nearby, shared atoms, the same count
 * further off, and mere nearness. */
#include "fates.h"

#include <stdlib.h>

/* In d, between the edges of two defects. */
#define NEAR 3.0
/* In d: most defects have not moved this far, and are settled before any look further. */
#define ONE_HOP 1.5

typedef struct {
    const mwm_defects *all;
    int32_t rows, count;
    mwm_fate *fates;
    mwm_encounters found;
    const mwm_encounter *encounters, *encounters_end;
} job;

static int by_pair(const void *first, const void *second) {
    const mwm_overlap *a = first, *b = second;
    return a->number != b->number ? MWM_ORDER(a->number, b->number) : MWM_ORDER(a->row, b->row);
}

void mwm_merge_overlaps(mwm_overlaps *overlaps) {
    if (overlaps->count == 0) return;
    MWM_SORT(overlaps, by_pair);
    mwm_overlap *first = overlaps->items, *last = first;
    for (const mwm_overlap *next = first + 1; next < first + overlaps->count; next++)
        if (by_pair(last, next))
            *++last = *next;
        else
            last->atoms = last->atoms > MWM_MOST_SHARED - next->atoms ? UINT32_MAX
                                                                      : last->atoms + next->atoms;
    overlaps->count = (size_t)(last - first) + 1;
}

static const mwm_contents *contents(const job *j, int32_t defect) {
    return mwm_contents_of(j->all, defect);
}
static const mwm_track *track_of(const job *j, int32_t defect) {
    return &j->all->tracks[defect - j->rows];
}
static bool is_counted(const job *j, int32_t defect) {
    return mwm_class_of(contents(j, defect)) == MWM_COUNTED;
}
static bool is_free(const job *j, int32_t defect) {
    return j->fates[defect].partner == MWM_NONE && !j->fates[defect].ended;
}

static bool is_near(const job *j, const mwm_encounter *e) {
    const double radii = (double)contents(j, e->first)->radius + contents(j, e->second)->radius;
    return e->distance < NEAR + radii / j->all->spacing;
}

static bool has_same_count(const job *j, const mwm_encounter *e) {
    const mwm_contents *a = contents(j, e->first), *b = contents(j, e->second);
    return is_counted(j, e->first) && a->vacancies == b->vacancies &&
           a->interstitials == b->interstitials;
}

/* ---- Which encounters the steps need ---- */

static bool is_free_counted_track(const void *context, int32_t k) {
    const job *j = context;
    return k >= j->rows && is_free(j, k) && is_counted(j, k) &&
           track_of(j, k)->state != MWM_MISSING;
}

static bool is_free_counted_row(const void *context, int32_t k) {
    const job *j = context;
    return k < j->rows && is_free(j, k) && is_counted(j, k);
}

static bool is_alike_and_near(const void *context, const mwm_encounter *e) {
    return has_same_count(context, e) && is_near(context, e);
}

static bool is_unexplained_track(const void *context, int32_t k) {
    const job *j = context;
    return k >= j->rows && !j->fates[k].explained && mwm_class_of(contents(j, k)) != MWM_FRAGMENT;
}

static bool is_unexplained(const void *context, int32_t k) {
    const job *j = context;
    return !j->fates[k].explained && (k < j->rows ? j->all->leaders[k] == k : is_counted(j, k));
}

static bool is_with_row_or_later_track(const void *context, const mwm_encounter *e) {
    const job *j = context;
    return e->second < j->rows || (e->second > e->first && is_counted(j, e->first));
}

static cspmwm_status look_for(job *j, const mwm_encounter_query *query) {
    const cspmwm_status status = mwm_find_encounters(j->all, query, &j->found);
    j->encounters = j->found.items;
    j->encounters_end = j->found.count ? j->encounters + j->found.count : j->encounters;
    return status;
}

/* ---- The steps ---- */

static void match_counts(job *j, bool only_seen) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second >= j->rows || !has_same_count(j, e) || !is_free(j, e->first) ||
            !is_free(j, e->second) || j->fates[e->second].atoms > 0 ||
            (only_seen && track_of(j, e->first)->state == MWM_MISSING))
            continue;
        j->fates[e->first] = (mwm_fate){.partner = e->second, .explained = true};
        j->fates[e->second] =
            (mwm_fate){.partner = e->first, .parent = MWM_NONE, .explained = true};
    }
}

/* Each track goes where most of its atoms went, but brings no count into a defect that is
 * explained.
 */
static void follow_atoms(job *j, mwm_overlaps *overlaps) {
    mwm_overlap *first = overlaps->items;
    for (size_t k = 0; k < overlaps->count; k++) first[k].row = j->all->leaders[first[k].row];
    mwm_merge_overlaps(overlaps);
    int32_t track = j->rows;
    for (size_t k = 0; k < overlaps->count; k++) {
        const mwm_overlap *o = &first[k];
        while (track < j->count && contents(j, track)->number < o->number) track++;
        if (track == j->count || contents(j, track)->number != o->number) continue;
        mwm_fate *from = &j->fates[track], *to = &j->fates[o->row];
        if (is_counted(j, track) && (to->explained || (from->explained && is_counted(j, o->row))))
            continue;
        if (o->atoms > to->atoms) {
            to->parent = track;
            to->atoms = o->atoms;
        }
        if (!from->explained && o->atoms > from->atoms) {
            from->partner = o->row;
            from->atoms = o->atoms;
        }
    }
}

static cspmwm_status recombine(job *j, mwm_encounters *recombinations) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second < j->rows || !is_free(j, e->first) || !is_free(j, e->second) ||
            track_of(j, e->first)->state != MWM_LIVE || track_of(j, e->second)->state != MWM_LIVE)
            continue;
        const int64_t a = mwm_excess(contents(j, e->first)), b = mwm_excess(contents(j, e->second));
        if (a == 0 || a + b != 0) continue;
        if (!MWM_PUSH(recombinations, *e)) return CSPMWM_ERROR_MEMORY;
        j->fates[e->first].ended = j->fates[e->second].ended = true;
    }
    return CSPMWM_OK;
}

static void follow_nearest(job *j) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second >= j->rows || !is_free(j, e->first) ||
            track_of(j, e->first)->state == MWM_MISSING || j->fates[e->second].explained)
            continue;
        const mwm_defect_class class = mwm_class_of(contents(j, e->first)),
                               other = mwm_class_of(contents(j, e->second));
        const bool may_travel =
            class == other &&
            (class == MWM_COUNTED || (class == MWM_LINE && j->fates[e->second].atoms == 0));
        if (may_travel || is_near(j, e)) j->fates[e->first].partner = e->second;
    }
}

static bool outranks(const job *j, int32_t track, int32_t other) {
    const bool announced = track_of(j, track)->state != MWM_UNANNOUNCED;
    if (announced != (track_of(j, other)->state != MWM_UNANNOUNCED)) return announced;
    return contents(j, track)->size > contents(j, other)->size;
}

/* Of the tracks that went into one defect, the largest keeps its number, and of equals the oldest.
 * A defect that none went into may be a missing one that is back, or have come from one that
 * shrank. */
static void choose_keepers(job *j) {
    for (int32_t track = j->rows; track < j->count; track++) {
        if (j->fates[track].partner == MWM_NONE) continue;
        mwm_fate *row = &j->fates[j->fates[track].partner];
        if (!row->explained && (row->partner == MWM_NONE || outranks(j, track, row->partner)))
            row->partner = track;
    }
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second >= j->rows || !is_free(j, e->second)) continue;
        const int32_t heir = j->fates[e->first].partner;
        if (is_free(j, e->first) && is_near(j, e)) {
            j->fates[e->first].partner = e->second;
            j->fates[e->second].partner = e->first;
        } else if (j->fates[e->second].parent == MWM_NONE && heir != MWM_NONE &&
                   is_counted(j, e->second) && is_counted(j, heir) &&
                   llabs(mwm_excess(contents(j, heir))) <
                       llabs(mwm_excess(contents(j, e->first))) &&
                   mwm_excess(contents(j, e->second)) * mwm_excess(contents(j, e->first)) > 0) {
            j->fates[e->second].parent = e->first;
        }
    }
}

cspmwm_status mwm_decide_fates(const mwm_defects *all, mwm_overlaps *overlaps, mwm_fate *fates,
                               mwm_encounters *recombinations) {
    job j = {.all = all, .rows = all->rows, .count = all->count, .fates = fates};
    for (int32_t k = 0; k < j.count; k++)
        fates[k] = (mwm_fate){.partner = MWM_NONE, .parent = MWM_NONE};
    cspmwm_status status = CSPMWM_OK;
    for (int far = 0; !status && far < 2; far++) {
        status = look_for(&j, &(mwm_encounter_query){far ? MWM_TRACK_RANGE : ONE_HOP, &j,
                                                     is_free_counted_track, is_free_counted_row,
                                                     is_alike_and_near});
        match_counts(&j, true);
    }
    follow_atoms(&j, overlaps);
    if (!status)
        status = look_for(&j, &(mwm_encounter_query){MWM_TRACK_RANGE, &j, is_unexplained_track,
                                                     is_unexplained, is_with_row_or_later_track});
    match_counts(&j, true);
    if (!status) status = recombine(&j, recombinations);
    follow_nearest(&j);
    choose_keepers(&j);
    match_counts(&j, false);
    MWM_CLEAR(&j.found);
    return status;
}
