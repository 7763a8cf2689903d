/* The formats of a saved state. docs/restart_format.md describes them. */
#ifndef MWM_STATE_FORMATS_H
#define MWM_STATE_FORMATS_H

#include "records.h"

/* Where a reader has found the records. */
typedef struct {
    bool apart;           /* they are stored with the atoms */
    bool partial;         /* only the defects have one */
    double stamp;         /* in format 1, that of the records that count */
    mwm_reader inside;    /* unless apart: here, in the form of mwm_put_record */
    mwm_writer converted; /* which holds them if they had another */
} mwm_found_records;

/* All of format 3 between its head and its records. */
void mwm_put_state(mwm_writer *writer, const mwm_state *state);

/* These start after the head. A damaged state makes the reader fail. */
cspmwm_status mwm_get_state(mwm_reader *reader, mwm_state *state, mwm_found_records *records);
cspmwm_status mwm_get_state_1(mwm_reader *reader, mwm_state *state, mwm_found_records *records);

/* A record of format 1 that was stored apart. Its place is that of the last sample. */
bool mwm_import_record_1(const double *numbers, size_t width, double stamp, const double origin[3],
                         mwm_record *record);

/* Parts that both formats share. */
void mwm_get_progress(mwm_reader *reader, mwm_progress *progress);
cspmwm_status mwm_make_tracks(mwm_tracks *tracks, size_t count);
mwm_contents mwm_get_contents(mwm_reader *reader);
mwm_event mwm_get_event(mwm_reader *reader);

#endif
