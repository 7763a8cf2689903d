/* One atom's saved record. */
#include "records.h"

#include "defects/clusters/flags.h"

#include <float.h>
#include <string.h>

/* Places among the numbers of a record that is stored apart. Its values follow. */
enum { CHECKSUM, ID, PLACE, VALUES = PLACE + 3 };
/* The column of an atom's grain, which the next output needs also after one that was missed. */
enum { GRAIN = MWM_OUTPUTS + 6 };

mwm_record mwm_record_of(const mwm_division *division, const mwm_records *records, size_t atom) {
    mwm_record record = {.id = mwm_id_of(&records->atoms, atom)};
    mwm_cell_coordinates(&division->cell, records->atoms.positions + 3 * atom, record.place);
    mwm_subtract(record.place, division->origin, record.place);
    record.values[MWM_MARK] = (double)records->marks[atom];
    if (records->averages) {
        const cspmwm_average *average = &records->averages[atom];
        memcpy(record.values + MWM_LAST, average->last, sizeof average->last);
        memcpy(record.values + MWM_LAG, average->lag, sizeof average->lag);
        record.values[MWM_SAMPLES] = average->samples;
    }
    for (size_t k = 0; !records->blank && k < records->columns; k++)
        record.values[MWM_OUTPUTS + k] = mwm_entry(&records->outputs[k], atom);
    if (records->blank) record.values[GRAIN] = (double)records->grains[atom];
    return record;
}

void mwm_give_record(const mwm_record *record, mwm_records *records, size_t atom) {
    cspmwm_average *average = &records->averages[atom];
    records->marks[atom] = (int64_t)record->values[MWM_MARK];
    records->grains[atom] = (int64_t)mwm_min(mwm_max(record->values[GRAIN], 0), 0x1p53);
    memcpy(average->last, record->values + MWM_LAST, sizeof average->last);
    memcpy(average->lag, record->values + MWM_LAG, sizeof average->lag);
    average->samples = record->values[MWM_SAMPLES];
    for (size_t k = 0; k < records->columns; k++)
        mwm_set_entry(&records->outputs[k], atom, record->values[MWM_OUTPUTS + k]);
}

void mwm_forget_outputs(mwm_record *record) {
    for (size_t k = 0; k < mwm_quantities_of(MWM_ATOMS)->count; k++)
        record->values[MWM_OUTPUTS + k] = MWM_NO_ANSWER;
}

static bool is_count(double value) {
    return value >= 0 && value <= 0x1p53 && value == floor(value);
}

bool mwm_is_sound_record(const mwm_record *record) {
    const double *values = record->values;
    bool sound = record->id >= 0 && is_count(values[MWM_MARK]) && is_count(values[MWM_SAMPLES]);
    for (int d = 0; d < 3; d++) sound &= fabs(record->place[d]) <= FLT_MAX;
    for (int k = 0; k < MWM_MOST_VALUES; k++) sound &= fabs(values[k]) <= FLT_MAX;
    return sound;
}

void mwm_put_record(mwm_writer *writer, const mwm_record *record) {
    mwm_put_whole(writer, record->id);
    for (int d = 0; d < 3; d++) {
        const float place = (float)record->place[d];
        uint32_t word = 0;
        memcpy(&word, &place, sizeof word);
        mwm_put(writer, word, sizeof word);
    }
    uint32_t present = 0;
    for (int k = 0; k < MWM_MOST_VALUES; k++) present |= (uint32_t)(record->values[k] != 0) << k;
    mwm_put(writer, present, sizeof present);
    for (; present; present &= present - 1)
        mwm_put_reals(writer, &record->values[__builtin_ctz(present)], 1);
}

mwm_record mwm_get_record(mwm_reader *reader) {
    mwm_record record = {.id = mwm_get_whole(reader, 0, INT64_MAX)};
    for (int d = 0; d < 3; d++) {
        const uint32_t word = (uint32_t)mwm_get(reader, sizeof word);
        float place = 0;
        memcpy(&place, &word, sizeof place);
        record.place[d] = place;
    }
    for (uint64_t present = mwm_get(reader, sizeof(uint32_t)); present; present &= present - 1)
        record.values[__builtin_ctzll(present)] = mwm_get_real(reader);
    mwm_require(reader, mwm_is_sound_record(&record));
    return record;
}

size_t mwm_record_width(size_t columns) { return VALUES + MWM_OUTPUTS + columns; }

/* A whole number that a double holds exactly. */
static double checksum_of(const double *numbers, size_t width) {
    const uint64_t sum =
        mwm_checksum(MWM_FIRST_CHECKSUM, numbers + ID, (width - ID) * sizeof *numbers);
    return (double)(sum % (UINT64_C(1) << 52));
}

cspmwm_status mwm_export_records(const mwm_domain *domain, const mwm_records *records,
                                 double *numbers) {
    const size_t width = mwm_record_width(records->columns);
    mwm_division division = {0};
    const cspmwm_status status = mwm_enter_domain(&division, domain, 1);
    for (size_t atom = 0; !status && atom < records->atoms.count; atom++, numbers += width) {
        const mwm_record record = mwm_record_of(&division, records, atom);
        numbers[ID] = (double)record.id;
        memcpy(numbers + PLACE, record.place, sizeof record.place);
        memcpy(numbers + VALUES, record.values, (width - VALUES) * sizeof *numbers);
        numbers[CHECKSUM] = checksum_of(numbers, width);
    }
    return status;
}

bool mwm_import_record(const double *numbers, size_t width, mwm_record *record) {
    if (width < VALUES || width > VALUES + MWM_MOST_VALUES ||
        numbers[CHECKSUM] != checksum_of(numbers, width) || !is_count(numbers[ID]))
        return false;
    *record = (mwm_record){.id = (int64_t)numbers[ID]};
    memcpy(record->place, numbers + PLACE, sizeof record->place);
    memcpy(record->values, numbers + VALUES, (width - VALUES) * sizeof *numbers);
    return mwm_is_sound_record(record);
}
