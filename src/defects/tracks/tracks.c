/* Follows clusters from one output to the next, and tells what becomes of them.
 *
 * The evidence is taken in order of strength: the same count nearby, shared atoms, the same count
 * further off, and mere nearness. An event among counted defects is reported at once. Any other
 * must last for some outputs, so that flicker at the threshold passes in silence. */
#include "tracks.h"

#include <stdlib.h>
#include <string.h>

/* In d, between the edges of two defects. */
#define NEAR 3.0

enum { CONFIRMING_OUTPUTS = 3, NONE = -1 };

/* What is decided of a defect. Those of rows come first, and then the tracks. */
typedef struct {
    int64_t partner; /* a row's track; a track's row, which may be another's too */
    int64_t parent;  /* of a row: the track that gave it most atoms */
    int64_t atoms;   /* that it shares with the parent, or a track with its partner */
    bool explained;  /* it has a partner with the same count */
    bool ended;      /* of a track */
} fate;

typedef struct {
    const mwm_tracking *now;
    mwm_cell cell;
    int64_t rows, count;
    mwm_defect *defects;
    fate *fates;
    uint32_t *leaders;
    const mwm_encounter *encounters, *encounters_end;
    mwm_array *tracks, *events;
    bool failed;
} job;

static int by_pair(const void *first, const void *second) {
    const mwm_overlap *a = first, *b = second;
    return a->number != b->number ? (a->number > b->number) - (a->number < b->number)
                                  : (a->row > b->row) - (a->row < b->row);
}

size_t mwm_merge_overlaps(mwm_overlap *overlaps, size_t count) {
    if (count == 0) return 0;
    qsort(overlaps, count, sizeof *overlaps, by_pair);
    mwm_overlap *last = overlaps;
    for (size_t k = 1; k < count; k++)
        if (by_pair(last, &overlaps[k]))
            *++last = overlaps[k];
        else
            last->atoms += overlaps[k].atoms;
    return (size_t)(last - overlaps) + 1;
}

static const mwm_track *track_of(const job *j, int64_t defect) {
    return &j->now->tracks[defect - j->rows];
}
static bool is_counted(const job *j, int64_t defect) {
    return mwm_class_of(&j->defects[defect]) == MWM_COUNTED;
}
static bool is_free(const job *j, int64_t defect) {
    return j->fates[defect].partner == NONE && !j->fates[defect].ended;
}
static int64_t excess(const mwm_contents *c) { return c->interstitials - c->vacancies; }

static bool is_near(const job *j, const mwm_encounter *e) {
    return e->distance <
           NEAR + (j->defects[e->first].radius + j->defects[e->second].radius) / j->now->spacing;
}

static void report(job *j, mwm_event event) {
    mwm_event *next = mwm_append(j->events, sizeof *next);
    if (next) *next = event;
    j->failed |= !next;
}

static mwm_event event_of(const job *j, mwm_event_type type, int64_t defect, int64_t other,
                          int64_t place) {
    mwm_event event = {type, j->now->step, j->defects[defect].contents, {0}, {0}};
    if (other != NONE) event.other = j->defects[other].contents;
    const bool cancels = type == MWM_MERGER ? excess(&event.track) * excess(&event.other) < 0
                                            : type == MWM_DEATH && is_counted(j, defect) &&
                                                  excess(&event.track) == 0;
    if (cancels) event.type = MWM_RECOMBINATION;
    memcpy(event.place, j->defects[place].center, sizeof event.place);
    mwm_wrap(&j->cell, j->now->middle, event.place);
    return event;
}

static void match_counts(job *j, bool only_near, bool only_seen) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        const mwm_contents *a = &j->defects[e->first].contents,
                           *b = &j->defects[e->second].contents;
        if (e->second >= j->rows || !is_counted(j, e->first) || a->vacancies != b->vacancies ||
            a->interstitials != b->interstitials || !is_free(j, e->first) ||
            !is_free(j, e->second) || (only_near && !is_near(j, e)) ||
            (only_seen && track_of(j, e->first)->state == MWM_MISSING) ||
            (!only_near && j->fates[e->second].atoms > 0))
            continue;
        j->fates[e->first] = (fate){.partner = e->second, .explained = true};
        j->fates[e->second] = (fate){.partner = e->first, .parent = NONE, .explained = true};
    }
}

/* Each track goes where most of its atoms went, but brings no count into a defect that is
 * explained.
 */
