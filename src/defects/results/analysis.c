/* The public functions that read an analysis by name. */
#include "analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *cspmwm_table_name(size_t k) {
    return k < MWM_TABLES ? mwm_quantities_of((mwm_table_id)k)->name : NULL;
}

/* MWM_TABLES if there is none. */
static mwm_table_id find_table(const char *name) {
    mwm_table_id id = 0;
    while (id < MWM_TABLES && strcmp(mwm_quantities_of(id)->name, name) != 0) id++;
    return id;
}

cspmwm_status cspmwm_total(const cspmwm_analysis *analysis, const char *name, double *value) {
    if (!analysis || !name || !value) return CSPMWM_ERROR_NULL;
    *value = mwm_total(&analysis->output, name);
    return mwm_column_of(&analysis->output, MWM_TOTALS, name)->known ? CSPMWM_OK
                                                                     : CSPMWM_ERROR_NAME;
}

cspmwm_status cspmwm_rows(const cspmwm_analysis *analysis, const char *table, size_t *rows) {
    if (!analysis || !table || !rows) return CSPMWM_ERROR_NULL;
    const mwm_table_id id = find_table(table);
    if (id == MWM_TABLES) return CSPMWM_ERROR_NAME;
    *rows = analysis->output.tables[id].rows;
    return CSPMWM_OK;
}

cspmwm_status cspmwm_column(const cspmwm_analysis *analysis, const char *table, const char *name,
                            double *values) {
    size_t rows = 0;
    const cspmwm_status status = cspmwm_rows(analysis, table, &rows);
    if (status) return status;
    if (!name || (rows && !values)) return CSPMWM_ERROR_NULL;
    const mwm_table_id id = find_table(table);
    const mwm_column *column = mwm_column_of(&analysis->output, id, name);
    if (!column->known) return CSPMWM_ERROR_NAME;
    for (size_t row = 0; row < rows; row++) {
        const double value = mwm_entry(column, row);
        values[row] = isnan(value) && id != MWM_TOTALS ? MWM_NO_ANSWER : value;
    }
    return CSPMWM_OK;
}

const char *cspmwm_column_name(const cspmwm_analysis *analysis, const char *table, size_t k,
                               bool *is_whole) {
    const mwm_table_id id = analysis && table ? find_table(table) : MWM_TABLES;
    for (size_t place = 0; id < MWM_TABLES && place < MWM_MOST_COLUMNS; place++) {
        const mwm_column *column = &analysis->output.tables[id].columns[place];
        if (!column->known || k-- > 0) continue;
        if (is_whole) *is_whole = column->type != MWM_FLOAT64;
        return mwm_quantities_of(id)->all[place].name;
    }
    return NULL;
}

cspmwm_status cspmwm_advise(const cspmwm_analysis *analysis, cspmwm_advice *advice) {
    if (!analysis || !advice) return CSPMWM_ERROR_NULL;
    *advice = analysis->output.advice;
    return CSPMWM_OK;
}

void cspmwm_analysis_free(cspmwm_analysis *analysis) {
    if (analysis) mwm_output_free(&analysis->output);
    free(analysis);
}
