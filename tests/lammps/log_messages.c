/* Preloaded into lmp: passes on the MPI calls, and logs those that the plugin makes to
 * messages.<process>. Every argument of these calls fits a register, so no mpi.h is needed. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef intptr_t word;
typedef int (*call)(word, word, word, word, word, word, word, word, word);

static call log_call(const char *name, const void *caller, int detail) {
    Dl_info from;
    if (dladdr(caller, &from) && strstr(from.dli_fname, "cspmwm")) {
        char path[32];
        snprintf(path, sizeof path, "messages.%d", (int)getpid());
        FILE *log = fopen(path, "a");
        if (log) {
            fprintf(log, "%s %d\n", name, detail);
            fclose(log);
        }
    }
    void *address = dlsym(RTLD_NEXT, name);
    call real = NULL;
    memcpy((void *)&real, (void *)&address, sizeof real);
    return real;
}

#define PASS_ON(name, detail)                                                                      \
    __attribute__((visibility("default"))) int name(word a, word b, word c, word d, word e,        \
                                                    word f, word g, word h, word i) {              \
        return log_call(#name, __builtin_return_address(0), (int)(detail))(a, b, c, d, e, f, g, h, \
                                                                           i);                     \
    }

PASS_ON(MPI_Isend, d)     /* the partner */
PASS_ON(MPI_Allreduce, c) /* the count */
PASS_ON(MPI_Bcast, b)
PASS_ON(MPI_Allgather, b)
PASS_ON(MPI_Allgatherv, b)
PASS_ON(MPI_Alltoall, b)
PASS_ON(MPI_Alltoallv, 0)
