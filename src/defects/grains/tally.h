/* Sums under keys that come again and again. */
#ifndef MWM_DEFECTS_TALLY_H
#define MWM_DEFECTS_TALLY_H

#include "domains/messages.h"

enum { MWM_RECENT_ROWS = 4096 };

/* One thread's. Each row starts with its key, an int64_t[2]. */
typedef struct {
    size_t size; /* of a row */
    mwm_array rows;
    uint32_t recent[MWM_RECENT_ROWS]; /* rows, each plus one, by a hash of their keys */
} mwm_keyed_sums;

/* A row with this key to add to, or NULL if memory ran out. A new one is zero. */
void *mwm_row_for(mwm_keyed_sums *tally, int64_t first, int64_t second);

/* Adds the items from begin to end. False if memory ran out. */
typedef bool (*mwm_tally_task)(const void *context, mwm_keyed_sums *tally, size_t begin,
                               size_t end);
/* Shares count items among threads, and appends the rows of all. */
cspmwm_status mwm_tally_items(mwm_array *rows, size_t size, int threads, size_t count,
                              mwm_tally_task task, const void *context);
#define MWM_TALLY(rows, ...) mwm_tally_items(&(rows)->any, MWM_ITEM_SIZE(rows), __VA_ARGS__)

/* Leaves one row for each key, in their order. add: of two with one key. */
void mwm_combine_rows(mwm_array *rows, size_t size, void (*add)(void *sum, const void *row));
#define MWM_COMBINE(rows, add) mwm_combine_rows(&(rows)->any, MWM_ITEM_SIZE(rows), add)

#endif
