/* Divides a system among threads, which talk through the core's table of operations. */
#ifndef DOMAINS_H
#define DOMAINS_H

#include "check.h"
#include "cspmwm_host.h"

#include <pthread.h>

enum { MOST_DOMAINS = 8, MOST_VALUES = 64 };

/* What each thread has on offer, between two barriers. */
typedef struct {
    pthread_barrier_t barrier;
    struct {
        const char *records;
        const int *partners;
        const size_t *counts;
    } offers[MOST_DOMAINS];
} meeting;

typedef struct {
    meeting *all;
    int rank, count;
} seat;

static inline void offer(const seat *s, const void *records, const int *partners,
                         const size_t *counts) {
    s->all->offers[s->rank].records = records;
    s->all->offers[s->rank].partners = partners;
    s->all->offers[s->rank].counts = counts;
    pthread_barrier_wait(&s->all->barrier);
}

static inline void reduce_threads(void *context, double *values, size_t count, mwm_reduction how) {
    const seat *s = context;
    double own[MOST_VALUES];
    CHECK(count <= MOST_VALUES);
    memcpy(own, values, count * sizeof *own);
    offer(s, own, NULL, NULL);
    for (int rank = 0; rank < s->count; rank++)
        for (size_t k = 0; k < count; k++) {
            const double other = ((const double *)s->all->offers[rank].records)[k];
            values[k] = !rank ? other : how == MWM_SUM ? values[k] + other : fmax(values[k], other);
        }
    pthread_barrier_wait(&s->all->barrier);
}

static inline bool gather_threads(void *context, const void *from, void *to, const size_t *counts,
                                  size_t size) {
    const seat *s = context;
    offer(s, from, NULL, NULL);
    char *next = to;
    for (int rank = 0; rank < s->count; rank++) {
        const size_t bytes = (counts ? counts[rank] : 1) * size;
        if (bytes) memcpy(next, s->all->offers[rank].records, bytes);
        next += bytes;
    }
    pthread_barrier_wait(&s->all->barrier);
    return true;
}

static inline bool exchange_threads(void *context, const int *partners, size_t partner_count,
                                    const void *from, const size_t *out, void *to, const size_t *in,
                                    size_t size) {
    const seat *s = context;
    offer(s, from, partners, out);
    for (size_t k = 0, filled = 0; k < partner_count; filled += in[k++]) {
        size_t place = 0, first = 0;
        const size_t *counts = s->all->offers[partners[k]].counts;
        while (s->all->offers[partners[k]].partners[place] != s->rank) first += counts[place++];
        CHECK(counts[place] == in[k]);
        if (in[k])
            memcpy((char *)to + filled * size, s->all->offers[partners[k]].records + first * size,
                   in[k] * size);
    }
    pthread_barrier_wait(&s->all->barrier);
    return true;
}

/* An orthogonal cell with its corner at 0, cut into a grid of equal parts. */
static inline mwm_domain domain_in_grid(const cspmwm_system *system, const int grid[3], int rank) {
    mwm_domain domain = {.atoms = (double)system->count};
    memcpy(domain.shape.edges, system->cell, sizeof domain.shape.edges);
    memcpy(domain.shape.periodic, system->periodic, sizeof domain.shape.periodic);
    for (size_t d = 0; d < 3; rank /= grid[d++])
        for (int corner = 0; corner < 8; corner++)
            domain.subdomain[corner][d] =
                (rank % grid[d] + (corner >> d & 1)) * system->cell[4 * d] / grid[d];
    return domain;
}

static inline int rank_in_grid(const cspmwm_system *system, const int grid[3], size_t atom) {
    int rank = 0;
    for (size_t d = 3; d-- > 0;) {
        const double at = system->positions[3 * atom + d] / system->cell[4 * d];
        rank = rank * grid[d] + (int)fmax(0, fmin(at * grid[d], grid[d] - 1));
    }
    return rank;
}

#endif
