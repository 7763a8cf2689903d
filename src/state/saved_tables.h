/* An output's tables in a saved state. */
#ifndef MWM_STATE_SAVED_TABLES_H
#define MWM_STATE_SAVED_TABLES_H

#include "bytes.h"

/* As format 2 has them, with the state's frame. */
void mwm_put_tables(mwm_writer *writer, const mwm_state *state);
cspmwm_status mwm_get_tables(mwm_reader *reader, mwm_state *state);

/* For a state that does not tell which results its atoms have. */
void mwm_infer_atom_columns(mwm_output *output);

/* Whether the tables agree with the totals and with each other. */
bool mwm_is_sound_output(const mwm_output *output);

#endif
