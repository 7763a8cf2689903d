/* Preloaded into lmp: passes on the MPI calls, and logs those that the plugin makes to
 * messages.<process>. Every argument of these calls fits a register, so no mpi.h is needed. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef intptr_t word;
typedef int (*call)(word, word, word, word, word, word, word, word, word);

static call log_call(const char *name, const void *caller, int detail, int count) {
    Dl_info from;
    if (dladdr(caller, &from) && strstr(from.dli_fname, "cspmwm")) {
        char path[32];
        snprintf(path, sizeof path, "messages.%d", (int)getpid());
        FILE *log = fopen(path, "a");
        if (log) {
            fprintf(log, "%s %d %d\n", name, detail, count);
            fclose(log);
        }
    }
    void *address = dlsym(RTLD_NEXT, name);
    call real = NULL;
    memcpy((void *)&real, (void *)&address, sizeof real);
    return real;
}

#define PASS_ON(name, detail, count)                                                               \
    __attribute__((visibility("default"))) int name(word a, word b, word c, word d, word e,        \
                                                    word f, word g, word h, word i) {              \
        return log_call(#name, __builtin_return_address(0), (int)(detail),                         \
                        (int)(count))(a, b, c, d, e, f, g, h, i);                                  \
    }

/* The detail is the partner or the count. The last is the number of bytes sent. */
PASS_ON(MPI_Isend, d, b)
PASS_ON(MPI_Allreduce, c, c * sizeof(double))
PASS_ON(MPI_Bcast, b, b)
PASS_ON(MPI_Allgather, b, b)
PASS_ON(MPI_Allgatherv, b, b)
PASS_ON(MPI_Alltoall, b, b)
PASS_ON(MPI_Alltoallv, 0, 0)