static void follow_atoms(job *j) {
    const mwm_tracking *now = j->now;
    for (size_t k = 0; k < now->overlap_count; k++)
        now->overlaps[k].row = j->leaders[now->overlaps[k].row];
    const mwm_overlap *end = now->overlaps + mwm_merge_overlaps(now->overlaps, now->overlap_count);
    int64_t track = j->rows;
    for (const mwm_overlap *o = now->overlaps; o < end; o++) {
        while (track < j->count && j->defects[track].contents.number < o->number) track++;
        if (track == j->count || j->defects[track].contents.number != o->number) continue;
        fate *from = &j->fates[track], *to = &j->fates[o->row];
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

static void recombine(job *j) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second < j->rows || !is_free(j, e->first) || !is_free(j, e->second) ||
            track_of(j, e->first)->state != MWM_LIVE || track_of(j, e->second)->state != MWM_LIVE)
            continue;
        const int64_t a = excess(&j->defects[e->first].contents),
                      b = excess(&j->defects[e->second].contents);
        if (a == 0 || a + b != 0) continue;
        /* Interstitials are the ones that travel. */
        report(j, event_of(j, MWM_MERGER, e->second, e->first, a < 0 ? e->first : e->second));
        j->fates[e->first].ended = j->fates[e->second].ended = true;
    }
}

static void follow_nearest(job *j) {
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second >= j->rows || !is_free(j, e->first) ||
            track_of(j, e->first)->state == MWM_MISSING || j->fates[e->second].explained)
            continue;
        const mwm_defect_class class = mwm_class_of(&j->defects[e->first]),
                               other = mwm_class_of(&j->defects[e->second]);
        const bool may_travel =
            class == other &&
            (class == MWM_COUNTED || (class == MWM_LINE && j->fates[e->second].atoms == 0));
        if (may_travel || is_near(j, e)) j->fates[e->first].partner = e->second;
    }
}

static bool outranks(const job *j, int64_t track, int64_t other) {
    const bool announced = track_of(j, track)->state != MWM_UNANNOUNCED;
    if (announced != (track_of(j, other)->state != MWM_UNANNOUNCED)) return announced;
    return j->defects[track].contents.size > j->defects[other].contents.size;
}

/* Of the tracks that went into one defect, the largest keeps its number, and of equals the oldest.
 * A defect that none went into may be a missing one that is back, or have come from one that
 * shrank. */
static void choose_keepers(job *j) {
    for (int64_t track = j->rows; track < j->count; track++) {
        if (j->fates[track].partner == NONE) continue;
        fate *row = &j->fates[j->fates[track].partner];
        if (!row->explained && (row->partner == NONE || outranks(j, track, row->partner)))
            row->partner = track;
    }
    for (const mwm_encounter *e = j->encounters; e < j->encounters_end; e++) {
        if (e->second >= j->rows || !is_free(j, e->second)) continue;
        const int64_t heir = j->fates[e->first].partner;
        if (is_free(j, e->first) && is_near(j, e)) {
            j->fates[e->first].partner = e->second;
            j->fates[e->second].partner = e->first;
        } else if (j->fates[e->second].parent == NONE && heir != NONE && is_counted(j, e->second) &&
                   is_counted(j, heir) &&
                   llabs(excess(&j->defects[heir].contents)) <
                       llabs(excess(&j->defects[e->first].contents)) &&
                   excess(&j->defects[e->second].contents) *
                           excess(&j->defects[e->first].contents) >
                       0) {
            j->fates[e->second].parent = e->first;
        }
    }
}

static void place_track(const job *j, mwm_track *track) {
    double at[3];
    for (int d = 0; d < 3; d++) at[d] = track->at[d] + j->now->origin[d];
    mwm_cell_shift(&j->cell, (const double[3]){0}, at, track->defect.center);
}

static void locate_track(const job *j, mwm_track *track) {
    mwm_cell_coordinates(&j->cell, track->defect.center, track->at);
    mwm_subtract(track->at, j->now->origin, track->at);
}

/* Moves a track to a row's defect, by the shortest way. */
static void move_track(const job *j, mwm_track *track, int64_t row) {
    mwm_defect defect = j->defects[row];
    defect.contents.number = track->defect.contents.number;
    mwm_wrap(&j->cell, track->defect.center, defect.center);
    track->defect = defect;
    locate_track(j, track);
}

static void announce_if_due(job *j, mwm_track *track) {
    const mwm_defect_class class = mwm_class_of(&track->defect);
    const mwm_contents *parent = &track->pending.other;
    const bool sure = class == MWM_COUNTED &&
                      (parent->number == 0 || parent->vacancies + parent->interstitials > 0);
    track->waited = class == MWM_FRAGMENT ? 0 : track->waited + 1;
    if (!sure && track->waited < CONFIRMING_OUTPUTS) return;
    track->pending.track = track->defect.contents;
    report(j, track->pending);
    track->state = MWM_LIVE;
}

