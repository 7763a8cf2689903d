/* Sums under keys that come again and again. */
#include "tally.h"

#include "base/threads.h"

#include <stdlib.h>
#include <string.h>

static int64_t *row_at(const mwm_array *rows, size_t place, size_t size) {
    return (int64_t *)((char *)rows->memory.data + place * size);
}

void *mwm_row_for(mwm_keyed_sums *tally, int64_t first, int64_t second) {
    const uint64_t mix = 0x9e3779b97f4a7c15U,
                   hash = ((uint64_t)first * mix + (uint64_t)second) * mix;
    uint32_t *recent = &tally->recent[(hash >> 40) % MWM_RECENT_ROWS];
    int64_t *row = *recent ? row_at(&tally->rows, *recent - 1, tally->size) : NULL;
    if (row && row[0] == first && row[1] == second) return row;
    if (!mwm_make_room(&tally->rows, tally->rows.count + 1, tally->size)) return NULL;
    row = row_at(&tally->rows, tally->rows.count++, tally->size);
    memset(row, 0, tally->size);
    row[0] = first;
    row[1] = second;
    *recent = (uint32_t)tally->rows.count;
    return row;
}

enum { PIECE = 16384 };

typedef struct {
    mwm_keyed_sums *parts;
    mwm_tally_task task;
    const void *context;
} job;

static cspmwm_status tally_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    return j->task(j->context, &j->parts[thread], begin, end) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_tally_items(mwm_array *rows, size_t size, int threads, size_t count,
                              mwm_tally_task task, const void *context) {
    mwm_keyed_sums *parts = calloc((size_t)threads, sizeof *parts);
    if (!parts) return CSPMWM_ERROR_MEMORY;
    for (int thread = 0; thread < threads; thread++) parts[thread].size = size;
    cspmwm_status status =
        mwm_parallel(threads, count, PIECE, tally_piece, &(job){parts, task, context});
    for (mwm_keyed_sums *part = parts; part < parts + threads; part++)
        if (!mwm_absorb(rows, &part->rows, size)) status = CSPMWM_ERROR_MEMORY;
    free(parts);
    return status;
}

static int by_key(const void *first, const void *second) {
    const int64_t *a = first, *b = second;
    return a[0] != b[0] ? MWM_ORDER(a[0], b[0]) : MWM_ORDER(a[1], b[1]);
}

void mwm_combine_rows(mwm_array *rows, size_t size, void (*add)(void *sum, const void *row)) {
    mwm_sort(rows, size, by_key);
    size_t kept = 0;
    for (size_t k = 0; k < rows->count; k++) {
        const int64_t *row = row_at(rows, k, size);
        if (kept && !by_key(row_at(rows, kept - 1, size), row))
            add(row_at(rows, kept - 1, size), row);
        else
            memmove(row_at(rows, kept++, size), row, size);
    }
    rows->count = kept;
}
