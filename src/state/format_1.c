/* Reads format 1. It has neither a length nor a checksum, so damage shows only where it makes a
 * value impossible. */
#include "formats.h"

#include "saved_tables.h"
#include "tables/table.h"

#include <float.h>
#include <string.h>

/* Columns of its tables and records, and the bytes of a track. */
enum { GLOBAL = 11, CLUSTER = 17, POINT = 5, PLAIN_OUTPUTS = 2, OUTPUTS = 6, TRACK = 240 };
/* Places among the numbers of a record. */
enum { ID, STAMP, VALUES };

static cspmwm_status get_rows(mwm_reader *reader, mwm_output *output, mwm_table_id id,
                              size_t columns) {
    const mwm_quantities *quantities = mwm_quantities_of(id);
    mwm_table *table = &output->tables[id];
    table->rows = id == MWM_TOTALS ? 1 : mwm_get_count(reader, 8 * columns);
    /* The host can tell the step, so that gets a column too. */
    for (size_t k = 0; k < quantities->count; k++)
        if ((k < columns || k == mwm_find_column(id, "step")) &&
            mwm_add_column(table, k, (mwm_number)quantities->all[k].type))
            return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < table->rows * columns; k++)
        mwm_require(reader,
                    mwm_set_entry(&table->columns[k % columns], k / columns, mwm_get_real(reader)));
    return CSPMWM_OK;
}

static cspmwm_status get_tracks(mwm_reader *reader, mwm_tracks *tracks) {
    if (mwm_make_tracks(tracks, mwm_get_count(reader, TRACK))) return CSPMWM_ERROR_MEMORY;
    const cspmwm_system system = mwm_system_in(&tracks->shape);
    mwm_cell cell;
    mwm_require(reader, !tracks->count || !mwm_cell_as_given(&system, &cell));
    for (uint32_t k = 0; k < tracks->count && !reader->failed; k++) {
        mwm_track *track = &tracks->tracks[k];
        double center[3];
        track->contents = mwm_get_contents(reader);
        track->contents.has_line = mwm_get_real(reader) > 0;
        track->contents.radius = (float)mwm_max(mwm_min(mwm_get_real(reader), FLT_MAX), -1);
        mwm_get_reals(reader, center, 3);
        mwm_get_reals(reader, track->at, 3);
        track->state = (uint8_t)mwm_get_whole(reader, 0, MWM_MISSING);
        track->waited = (uint8_t)mwm_get_whole(reader, 0, UINT8_MAX);
        track->pending = k;
        tracks->pending[k] = mwm_get_event(reader);
        /* The origin was not saved, but every track's two centres differ by it. */
        mwm_cell_coordinates(&cell, center, center);
        for (int d = 0; d < 3; d++) {
            const double origin = center[d] - track->at[d];
            mwm_require(reader,
                        !k || fabs(origin - tracks->origin[d]) < 1e-6 * (1 + fabs(center[d])));
            if (!k) tracks->origin[d] = origin;
        }
    }
    tracks->numbers = mwm_get_whole(reader, 0, INT64_MAX);
    return CSPMWM_OK;
}

/* An atom that came after the last sample has zeros, and no stamp. */
static bool convert(const double *numbers, size_t width, double stamp, mwm_record *record) {
    const double id = numbers[ID];
    if (!(id >= 0 && id <= 0x1p53 && id == floor(id))) return false;
    *record = (mwm_record){.id = (int64_t)id};
    if (numbers[STAMP] == stamp)
        memcpy(record->values, numbers + VALUES, (width - VALUES) * sizeof *numbers);
    else
        mwm_forget_outputs(record);
    return (numbers[STAMP] == stamp || numbers[STAMP] == 0) && mwm_is_sound_record(record);
}

bool mwm_import_record_1(const double *numbers, size_t width, double stamp, const double origin[3],
                         mwm_record *record) {
    const size_t head = VALUES + MWM_OUTPUTS;
    if ((width != head + PLAIN_OUTPUTS && width != head + OUTPUTS) ||
        !convert(numbers, width, stamp, record))
        return false;
    mwm_subtract(record->values + MWM_LAST, origin, record->place);
    return true;
}

static void get_records(mwm_reader *reader, bool identified, mwm_found_records *records) {
    const size_t width = VALUES + MWM_OUTPUTS + (identified ? OUTPUTS : PLAIN_OUTPUTS);
    const size_t count = mwm_get_count(reader, 8);
    mwm_require(reader, count % (width + 3) == 0);
    records->partial = count > 0;
    for (size_t k = 0; k < count / (width + 3) && !reader->failed; k++) {
        double numbers[VALUES + MWM_OUTPUTS + OUTPUTS];
        mwm_record record = {0};
        mwm_get_reals(reader, numbers, width);
        mwm_require(reader, convert(numbers, width, records->stamp, &record));
        mwm_get_reals(reader, record.place, 3);
        mwm_require(reader, mwm_is_sound_record(&record));
        records->partial &= record.values[MWM_MARK] > 0;
        if (!reader->failed) mwm_put_record(&records->converted, &record);
    }
    records->apart = count == 0;
}

cspmwm_status mwm_get_state_1(mwm_reader *reader, mwm_state *state, mwm_found_records *records) {
    mwm_get_text(reader, state->settings);
    for (const char *c = state->settings; *c; c++) mwm_require(reader, *c >= ' ' && *c <= '~');
    mwm_get_progress(reader, &state->progress);
    records->stamp = mwm_get_real(reader);
    mwm_require(reader, records->stamp >= 1 && records->stamp == floor(records->stamp));
    mwm_get_shape(reader, &state->sampled);
    mwm_get_shape(reader, &state->tracks.shape);
    cspmwm_status status = get_rows(reader, &state->output, MWM_TOTALS, GLOBAL);
    if (!status) status = get_rows(reader, &state->output, MWM_CLUSTERS, CLUSTER);
    if (!status) status = get_rows(reader, &state->output, MWM_POINTS, POINT);
    if (!status) status = get_tracks(reader, &state->tracks);
    if (!status) get_records(reader, strstr(state->settings, "identify yes") != NULL, records);
    state->step = -1;
    mwm_set_step(&state->output, -1);
    mwm_infer_atom_columns(&state->output);
    return status;
}
