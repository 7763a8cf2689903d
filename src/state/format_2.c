/* Format 2, field by field. */
#include "formats.h"

#include "saved_tables.h"

#include <float.h>
#include <stdlib.h>

enum { SMALLEST_TRACK = 8 * 11, SAVED_GRAIN = 8 * 6 };

static void put_contents(mwm_writer *writer, const mwm_contents *c) {
    const int64_t fields[] = {c->number, c->kind, c->size, c->vacancies, c->interstitials};
    for (size_t k = 0; k < sizeof fields / sizeof *fields; k++) mwm_put_whole(writer, fields[k]);
}

mwm_contents mwm_get_contents(mwm_reader *reader) {
    mwm_contents c = {.number = mwm_get_whole(reader, 0, INT64_MAX)};
    c.kind = (uint8_t)mwm_get_whole(reader, 0, CSPMWM_KINDS - 1);
    c.size = mwm_get_whole(reader, 0, INT64_MAX);
    c.vacancies = (int32_t)mwm_get_whole(reader, 0, INT32_MAX);
    c.interstitials = (int32_t)mwm_get_whole(reader, 0, INT32_MAX);
    return c;
}

static void put_event(mwm_writer *writer, const mwm_event *event) {
    mwm_put_whole(writer, event->type);
    mwm_put_whole(writer, event->since);
    put_contents(writer, &event->track);
    put_contents(writer, &event->other);
    mwm_put_reals(writer, event->place, 3);
}

mwm_event mwm_get_event(mwm_reader *reader) {
    mwm_event event = {.type = mwm_get_whole(reader, 0, MWM_RECOMBINATION)};
    event.since = mwm_get_whole(reader, 0, INT64_MAX);
    event.track = mwm_get_contents(reader);
    event.other = mwm_get_contents(reader);
    mwm_get_reals(reader, event.place, 3);
    return event;
}

static void put_tracks(mwm_writer *writer, const mwm_tracks *tracks) {
    mwm_put_shape(writer, &tracks->shape);
    mwm_put_reals(writer, tracks->origin, 3);
    mwm_put_whole(writer, tracks->numbers);
    mwm_put_whole(writer, (int64_t)tracks->count);
    for (size_t k = 0; k < tracks->count; k++) {
        const mwm_track *track = &tracks->tracks[k];
        put_contents(writer, &track->contents);
        mwm_put(writer, track->contents.has_line, 1);
        mwm_put_reals(writer, &(double){track->contents.radius}, 1);
        mwm_put_reals(writer, track->at, 3);
        mwm_put_whole(writer, track->state);
        mwm_put_whole(writer, track->waited);
        if (track->state != MWM_LIVE) put_event(writer, &tracks->pending[track->pending]);
    }
}

static void put_grains(mwm_writer *writer, const mwm_known_grains *known) {
    mwm_put_whole(writer, known->numbers);
    mwm_put_whole(writer, (int64_t)known->table.count);
    for (size_t k = 0; k < known->table.count; k++) {
        const mwm_grain *grain = &known->table.grains[k];
        mwm_put_whole(writer, grain->id);
        mwm_put_whole(writer, grain->atoms);
        mwm_put_reals(writer, grain->orientation, 4);
    }
}

static cspmwm_status get_grains(mwm_reader *reader, mwm_known_grains *known) {
    known->numbers = mwm_get_whole(reader, 0, INT64_MAX / 2);
    const size_t count = mwm_get_count(reader, SAVED_GRAIN);
    mwm_grain *all = known->table.grains = calloc(count + 1, sizeof *all);
    if (!all) return CSPMWM_ERROR_MEMORY;
    known->table.count = count;
    for (size_t k = 0; k < count; k++) {
        all[k].id = mwm_get_whole(reader, k ? all[k - 1].id + 1 : 1, known->numbers);
        all[k].atoms = mwm_get_whole(reader, 0, INT64_MAX);
        mwm_get_reals(reader, all[k].orientation, 4);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_make_tracks(mwm_tracks *tracks, size_t count) {
    tracks->tracks = calloc(count + 1, sizeof *tracks->tracks);
    tracks->pending = calloc(count + 1, sizeof *tracks->pending);
    tracks->count = count;
    return tracks->tracks && tracks->pending ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status get_tracks(mwm_reader *reader, mwm_tracks *tracks) {
    mwm_get_shape(reader, &tracks->shape);
    mwm_get_reals(reader, tracks->origin, 3);
    tracks->numbers = mwm_get_whole(reader, 0, INT64_MAX);
    if (mwm_make_tracks(tracks, mwm_get_count(reader, SMALLEST_TRACK))) return CSPMWM_ERROR_MEMORY;
    uint32_t pending = 0;
    for (mwm_track *track = tracks->tracks; track < tracks->tracks + tracks->count; track++) {
        track->contents = mwm_get_contents(reader);
        track->contents.has_line = mwm_get_flag(reader);
        track->contents.radius = (float)mwm_max(mwm_min(mwm_get_real(reader), FLT_MAX), -1);
        mwm_get_reals(reader, track->at, 3);
        track->state = (uint8_t)mwm_get_whole(reader, 0, MWM_MISSING);
        track->waited = (uint8_t)mwm_get_whole(reader, 0, UINT8_MAX);
        track->pending = pending;
        if (track->state != MWM_LIVE) tracks->pending[pending++] = mwm_get_event(reader);
    }
    return CSPMWM_OK;
}

void mwm_put_state(mwm_writer *writer, const mwm_state *state) {
    mwm_put_text(writer, state->settings);
    mwm_put_whole(writer, state->progress.first);
    mwm_put_whole(writer, state->progress.latest);
    mwm_put_whole(writer, state->progress.done);
    mwm_put(writer, state->progress.whole, 1);
    mwm_put_whole(writer, state->step);
    for (int file = 0; file < MWM_FILES; file++) mwm_put_whole(writer, state->stages[file]);
    mwm_put_shape(writer, &state->sampled);
    mwm_put_tables(writer, state);
    put_tracks(writer, &state->tracks);
    put_grains(writer, &state->tracks.grains);
}

void mwm_get_progress(mwm_reader *reader, mwm_progress *progress) {
    progress->first = mwm_get_whole(reader, -1, INT64_MAX / 2);
    progress->latest = mwm_get_whole(reader, -1, INT64_MAX / 2);
    progress->done = mwm_get_whole(reader, -1, INT64_MAX / 2);
    progress->whole = mwm_get_flag(reader);
}

cspmwm_status mwm_get_state(mwm_reader *reader, mwm_state *state, mwm_found_records *records) {
    mwm_get_text(reader, state->settings);
    mwm_get_progress(reader, &state->progress);
    state->step = mwm_get_whole(reader, 0, INT64_MAX);
    for (int file = 0; file < MWM_FILES; file++)
        state->stages[file] = mwm_get_whole(reader, 0, INT32_MAX);
    mwm_get_shape(reader, &state->sampled);
    cspmwm_status status = mwm_get_tables(reader, state);
    if (!status) status = get_tracks(reader, &state->tracks);
    if (!status) status = get_grains(reader, &state->tracks.grains);
    records->apart = mwm_get_flag(reader);
    records->inside = mwm_get_part(reader, (size_t)(reader->end - reader->next));
    return status;
}
