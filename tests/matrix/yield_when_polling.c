/* Preloaded for the 2 Aug 2023 wheel. Its MPICH spins without ever yielding, so with more ranks
 * than cores each message waits out a time slice. Its polling loop calls this function. */
#include <dlfcn.h>
#include <sched.h>

int MPIDU_Sched_are_pending(void) {
    static int (*real)(void);
    if (!real) *(void **)&real = dlsym(RTLD_NEXT, "MPIDU_Sched_are_pending");
    sched_yield();
    return real();
}
