/* Sums under keys that come again and again. */
#ifndef MWM_DEFECTS_TALLY_H
#define MWM_DEFECTS_TALLY_H

#include "domains/messages.h"

enum { MWM_RECENT_ROWS = 4096 };

/* Each row starts with its key, an int64_t[2]. Set the first two, and leave the rest zero. */
typedef struct {
    size_t size;                             /* of a row */
    void (*add)(void *sum, const void *row); /* of two with one key */
    mwm_array rows;
    uint32_t recent[MWM_RECENT_ROWS]; /* rows, each plus one, by a hash of their keys */
} mwm_keyed_sums;

/* A row with this key to add to, or NULL if memory ran out. A new one is zero. */
void *mwm_row_for(mwm_keyed_sums *tally, int64_t first, int64_t second);

/* Adds the items from begin to end. False if memory ran out. */
typedef bool (*mwm_tally_task)(const void *context, mwm_keyed_sums *tally, size_t begin,
                               size_t end);
/* Shares count items among threads, and appends the rows of all. */
cspmwm_status mwm_tally_items(mwm_keyed_sums *tally, int threads, size_t count, mwm_tally_task task,
                              const void *context);

/* Leaves one row for each key, in their order. */
void mwm_combine_rows(mwm_array *rows, size_t size, void (*add)(void *sum, const void *row));

/* Collective. Leaves the combined rows of all processes. */
cspmwm_status mwm_share_sums(const mwm_processes *processes, mwm_keyed_sums *tally);

#endif
