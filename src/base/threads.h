/* Shares out work among threads, and keeps a state for each. */
#ifndef MWM_BASE_THREADS_H
#define MWM_BASE_THREADS_H

#include "buffer.h"
#include "cspmwm.h"

/* Checks the number that a caller asks for, and gives the number to use. */
cspmwm_status mwm_count_threads(int asked, int *threads);

/* thread: below the number of threads, and in use by one task at a time. */
typedef cspmwm_status (*mwm_task)(void *context, int thread, size_t begin, size_t end);

/* Runs the task over 0..count in pieces that start at multiples of grain, until one fails. */
cspmwm_status mwm_parallel(int threads, size_t count, size_t grain, mwm_task task, void *context);

typedef struct {
    mwm_buffer memory;
    int count;
} mwm_per_thread;

/* An array of at least this many states, or NULL. New ones are zero, and old ones keep theirs. */
void *mwm_states_for(mwm_per_thread *states, int threads, size_t size);

#endif
