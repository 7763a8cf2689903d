/* Formats 2 and 3, field by field. The second only adds the phases. */
#include "formats.h"

#include "saved_tables.h"
#include "structures/known.h"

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

static void put_cell(mwm_writer *writer, const mwm_learned_cell *cell) {
    mwm_put_reals(writer, &cell->unit, 1);
    for (int k = 0; k < 3; k++) mwm_put_reals(writer, cell->cell[k], 3);
    for (int k = 0; k < 3; k++) mwm_put_reals(writer, cell->conventional[k], 3);
    for (int k = 0; k < MWM_MOST_TYPES; k++) mwm_put_whole(writer, cell->types[k]);
    mwm_put_whole(writer, cell->site_count);
    for (const mwm_basis_site *site = cell->basis; site < cell->basis + cell->site_count; site++) {
        mwm_put_reals(writer, site->at, 3);
        mwm_put_whole(writer, site->type);
        mwm_put_whole(writer, site->accepts);
    }
}

static void get_cell(mwm_reader *reader, mwm_learned_cell *cell) {
    cell->unit = mwm_get_real(reader);
    mwm_require(reader, cell->unit > 0);
    for (int k = 0; k < 3; k++) mwm_get_reals(reader, cell->cell[k], 3);
    for (int k = 0; k < 3; k++) mwm_get_reals(reader, cell->conventional[k], 3);
    for (int k = 0; k < MWM_MOST_TYPES; k++)
        cell->types[k] = (uint16_t)mwm_get_whole(reader, 0, UINT16_MAX);
    cell->site_count = (int)mwm_get_whole(reader, 1, MWM_MOST_SITES);
    for (mwm_basis_site *site = cell->basis; site < cell->basis + cell->site_count; site++) {
        mwm_get_reals(reader, site->at, 3);
        site->type = (uint16_t)mwm_get_whole(reader, 0, UINT16_MAX);
        site->accepts = (uint8_t)mwm_get_whole(reader, 0, UINT8_MAX);
    }
}

static void put_phases(mwm_writer *writer, const mwm_tracks *tracks) {
    mwm_put_whole(writer, (int64_t)tracks->phases.count);
    for (size_t k = 0; k < tracks->phases.count; k++) put_cell(writer, &tracks->phases.cells[k]);
    mwm_put_whole(writer, tracks->phases.commonest);
    for (size_t k = 0; k < tracks->grains.table.count; k++)
        mwm_put_whole(writer, tracks->grains.table.grains[k].phase);
}

static cspmwm_status get_phases(mwm_reader *reader, mwm_tracks *tracks) {
    mwm_known_phases *phases = &tracks->phases;
    const int64_t count = mwm_get_whole(reader, 0, MWM_MOST_LEARNED),
                  last = CSPMWM_PHASES + count - 1;
    phases->cells = calloc((size_t)count + 1, sizeof *phases->cells);
    if (!phases->cells) return CSPMWM_ERROR_MEMORY;
    for (; phases->count < (size_t)count; phases->count++)
        get_cell(reader, &phases->cells[phases->count]);
    phases->commonest = (int)mwm_get_whole(reader, 0, last);
    for (size_t k = 0; k < tracks->grains.table.count; k++)
        tracks->grains.table.grains[k].phase = mwm_get_whole(reader, 0, last);
    if (reader->failed || !count) return CSPMWM_OK;
    mwm_structures known = {0};
    const cspmwm_status status = mwm_recall_structures(&known, phases);
    mwm_structures_release(&known);
    mwm_require(reader, !status);
    return status == CSPMWM_ERROR_MEMORY ? status : CSPMWM_OK;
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
    put_phases(writer, &state->tracks);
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
    if (!status && state->format > 2) status = get_phases(reader, &state->tracks);
    records->apart = mwm_get_flag(reader);
    records->inside = mwm_get_part(reader, (size_t)(reader->end - reader->next));
    return status;
}
