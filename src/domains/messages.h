/* Messages of plain records, through the host's table of operations. All are collective. */
#ifndef MWM_DOMAINS_MESSAGES_H
#define MWM_DOMAINS_MESSAGES_H

#include "base/array.h"
#include "cspmwm_host.h"

/* The table of a process that is alone. */
extern const mwm_processes mwm_one_process;

/* Whole numbers are exact up to 2^53. */
static inline void mwm_sum_over(const mwm_processes *processes, double *values, size_t count) {
    processes->reduce(processes->context, values, count, MWM_SUM);
}

static inline void mwm_max_over(const mwm_processes *processes, double *values, size_t count) {
    processes->reduce(processes->context, values, count, MWM_MAX);
}

/* An error of any process, on all. A lack of memory is returned at once. */
cspmwm_status mwm_agree(const mwm_processes *processes, cspmwm_status status);

/* Replaces the records by those of all processes, in order of rank. */
cspmwm_status mwm_share(const mwm_processes *processes, mwm_array *records, size_t size);
#define MWM_SHARE(processes, records) mwm_share(processes, &(records)->any, MWM_ITEM_SIZE(records))

/* The ranks that a process talks to, and how many records go each way. */
typedef struct {
    size_t count;
    int *ranks;
    size_t *out, *in;
} mwm_partners;

/* Room for this many, with no records. */
cspmwm_status mwm_partners_start(mwm_partners *partners, size_t count);
void mwm_partners_release(mwm_partners *partners);
/* Sets in, from the partners' out. total: of in. */
cspmwm_status mwm_swap_counts(const mwm_processes *processes, mwm_partners *partners,
                              size_t *total);
/* With counts that both sides know. */
cspmwm_status mwm_swap(const mwm_processes *processes, const mwm_partners *partners,
                       const void *from, void *to, size_t size);
/* Both in turn. Replaces the records, which are in order of partner, by those received. */
cspmwm_status mwm_trade(const mwm_processes *processes, mwm_partners *partners, mwm_array *records,
                        size_t size);
#define MWM_TRADE(processes, partners, records)                                                    \
    mwm_trade(processes, partners, &(records)->any, MWM_ITEM_SIZE(records))

/* Any rank, for a record. */
typedef int (*mwm_addresser)(const void *context, const void *record);

/* Replaces the records by those that are addressed to this process, in no fixed order. They travel
 * by way of others, in a step for each doubling of the processes, so none has to talk to all. */
cspmwm_status mwm_deliver(const mwm_processes *processes, mwm_array *records, size_t size,
                          mwm_addresser rank_of, const void *context);
#define MWM_DELIVER(processes, records, rank_of, context)                                          \
    mwm_deliver(processes, &(records)->any, MWM_ITEM_SIZE(records), rank_of, context)

#endif
