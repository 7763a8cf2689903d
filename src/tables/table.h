/* Columns of numbers. See also cspmwm_host.h. */
#ifndef MWM_TABLES_TABLE_H
#define MWM_TABLES_TABLE_H

#include "cspmwm_host.h"

/* Gives the table its k-th column, of zeros, in place of any that it has. */
cspmwm_status mwm_add_column(mwm_table *table, size_t k, mwm_number type);
/* The same with these values, which it takes over. */
void mwm_adopt_column(mwm_table *table, size_t k, mwm_number type, void *values);

/* Leaves its columns known. */
void mwm_drop_rows(mwm_table *table);
void mwm_table_free(mwm_table *table);

#endif
