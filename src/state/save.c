/* Writes a state. Rank 0 takes the records of one process after another, so none holds them all. */
#include "formats.h"

#include <stdlib.h>

typedef struct {
    mwm_sink sink;
    void *context;
    size_t total;
    uint64_t checksum;
} stream;

static void pass_on(stream *s, const mwm_bytes *bytes) {
    s->checksum = mwm_checksum(s->checksum, bytes->items, bytes->count);
    if (bytes->count) s->sink(s->context, bytes->items, bytes->count, s->total);
}

/* The head has a checksum of its own, so that its length and name can be trusted. */
static void put_head(mwm_writer *head, const mwm_state *state, size_t total) {
    head->bytes.count = 0;
    mwm_put_whole(head, MWM_FORMAT);
    mwm_put_whole(head, (int64_t)total);
    mwm_put_text(head, state->file);
    mwm_put(head, mwm_checksum(MWM_FIRST_CHECKSUM, head->bytes.items, head->bytes.count), 8);
}

/* Returns the size of the records. With keep, the writer holds them afterwards. */
static size_t put_records(mwm_writer *writer, const mwm_division *division,
                          const mwm_records *records, bool keep) {
    size_t size = 0;
    for (size_t atom = 0; atom < records->atoms.count; atom++) {
        const mwm_record record = mwm_record_of(division, records, atom);
        if (!keep) writer->bytes.count = 0;
        const size_t before = writer->bytes.count;
        mwm_put_record(writer, &record);
        size += writer->bytes.count - before;
    }
    if (!keep) writer->bytes.count = 0;
    return size;
}

static bool stream_records(stream *s, const mwm_division *division, const mwm_records *records,
                           const size_t *sizes) {
    const mwm_processes *p = &division->processes;
    mwm_writer part = {0};
    bool done = mwm_reserve(&part.bytes.any.memory, sizes[p->rank], 1) != NULL;
    put_records(&part, division, records, true);
    done &= !part.failed;
    if (done && p->rank == 0) pass_on(s, &part.bytes);
    for (int rank = 1; done && rank < p->count; rank++) {
        const bool takes = p->rank == 0, gives = p->rank == rank;
        if (takes) part.bytes.count = sizes[rank];
        void *bytes = mwm_reserve(&part.bytes.any.memory, takes ? sizes[rank] : 0, 1);
        done = bytes && p->exchange(p->context, &(int){takes ? rank : 0}, takes || gives, bytes,
                                    &(size_t){gives ? sizes[rank] : 0}, bytes,
                                    &(size_t){takes ? sizes[rank] : 0}, 1);
        if (done && takes) pass_on(s, &part.bytes);
    }
    MWM_CLEAR(&part.bytes);
    return done;
}

static bool write_all(stream *s, const mwm_division *division, const mwm_state *state,
                      const mwm_records *records, size_t limit, size_t *sizes, bool *apart) {
    const mwm_processes *p = &division->processes;
    mwm_writer head = {0}, body = {0};
    const size_t own = put_records(&body, division, records, false);
    if (p->rank == 0) mwm_put_state(&body, state);
    put_head(&head, state, 0);
    /* The flag for the records, and the last checksum, are still to come. */
    double rest = p->rank == 0 ? (double)(head.bytes.count + body.bytes.count + 1 + 8) : 0;
    mwm_sum_over(p, &rest, 1);
    bool done = p->gather(p->context, &own, sizes, NULL, sizeof own);
    s->total = (size_t)rest;
    for (int rank = 0; rank < p->count; rank++) s->total += sizes[rank];
    *apart = s->total > limit;
    if (*apart) s->total = (size_t)rest;

    put_head(&head, state, s->total);
    mwm_put(&body, *apart, 1);
    done &= !head.failed && !body.failed;
    if (done && p->rank == 0) pass_on(s, &head.bytes);
    if (done && p->rank == 0) pass_on(s, &body.bytes);
    MWM_CLEAR(&body.bytes);
    if (done && !*apart) done = stream_records(s, division, records, sizes);
    head.bytes.count = 0;
    mwm_put(&head, s->checksum, 8);
    if (done && p->rank == 0) pass_on(s, &head.bytes);
    MWM_CLEAR(&head.bytes);
    return done;
}

cspmwm_status mwm_save(const mwm_processes *processes, const mwm_domain *domain,
                       const mwm_state *state, const mwm_records *records, size_t limit,
                       bool *apart, mwm_sink sink, void *context) {
    mwm_division division = {.processes = *processes};
    const cspmwm_status status = mwm_enter_domain(&division, domain, 1);
    if (status) return status;
    stream s = {sink, context, 0, MWM_FIRST_CHECKSUM};
    size_t *sizes = calloc((size_t)processes->count, sizeof *sizes);
    const bool done = sizes && write_all(&s, &division, state, records, limit, sizes, apart);
    free(sizes);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
