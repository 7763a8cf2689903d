/* Columns of numbers. A host may lay out one of its own, so no value is taken to be aligned. */
#include "table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef union {
    double real;
    int64_t large;
    int32_t medium;
    int8_t small;
} number;

size_t mwm_size_of(mwm_number type) { return type == MWM_INT8 ? 1 : type == MWM_INT32 ? 4 : 8; }

double mwm_entry(const mwm_column *column, size_t row) {
    if (!column->known) return NAN;
    const char *place = (const char *)column->values + row * column->stride;
    number n;
    switch (column->type) {
    case MWM_INT8: memcpy(&n, place, sizeof n.small); return n.small;
    case MWM_INT32: memcpy(&n, place, sizeof n.medium); return n.medium;
    case MWM_INT64: memcpy(&n, place, sizeof n.large); return (double)n.large;
    default: memcpy(&n, place, sizeof n.real); return n.real;
    }
}

static bool holds(mwm_number type, double value) {
    static const double largest[] = {
        [MWM_COUNT] = 0x1p62, [MWM_INT64] = 0x1p53, [MWM_INT32] = INT32_MAX, [MWM_INT8] = INT8_MAX};
    return type == MWM_FLOAT64 || (fabs(value) <= largest[type] && value == (double)(int64_t)value);
}

bool mwm_set_entry(const mwm_column *column, size_t row, double value) {
    if (!column->known || !holds((mwm_number)column->type, value)) return false;
    char *place = (char *)column->values + row * column->stride;
    switch (column->type) {
    case MWM_INT8: memcpy(place, &(int8_t){(int8_t)value}, 1); break;
    case MWM_INT32: memcpy(place, &(int32_t){(int32_t)value}, 4); break;
    case MWM_INT64: memcpy(place, &(int64_t){(int64_t)value}, 8); break;
    default: memcpy(place, &value, 8);
    }
    return true;
}

void mwm_adopt_column(mwm_table *table, size_t k, mwm_number type, void *values) {
    free(table->columns[k].values);
    table->columns[k] = (mwm_column){values, (uint32_t)mwm_size_of(type), (uint8_t)type, true};
}

cspmwm_status mwm_add_column(mwm_table *table, size_t k, mwm_number type) {
    void *values = calloc(table->rows + 1, mwm_size_of(type));
    if (values) mwm_adopt_column(table, k, type, values);
    return values ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

void mwm_drop_rows(mwm_table *table) {
    for (size_t k = 0; k < MWM_MOST_COLUMNS; k++) {
        free(table->columns[k].values);
        table->columns[k].values = NULL;
    }
    table->rows = 0;
}

void mwm_table_free(mwm_table *table) {
    mwm_drop_rows(table);
    *table = (mwm_table){0};
}
