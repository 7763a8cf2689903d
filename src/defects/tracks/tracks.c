/* Brings the tracks up to date, and tells what has become of them.
 *
 * An event among counted defects is reported at once. Any other must last for some outputs, so that
 * flicker at the threshold passes in silence. */
#include "tracks.h"

#include "fates.h"

#include <stdlib.h>
#include <string.h>

enum { CONFIRMING_OUTPUTS = 3 };

typedef struct {
    const mwm_division *division;
    const mwm_past *past;
    mwm_defects all;
    mwm_fate *fates;
    MWM_ARRAY(mwm_track) tracks;
    MWM_ARRAY(mwm_event) pending, events;
    bool failed;
} job;

/* A track while it is worked on. */
typedef struct {
    mwm_track track;
    mwm_event pending;
    double center[3];
} draft;

static bool is_counted(const job *j, int32_t defect) {
    return mwm_class_of(mwm_contents_of(&j->all, defect)) == MWM_COUNTED;
}

static void report(job *j, const mwm_event *event) { j->failed |= !MWM_PUSH(&j->events, *event); }

static mwm_event event_of(const job *j, mwm_event_type type, int32_t defect, int32_t other,
                          int32_t place) {
    mwm_event event = {type, j->past->step, *mwm_contents_of(&j->all, defect), {0}, {0}};
    if (other != MWM_NONE) event.other = *mwm_contents_of(&j->all, other);
    const int64_t excess = mwm_excess(&event.track);
    const bool cancels = type == MWM_MERGER ? excess * mwm_excess(&event.other) < 0
                                            : type == MWM_DEATH && is_counted(j, defect) && !excess;
    if (cancels) event.type = MWM_RECOMBINATION;
    memcpy(event.place, j->all.centers[place], sizeof event.place);
    mwm_wrap(j->all.cell, j->division->middle, event.place);
    return event;
}

/* Moves a track to a row's defect, by the shortest way, and leaves its number and centre there. */
static void move_track(const job *j, draft *d, int32_t row) {
    const int64_t number = d->track.contents.number;
    d->track.contents = j->all.of_rows[row];
    d->track.contents.number = number;
    j->all.of_rows[row].number = number;
    mwm_wrap(j->all.cell, d->center, j->all.centers[row]);
    memcpy(d->center, j->all.centers[row], sizeof d->center);
}

static void announce_if_due(job *j, draft *d) {
    const mwm_defect_class class = mwm_class_of(&d->track.contents);
    const mwm_contents *parent = &d->pending.other;
    const bool sure =
        class == MWM_COUNTED && (parent->number == 0 || mwm_class_of(parent) == MWM_COUNTED);
    d->track.waited = class == MWM_FRAGMENT ? 0 : d->track.waited + 1;
    if (!sure && d->track.waited < CONFIRMING_OUTPUTS) return;
    d->pending.track = d->track.contents;
    report(j, &d->pending);
    d->track.state = MWM_LIVE;
}

static void keep(job *j, draft *d) {
    mwm_cell_coordinates(j->all.cell, d->center, d->track.at);
    mwm_subtract(d->track.at, j->division->origin, d->track.at);
    d->track.pending = (uint32_t)j->pending.count;
    j->failed |= !MWM_PUSH(&j->tracks, d->track);
    if (d->track.state != MWM_LIVE) j->failed |= !MWM_PUSH(&j->pending, d->pending);
}

static void carry_on(job *j, int32_t defect) {
    draft d = {.track = j->all.tracks[defect - j->all.rows]};
    memcpy(d.center, j->all.centers[defect], sizeof d.center);
    if (d.track.state != MWM_LIVE) d.pending = j->past->tracks->pending[d.track.pending];
    const int32_t row = j->fates[defect].partner,
                  keeper = row == MWM_NONE ? MWM_NONE : j->fates[row].partner;
    if (keeper == defect) {
        move_track(j, &d, row);
        if (d.track.state == MWM_UNANNOUNCED)
            announce_if_due(j, &d);
        else
            d.track.state = MWM_LIVE;
        keep(j, &d);
        return;
    }
    if (j->fates[defect].ended || d.track.state == MWM_UNANNOUNCED) return;
    if (d.track.state == MWM_LIVE) {
        d.track.state = MWM_MISSING;
        d.track.waited = 0;
        d.pending =
            event_of(j, keeper == MWM_NONE ? MWM_DEATH : MWM_MERGER, defect, keeper, defect);
    }
    const bool sure =
        keeper != MWM_NONE && is_counted(j, defect) && is_counted(j, keeper) && is_counted(j, row);
    if (sure || ++d.track.waited >= CONFIRMING_OUTPUTS)
        report(j, &d.pending);
    else
        keep(j, &d);
}

static void start_track(job *j, int32_t row, int64_t number) {
    int32_t parent = j->fates[row].parent;
    if (parent != MWM_NONE && j->all.tracks[parent - j->all.rows].state != MWM_LIVE)
        parent = MWM_NONE;
    draft d = {.track = {.contents.number = number, .state = MWM_UNANNOUNCED},
               .pending =
                   event_of(j, parent == MWM_NONE ? MWM_BIRTH : MWM_SPLIT, row, parent, row)};
    /* A piece starts beside its parent, so that its path goes on from that one's. */
    memcpy(d.center, j->all.centers[parent == MWM_NONE ? row : parent], sizeof d.center);
    move_track(j, &d, row);
    announce_if_due(j, &d);
    keep(j, &d);
}

