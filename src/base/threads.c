/* Shares out work among threads, and keeps a state for each. */
#include "threads.h"

#include <stdatomic.h>
#include <string.h>

enum { MAX_THREADS = 1024, MOST_SHARES = 64 };

cspmwm_status mwm_count_threads(int asked, int *threads) {
#ifdef _OPENMP
    *threads = asked;
#else
    *threads = 1;
#endif
    return asked < 1 || asked > MAX_THREADS ? CSPMWM_ERROR_THREADS : CSPMWM_OK;
}

/* Each thread starts on a share of its own, and then helps with the others. So it meets much the
 * same atoms in every loop, and seldom writes beside another thread. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) atomic_size_t next;
    size_t end;
} share;

/* Pieces are handed out with C11 atomics and not an OpenMP schedule: the host may bring its own,
 * older OpenMP runtime, and a bare parallel region is the one call that all of them have. */
cspmwm_status mwm_parallel(int threads, size_t count, size_t grain, mwm_task task, void *context) {
    const size_t pieces = count / grain + (count % grain > 0),
                 parts = threads < MOST_SHARES ? (size_t)threads : MOST_SHARES;
    share shares[MOST_SHARES];
    for (size_t k = 0; k < parts; k++) {
        atomic_init(&shares[k].next, pieces * k / parts);
        shares[k].end = pieces * (k + 1) / parts;
    }
    atomic_int next_thread = 0, failure = CSPMWM_OK;
#ifdef _OPENMP
#pragma omp parallel num_threads(threads) if (threads > 1 && pieces > 1)
#endif
    {
        const int thread = atomic_fetch_add(&next_thread, 1);
        for (size_t k = 0; k < parts; k++) {
            share *s = &shares[((size_t)thread * parts / (size_t)threads + k) % parts];
            for (size_t piece = 0; !failure && (piece = atomic_fetch_add(&s->next, 1)) < s->end;) {
                const size_t begin = piece * grain;
                const cspmwm_status status =
                    task(context, thread, begin, count - begin > grain ? begin + grain : count);
                if (status) failure = (int)status;
            }
        }
    }
    return (cspmwm_status)failure;
}

void *mwm_states_for(mwm_per_thread *states, int threads, size_t size) {
    if (threads <= states->count) return states->memory.data;
    char *all = mwm_extend(&states->memory, (size_t)threads, size);
    if (!all) return NULL;
    memset(all + (size_t)states->count * size, 0, (size_t)(threads - states->count) * size);
    states->count = threads;
    return all;
}
