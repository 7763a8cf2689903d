/* The results by name. See also cspmwm_host.h. */
#ifndef MWM_DEFECTS_QUANTITIES_H
#define MWM_DEFECTS_QUANTITIES_H

#include "cspmwm_host.h"

/* Makes them NAN, and the step -1. */
void mwm_forget_totals(mwm_output *output);
/* Gives a table of a trimmed output this many rows of zeros. The totals are forgotten, so that
 * those which a saved state lacks do not pass for an answer. */
cspmwm_status mwm_make_rows(mwm_output *output, mwm_table table, size_t rows);
/* The reverse of mwm_value_of, for tables in their order. False if no output holds such a value. */
bool mwm_set_value(mwm_output *output, mwm_table table, size_t column, size_t row, double value);

#endif
