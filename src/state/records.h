/* One atom's saved record. Every format and way of storing it is brought into this form. */
#ifndef MWM_STATE_RECORDS_H
#define MWM_STATE_RECORDS_H

#include "bytes.h"
#include "domains/division.h"

/* Places among a record's values. */
enum {
    MWM_MARK,
    MWM_LAST,
    MWM_LAG = MWM_LAST + 3,
    MWM_SAMPLES = MWM_LAG + 3,
    MWM_OUTPUTS,
    MWM_MOST_VALUES = 32
};

typedef struct {
    int64_t id;
    double place[3]; /* where the atom was: in cell coordinates, less the cell's origin */
    double values[MWM_MOST_VALUES];
} mwm_record;

mwm_record mwm_record_of(const mwm_division *division, const mwm_records *records, size_t atom);
void mwm_give_record(const mwm_record *record, mwm_records *records, size_t atom);
void mwm_forget_outputs(mwm_record *record);
/* Whether an atom can have had it. */
bool mwm_is_sound_record(const mwm_record *record);

/* The ID, the place as three floats, a bit for each value that is not 0, and those values. */
void mwm_put_record(mwm_writer *writer, const mwm_record *record);
mwm_record mwm_get_record(mwm_reader *reader);

/* From the numbers of mwm_export_records. False if they are damaged. */
bool mwm_import_record(const double *numbers, size_t width, mwm_record *record);

#endif
