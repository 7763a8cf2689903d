/* Messages of plain records, through the host's table of operations. */
#include "messages.h"

#include <stdlib.h>
#include <string.h>

static void reduce_alone(void *context, double *values, size_t count, mwm_reduction how) {
    (void)context, (void)values, (void)count, (void)how;
}

static bool gather_alone(void *context, const void *from, void *to, const size_t *counts,
                         size_t size) {
    (void)context;
    memcpy(to, from, (counts ? counts[0] : 1) * size);
    return true;
}

static bool exchange_alone(void *context, const int *partners, size_t partner_count,
                           const void *from, const size_t *out, void *to, const size_t *in,
                           size_t size) {
    (void)partners, (void)in;
    return !partner_count || !out[0] || gather_alone(context, from, to, out, size);
}

const mwm_processes mwm_one_process = {0, 1, NULL, reduce_alone, gather_alone, exchange_alone};

cspmwm_status mwm_agree(const mwm_processes *processes, cspmwm_status status) {
    if (status == CSPMWM_ERROR_MEMORY) return status;
    double worst = status;
    mwm_max_over(processes, &worst, 1);
    return (cspmwm_status)worst;
}

cspmwm_status mwm_share(const mwm_processes *processes, mwm_array *records, size_t size) {
    if (processes->count == 1) return CSPMWM_OK;
    size_t *counts = malloc((size_t)processes->count * sizeof *counts);
    mwm_array all = {0};
    bool done = counts && processes->gather(processes->context, &records->count, counts, NULL,
                                            sizeof *counts);
    for (int rank = 0; done && rank < processes->count; rank++) all.count += counts[rank];
    if (done && all.count)
        done = mwm_reserve(&all.memory, all.count, size) &&
               processes->gather(processes->context, records->memory.data, all.memory.data, counts,
                                 size);
    free(counts);
    free(mwm_take(done ? records : &all));
    if (done) *records = all;
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_partners_start(mwm_partners *partners, size_t count) {
    /* After out and in comes a count of one for each, with which those two are exchanged. */
    size_t *counts = calloc(count + 1, 3 * sizeof *counts + sizeof *partners->ranks);
    if (!counts) return CSPMWM_ERROR_MEMORY;
    *partners = (mwm_partners){count, (int *)(counts + 3 * count), counts, counts + count};
    for (size_t k = 0; k < count; k++) counts[2 * count + k] = 1;
    return CSPMWM_OK;
}

void mwm_partners_release(mwm_partners *partners) {
    free(partners->out);
    *partners = (mwm_partners){0};
}

cspmwm_status mwm_swap(const mwm_processes *processes, const mwm_partners *partners,
                       const void *from, void *to, size_t size) {
    return processes->exchange(processes->context, partners->ranks, partners->count, from,
                               partners->out, to, partners->in, size)
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_swap_counts(const mwm_processes *processes, mwm_partners *partners,
                              size_t *total) {
    size_t *ones = partners->in + partners->count;
    const cspmwm_status status =
        mwm_swap(processes, &(mwm_partners){partners->count, partners->ranks, ones, ones},
                 partners->out, partners->in, sizeof *ones);
    *total = 0;
    for (size_t k = 0; k < partners->count; k++) *total += partners->in[k];
    return status;
}

cspmwm_status mwm_trade(const mwm_processes *processes, mwm_partners *partners, mwm_array *records,
                        size_t size) {
    mwm_array received = {0};
    cspmwm_status status = mwm_swap_counts(processes, partners, &received.count);
    if (!status && !mwm_reserve(&received.memory, received.count, size))
        status = CSPMWM_ERROR_MEMORY;
    if (!status)
        status = mwm_swap(processes, partners, records->memory.data, received.memory.data, size);
    free(mwm_take(status ? &received : records));
    if (!status) *records = received;
    return status;
}

/* Trades records with the ranks a stride ahead and behind, which may be one. All go ahead. */
static cspmwm_status pass_ahead(const mwm_processes *processes, int stride, mwm_array *records,
                                size_t size) {
    const int count = processes->count, ahead = (processes->rank + stride) % count,
              behind = (processes->rank + count - stride) % count;
    mwm_partners partners;
    if (mwm_partners_start(&partners, 1 + (ahead != behind))) return CSPMWM_ERROR_MEMORY;
    partners.ranks[partners.count - 1] = behind;
    partners.ranks[0] = ahead;
    partners.out[0] = records->count;
    const cspmwm_status status = mwm_trade(processes, &partners, records, size);
    mwm_partners_release(&partners);
    return status;
}

cspmwm_status mwm_deliver(const mwm_processes *processes, mwm_array *records, size_t size,
                          mwm_addresser rank_of, const void *context) {
    const int count = processes->count;
    mwm_array moving = {0};
    bool done = true;
    for (int stride = 1; done && stride < count; stride *= 2) {
        char *all = records->memory.data;
        size_t kept = moving.count = 0;
        for (size_t k = 0; done && k < records->count; k++)
            if ((rank_of(context, all + k * size) + count - processes->rank) % count & stride)
                done = mwm_append(&moving, all + k * size, 1, size);
            else
                memmove(all + kept++ * size, all + k * size, size);
        records->count = kept;
        done = done && !pass_ahead(processes, stride, &moving, size) &&
               mwm_append(records, moving.memory.data, moving.count, size);
    }
    free(mwm_take(&moving));
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
