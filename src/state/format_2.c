/* Format 2, field by field. Results are stored under their names, so a new one needs no new format.
 */
#include "formats.h"

#include "defects/quantities.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_TRACK = 8 * 11, SAVED_GRAIN = 8 * 6 };

static bool is_known(const mwm_output *output, mwm_table table, size_t column) {
    return !mwm_rows_of(output, table) || !isnan(mwm_value_of(output, table, column, 0));
}

static void put_table(mwm_writer *writer, const mwm_output *output, mwm_table table) {
    const mwm_columns *columns = mwm_columns_of(table);
    const size_t rows = mwm_rows_of(output, table);
    mwm_put_text(writer, columns->name);
    int64_t known = 0;
    for (size_t column = 0; column < columns->count; column++)
        known += is_known(output, table, column);
    mwm_put_whole(writer, known);
    mwm_put_whole(writer, (int64_t)rows);
    for (size_t column = 0; column < columns->count; column++) {
        if (!is_known(output, table, column)) continue;
        mwm_put_text(writer, columns->quantities[column].name);
        for (size_t row = 0; row < rows; row++)
            mwm_put_reals(writer, &(double){mwm_value_of(output, table, column, row)}, 1);
    }
}

/* As a table of one row, since earlier states have none. */
static void put_frame(mwm_writer *writer, mwm_last_frame frame) {
    mwm_put_text(writer, "frame");
    mwm_put_whole(writer, 2);
    mwm_put_whole(writer, 1);
    mwm_put_text(writer, "stage");
    mwm_put_reals(writer, &(double){(double)frame.stage}, 1);
    mwm_put_text(writer, "step");
    mwm_put_reals(writer, &(double){(double)frame.step}, 1);
}

static void set_frame(mwm_reader *reader, mwm_last_frame *frame, const char *column, double value) {
    mwm_require(reader, value >= -1 && value <= 0x1p62);
    if (!reader->failed && strcmp(column, "stage") == 0) frame->stage = (int64_t)value;
    if (!reader->failed && strcmp(column, "step") == 0) frame->step = (int64_t)value;
}

/* A table or a column that we do not know is passed over. first: the next table that may come. */
static cspmwm_status get_table(mwm_reader *reader, mwm_state *state, int *first) {
    mwm_output *output = &state->output;
    char name[MWM_TEXT];
    mwm_get_text(reader, name);
    const bool is_frame = strcmp(name, "frame") == 0;
    int table = *first;
    while (table < MWM_TABLES && strcmp(mwm_columns_of((mwm_table)table)->name, name) != 0) table++;
    const bool known = table < MWM_TABLES && table != MWM_PER_ATOM;
    const size_t columns = mwm_get_count(reader, 8), rows = mwm_get_count(reader, 8);
    if (known && mwm_make_rows(output, (mwm_table)table, rows)) return CSPMWM_ERROR_MEMORY;
    if (known) *first = table + 1;
    for (size_t k = 0; k < columns && !reader->failed; k++) {
        mwm_get_text(reader, name);
        const size_t column = known ? mwm_find_column((mwm_table)table, name) : 0;
        const bool kept = known && column < mwm_columns_of((mwm_table)table)->count;
        for (size_t row = 0; row < rows && !reader->failed; row++) {
            const double value = mwm_get_real(reader);
            if (is_frame) set_frame(reader, &state->frame, name, value);
            if (kept)
                mwm_require(reader, mwm_set_value(output, (mwm_table)table, column, row, value));
        }
    }
    return CSPMWM_OK;
}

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
        const cspmwm_grain *grain = &known->table.grains[k];
        mwm_put_whole(writer, grain->id);
        mwm_put_whole(writer, grain->atoms);
        mwm_put_reals(writer, grain->orientation, 4);
    }
}

static cspmwm_status get_grains(mwm_reader *reader, mwm_known_grains *known) {
    known->numbers = mwm_get_whole(reader, 0, INT64_MAX / 2);
    const size_t count = mwm_get_count(reader, SAVED_GRAIN);
    cspmwm_grain *all = known->table.grains = calloc(count + 1, sizeof *all);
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
    /* The frame's takes the place of the atoms'. */
    mwm_put_whole(writer, MWM_TABLES);
    put_frame(writer, state->frame);
    for (int table = 0; table < MWM_TABLES; table++)
        if (table != MWM_PER_ATOM) put_table(writer, &state->output, (mwm_table)table);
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
    cspmwm_status status = CSPMWM_OK;
    int first = 0;
    for (size_t left = mwm_get_count(reader, 24); !status && left && !reader->failed; left--)
        status = get_table(reader, state, &first);
    if (!status) status = get_tracks(reader, &state->tracks);
    if (!status) status = get_grains(reader, &state->tracks.grains);
    records->apart = mwm_get_flag(reader);
    records->inside = mwm_get_part(reader, (size_t)(reader->end - reader->next));
    return status;
}
