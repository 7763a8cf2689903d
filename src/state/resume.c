/* Reads a saved state, trusts none of it, and gives the atoms their records. */
#include "adoption.h"
#include "defects/clusters/flags.h"
#include "formats.h"
#include "saved_tables.h"

#include <string.h>

/* Leaves the reader with what lies between the head and the last checksum. */
static void open_checked(mwm_reader *reader, const uint8_t *first, mwm_state *state) {
    const size_t total = (size_t)mwm_get_whole(reader, 0, INT64_MAX);
    mwm_get_text(reader, state->file);
    uint64_t sum = mwm_checksum(MWM_FIRST_CHECKSUM, first, (size_t)(reader->next - first));
    mwm_require(reader, mwm_get(reader, 8) == sum);
    if (reader->failed) state->file[0] = 0;
    const mwm_reader body = mwm_get_part(reader, total - (size_t)(reader->next - first) - 8);
    sum = mwm_checksum(MWM_FIRST_CHECKSUM, first, (size_t)(reader->next - first));
    mwm_require(reader, mwm_get(reader, 8) == sum);
    if (!reader->failed) *reader = body;
}

static bool is_cell(const mwm_shape *shape) {
    const cspmwm_system system = mwm_system_in(shape);
    mwm_cell cell;
    return !mwm_cell_as_given(&system, &cell);
}

static bool are_sound_tracks(const mwm_tracks *tracks) {
    bool sound = tracks->numbers < INT64_MAX / 2 && (!tracks->count || is_cell(&tracks->shape));
    for (size_t k = 0; k < tracks->count; k++) {
        const mwm_contents *c = &tracks->tracks[k].contents;
        sound &= c->number > (k ? tracks->tracks[k - 1].contents.number : 0) &&
                 c->number <= tracks->numbers && c->radius >= 0;
    }
    return sound;
}

static bool import_record(const mwm_division *division, const mwm_saved *saved, int64_t format,
                          double stamp, size_t slot, mwm_record *record) {
    size_t width = 0;
    const double *numbers = saved->record(saved->context, slot, &width);
    if (!numbers) return false;
    return format == 1 ? mwm_import_record_1(numbers, width, stamp, division->origin, record)
                       : mwm_import_record(numbers, width, record);
}

/* Deleting an atom moves the last one into its slot, but not its record. So the records of the
 * owned atoms are those of their slots, and of the slots after them. Returns whether all are whole.
 */
static bool collect_records(const mwm_division *division, const mwm_saved *saved, int64_t format,
                            const mwm_records *records, mwm_found_records *found) {
    const mwm_atoms *atoms = &records->atoms;
    mwm_record record;
    const bool deleted =
        import_record(division, saved, format, found->stamp, atoms->count, &record) &&
        record.id > 0;
    size_t slot = 0;
    for (; import_record(division, saved, format, found->stamp, slot, &record); slot++) {
        if (slot >= atoms->count && record.id == 0) break;
        /* Format 1 has no place, but these atoms cannot have been moved or renumbered. */
        if (format == 1 && !deleted && slot < atoms->count && record.id == mwm_id_of(atoms, slot))
            memcpy(record.place, mwm_record_of(division, records, slot).place, sizeof record.place);
        if (record.id > 0) mwm_put_record(&found->converted, &record);
    }
    /* Format 1 stores nothing of a large crystal with no defect, between windows. */
    size_t width = 0;
    return slot >= atoms->count || (format == 1 && !saved->record(saved->context, 0, &width));
}

static cspmwm_status read_all(const mwm_division *division, const mwm_saved *saved,
                              mwm_state *state, const mwm_records *records,
                              mwm_found_records *found, bool *sound) {
    const uint8_t *first = saved->bytes;
    mwm_reader reader = {first, first + saved->size, false};
    mwm_get(&reader, 8);
    if (state->format > 1) open_checked(&reader, first, state);
    const cspmwm_status status = state->format > 1 ? mwm_get_state(&reader, state, found)
                                                   : mwm_get_state_1(&reader, state, found);
    if (status) return status;
    *sound = !reader.failed && is_cell(&state->sampled) && mwm_is_sound_output(&state->output) &&
             are_sound_tracks(&state->tracks);
    if (*sound && found->apart)
        *sound = collect_records(division, saved, state->format, records, found);
    const mwm_bytes *converted = &found->converted.bytes;
    if (converted->count) {
        first = converted->items;
        found->inside = (mwm_reader){first, first + converted->count, false};
    }
    for (reader = found->inside; *sound && reader.next < reader.end; *sound = !reader.failed)
        mwm_get_record(&reader);
    double damaged = !*sound;
    if (found->converted.failed) return CSPMWM_ERROR_MEMORY;
    mwm_max_over(&division->processes, &damaged, 1);
    *sound = damaged == 0;
    return CSPMWM_OK;
}

cspmwm_status mwm_resume(const mwm_processes *processes, const mwm_domain *domain,
                         const mwm_saved *saved, const char *settings, mwm_state *state,
                         mwm_records *records, mwm_resumption *outcome) {
    const uint8_t *first = saved->bytes;
    *state = (mwm_state){0};
    state->format = (int64_t)mwm_get(&(mwm_reader){first, first + saved->size, false}, 8);
    *outcome = state->format > MWM_FORMAT ? MWM_OTHER_FORMAT : MWM_DAMAGED;
    if (state->format < 1 || state->format > MWM_FORMAT) return CSPMWM_OK;

    mwm_division division = {.processes = *processes};
    mwm_found_records found = {0};
    bool sound = false, adopted = false;
    cspmwm_status status = mwm_enter_domain(&division, domain, 1);
    if (!status) status = read_all(&division, saved, state, records, &found, &sound);
    if (!status && sound && strcmp(state->settings, settings) != 0) {
        *outcome = MWM_OTHER_SETTINGS;
    } else if (!status && sound) {
        status = mwm_adopt_records(&division, found.inside, found.partial,
                                   mwm_total(&state->output, "spacing"), records, &adopted);
        *outcome = adopted ? MWM_RESUMED : MWM_OTHER_ATOMS;
    }
    MWM_CLEAR(&found.converted.bytes);
    if (status || !sound) {
        mwm_output_free(&state->output);
        mwm_tracks_free(&state->tracks);
    }
    return status;
}