static void keep(job *j, const mwm_track *track) {
    mwm_track *next = mwm_append(j->tracks, sizeof *next);
    if (next) *next = *track;
    j->failed |= !next;
}

static void carry_on(job *j, int64_t defect, size_t *of_rows) {
    mwm_track track = *track_of(j, defect);
    track.defect = j->defects[defect];
    const int64_t row = j->fates[defect].partner,
                  keeper = row == NONE ? NONE : j->fates[row].partner;
    if (keeper == defect) {
        move_track(j, &track, row);
        if (track.state == MWM_UNANNOUNCED)
            announce_if_due(j, &track);
        else
            track.state = MWM_LIVE;
        of_rows[row] = j->tracks->count;
        keep(j, &track);
        return;
    }
    if (j->fates[defect].ended || track.state == MWM_UNANNOUNCED) return;
    if (track.state == MWM_LIVE) {
        track.state = MWM_MISSING;
        track.waited = 0;
        track.pending =
            event_of(j, keeper == NONE ? MWM_DEATH : MWM_MERGER, defect, keeper, defect);
    }
    locate_track(j, &track);
    const bool sure =
        keeper != NONE && is_counted(j, defect) && is_counted(j, keeper) && is_counted(j, row);
    if (sure || ++track.waited >= CONFIRMING_OUTPUTS)
        report(j, track.pending);
    else
        keep(j, &track);
}

static void start_track(job *j, int64_t row, int64_t number) {
    int64_t parent = j->fates[row].parent;
    if (parent != NONE && track_of(j, parent)->state != MWM_LIVE) parent = NONE;
    /* A piece starts beside its parent, so that its path goes on from that one's. */
    mwm_track track = {.defect = j->defects[parent == NONE ? row : parent],
                       .state = MWM_UNANNOUNCED};
    track.defect.contents.number = number;
    track.pending = event_of(j, parent == NONE ? MWM_BIRTH : MWM_SPLIT, row, parent, row);
    move_track(j, &track, row);
    announce_if_due(j, &track);
    keep(j, &track);
}

static void decide(job *j, int64_t *numbers, size_t *of_rows) {
    for (int64_t defect = 0; defect < j->count; defect++)
        j->fates[defect] = (fate){.partner = NONE, .parent = NONE};
    match_counts(j, true, true);
    follow_atoms(j);
    match_counts(j, false, true);
    recombine(j);
    follow_nearest(j);
    choose_keepers(j);
    match_counts(j, false, false);

    for (int64_t defect = j->rows; defect < j->count; defect++) carry_on(j, defect, of_rows);
    for (int64_t row = 0; row < j->rows; row++) {
        if (j->leaders[row] != row || j->fates[row].partner != NONE) continue;
        of_rows[row] = j->tracks->count;
        start_track(j, row, ++*numbers);
    }
    for (int64_t row = 0; row < j->rows; row++) of_rows[row] = of_rows[j->leaders[row]];
}

cspmwm_status mwm_follow_tracks(mwm_search *search, const mwm_tracking *now, int64_t *numbers,
                                mwm_array *tracks, size_t *of_rows, mwm_array *events) {
    const size_t count = now->row_count + now->track_count;
    job j = {.now = now,
             .rows = (int64_t)now->row_count,
             .count = (int64_t)count,
             .tracks = tracks,
             .events = events};
    cspmwm_status status = mwm_cell_as_given(&now->empty, &j.cell);
    if (status) return status;
    j.defects = calloc(count + 1, sizeof *j.defects + sizeof *j.fates + sizeof *j.leaders);
    if (!j.defects) return CSPMWM_ERROR_MEMORY;
    j.fates = (fate *)(j.defects + count);
    j.leaders = (uint32_t *)(j.fates + count);

    mwm_matrix flip;
    mwm_cell_flip(&j.cell, now->previous_cell, &flip);
    for (size_t k = 0; k < now->track_count; k++) {
        mwm_track track = now->tracks[k];
        /* Its coordinates mean something else once a boundary has opened or closed. */
        if (!now->previous_cell) locate_track(&j, &track);
        mwm_follow_flip(&flip, track.at);
        place_track(&j, &track);
        j.defects[now->row_count + k] = track.defect;
    }
    mwm_array encounters = {0};
    status = mwm_form_defects(search, &now->empty, now->spacing, now->rows, now->row_count,
                              j.defects, count, j.leaders, &encounters);
    j.encounters = encounters.memory.data;
    j.encounters_end = encounters.count ? j.encounters + encounters.count : j.encounters;
    if (!status) decide(&j, numbers, of_rows);
    mwm_release(&encounters.memory);
    free(j.defects);
    return j.failed ? CSPMWM_ERROR_MEMORY : status;
}
