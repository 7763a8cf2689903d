/* Preloaded for the older wheels. Their MPICH spins without ever yielding, so with more ranks than
 * cores each message waits out a time slice. Their polling loops call these functions. */
#include <dlfcn.h>
#include <sched.h>

/* 2 Aug 2023 */
int MPIDU_Sched_are_pending(void) {
    static int (*real)(void);
    if (!real) *(void **)&real = dlsym(RTLD_NEXT, "MPIDU_Sched_are_pending");
    sched_yield();
    return real();
}

/* 29 Aug 2024 */
unsigned ucp_worker_progress(void *worker) {
    static unsigned (*real)(void *);
    if (!real) *(void **)&real = dlsym(RTLD_NEXT, "ucp_worker_progress");
    sched_yield();
    return real(worker);
}