static cspmwm_status carry_out(job *j, const mwm_encounters *recombinations, int64_t *numbers) {
    const mwm_defects *all = &j->all;
    size_t born = 0;
    for (int32_t row = 0; row < all->rows; row++) born += j->fates[row].partner == MWM_NONE;
    /* Arrays that grow would be held twice for a moment. */
    if (!mwm_reserve(&j->events.any.memory, born, sizeof(mwm_event)) ||
        !mwm_reserve(&j->tracks.any.memory, j->past->tracks->count + born, sizeof(mwm_track)))
        return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < recombinations->count; k++) {
        const mwm_encounter *e = recombinations->items + k;
        /* Interstitials are the ones that travel. */
        const int32_t place = mwm_excess(mwm_contents_of(all, e->first)) < 0 ? e->first : e->second;
        const mwm_event event = event_of(j, MWM_MERGER, e->second, e->first, place);
        report(j, &event);
    }
    for (int32_t defect = all->rows; defect < all->count; defect++) carry_on(j, defect);
    for (int32_t row = 0; row < all->rows; row++)
        if (all->leaders[row] == row && j->fates[row].partner == MWM_NONE)
            start_track(j, row, ++*numbers);
    return j->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* Tracks go with the cell. Once a boundary has opened or closed, they stay where they were. */
static cspmwm_status place_tracks(const job *j) {
    const mwm_tracks *before = j->past->tracks;
    const mwm_shape *shape = &j->division->domain.shape;
    const bool same_sides =
        !memcmp(before->shape.periodic, shape->periodic, sizeof shape->periodic);
    const double *origin = same_sides ? j->division->origin : before->origin;
    const cspmwm_system old = mwm_system_in(&before->shape);
    mwm_cell cell = *j->all.cell;
    const cspmwm_status status =
        same_sides || !before->count ? CSPMWM_OK : mwm_cell_as_given(&old, &cell);
    mwm_matrix flip;
    mwm_cell_flip(&cell, same_sides ? before->shape.edges : NULL, &flip);
    for (size_t k = 0; !status && k < before->count; k++) {
        double at[3];
        memcpy(at, before->tracks[k].at, sizeof at);
        mwm_follow_flip(&flip, at);
        for (int d = 0; d < 3; d++) at[d] += origin[d];
        mwm_cell_shift(&cell, (const double[3]){0}, at, j->all.centers[j->all.rows + k]);
    }
    return status;
}

static cspmwm_status share_overlaps(const job *j, const int64_t *rows, size_t owned,
                                    mwm_overlaps *overlaps) {
    for (size_t atom = 0; atom < owned; atom++) {
        const mwm_overlap one = {j->past->marks[atom], (int32_t)rows[atom], 1};
        if (one.row >= 0 && one.number > 0 && !MWM_PUSH(overlaps, one)) return CSPMWM_ERROR_MEMORY;
    }
    mwm_merge_overlaps(overlaps);
    return MWM_SHARE(&j->division->processes, overlaps);
}

static cspmwm_status follow(job *j, const int64_t *rows, size_t owned, mwm_followed *output) {
    mwm_overlaps overlaps = {0};
    mwm_encounters recombinations = {0};
    cspmwm_status status = share_overlaps(j, rows, owned, &overlaps);
    if (!status) status = place_tracks(j);
    if (!status) status = mwm_form_defects(&j->all);
    if (!status) status = mwm_decide_fates(&j->all, &overlaps, j->fates, &recombinations);
    MWM_CLEAR(&overlaps);
    if (!status) status = carry_out(j, &recombinations, &output->tracks.numbers);
    MWM_CLEAR(&recombinations);
    output->tracks.count = j->tracks.count;
    output->tracks.tracks = MWM_TAKE(&j->tracks);
    output->tracks.pending = MWM_TAKE(&j->pending);
    output->event_count = j->events.count;
    output->events = MWM_TAKE(&j->events);
    return status;
}

/* Takes over the memory of the rows' contents, since this is a process's peak. */
static mwm_row_track *list_row_tracks(const mwm_defects *all) {
    _Static_assert(sizeof(mwm_row_track) == sizeof(mwm_contents), "one replaces the other");
    mwm_row_track *listed = (void *)all->of_rows;
    for (int32_t row = 0; row < all->rows; row++) {
        const double *center = all->centers[row];
        const mwm_row_track own = {all->of_rows[row].number, {center[0], center[1], center[2]}};
        memcpy(&listed[row], &own, sizeof own);
    }
    for (int32_t row = 0; row < all->rows; row++) listed[row] = listed[all->leaders[row]];
    return listed;
}

cspmwm_status mwm_follow_clusters(const mwm_division *division, const mwm_past *past, size_t owned,
                                  double spacing, const mwm_listed_clusters *clusters,
                                  mwm_followed *output) {
    output->tracks =
        (mwm_tracks){.numbers = past->tracks->numbers, .shape = division->domain.shape};
    memcpy(output->tracks.origin, division->origin, sizeof division->origin);
    const size_t rows = clusters->table.count, count = rows + past->tracks->count;
    if (count == 0) return CSPMWM_OK;
    if (count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    job j = {.division = division,
             .past = past,
             .all = {&division->cell, spacing, (int32_t)rows, (int32_t)count, clusters->table.items,
                     past->tracks->tracks, calloc(rows + 1, sizeof(mwm_contents)),
                     calloc(count, sizeof(double[3])), calloc(rows + 1, sizeof(int32_t))},
             .fates = calloc(count, sizeof(mwm_fate))};
    const cspmwm_status status = j.all.of_rows && j.all.centers && j.all.leaders && j.fates
                                     ? follow(&j, clusters->rows, owned, output)
                                     : CSPMWM_ERROR_MEMORY;
    if (status)
        free(j.all.of_rows);
    else
        output->of_clusters = list_row_tracks(&j.all);
    free((void *)j.all.centers);
    free(j.all.leaders);
    free(j.fates);
    return mwm_agree(&division->processes, status);
}
