#include "kernels.h"

#include <stdlib.h>
#include <string.h>

extern const mwm_kernels mwm_kernels_portable, mwm_kernels_avx2, mwm_kernels_avx512;

const mwm_kernels *mwm_choose_kernels(void) {
    const mwm_kernels *usable[3] = {&mwm_kernels_portable};
    int count = 1;
#ifdef MWM_X86_KERNELS
    if (__builtin_cpu_supports("avx2")) usable[count++] = &mwm_kernels_avx2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &mwm_kernels_avx512;
#endif
    const char *forced = getenv("CSPMWM_ISA");
    if (!forced || !*forced) return usable[count - 1];
    for (int k = 0; k < count; k++)
        if (strcmp(forced, usable[k]->name) == 0) return usable[k];
    return NULL;
}
