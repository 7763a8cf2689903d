/* Brings the tracks up to date. */
#include "following.h"

#include "tracks.h"

#include <stdlib.h>
#include <string.h>

static cspmwm_status share_overlaps(const mwm_processes *processes, const int64_t *marks,
                                    const int64_t *rows, size_t owned, mwm_array *overlaps) {
    for (size_t atom = 0; atom < owned; atom++)
        if (rows[atom] >= 0 && marks[atom] > 0 &&
            !mwm_push(overlaps, &(mwm_overlap){marks[atom], rows[atom], 1}, sizeof(mwm_overlap)))
            return CSPMWM_ERROR_MEMORY;
    overlaps->count = mwm_merge_overlaps(overlaps->memory.data, overlaps->count);
    return mwm_share(processes, overlaps, sizeof(mwm_overlap));
}

cspmwm_status mwm_follow_clusters(const mwm_division *division, const mwm_past *past, size_t owned,
                                  const mwm_array *table, mwm_output *output) {
    const mwm_tracks *before = past->tracks;
    const mwm_shape *shape = &division->domain.shape;
    output->tracks = (mwm_tracks){.numbers = before->numbers, .shape = *shape};
    if (table->count == 0 && before->count == 0) return CSPMWM_OK;
    output->tracks_of_rows = calloc(table->count + 1, sizeof *output->tracks_of_rows);
    if (!output->tracks_of_rows) return CSPMWM_ERROR_MEMORY;

    mwm_array overlaps = {0}, tracks = {0}, events = {0};
    cspmwm_status status =
        share_overlaps(&division->processes, past->marks, output->defects.rows, owned, &overlaps);
    const bool same_sides =
        memcmp(before->shape.periodic, shape->periodic, sizeof shape->periodic) == 0;
    mwm_tracking now = {.step = past->step,
                        .spacing = output->totals.spacing,
                        .empty = mwm_periodic_system(division, 0, NULL, NULL),
                        .previous_cell = same_sides ? before->shape.edges : NULL,
                        .rows = table->memory.data,
                        .row_count = table->count,
                        .overlaps = overlaps.memory.data,
                        .overlap_count = overlaps.count,
                        .tracks = before->tracks,
                        .track_count = before->count};
    memcpy(now.origin, division->origin, sizeof now.origin);
    memcpy(now.middle, division->middle, sizeof now.middle);
    if (!status)
        status = mwm_follow_tracks(division->search, &now, &output->tracks.numbers, &tracks,
                                   output->tracks_of_rows, &events);
    mwm_clear(&overlaps);
    output->tracks.count = tracks.count;
    output->tracks.tracks = mwm_take(&tracks);
    output->event_count = events.count;
    output->events = mwm_take(&events);
    return mwm_agree(&division->processes, status);
}
