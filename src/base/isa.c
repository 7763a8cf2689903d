/* The one place that chooses an instruction set. */
#include "isa.h"

#include <stdlib.h>
#include <string.h>

const char *mwm_isa_name(mwm_isa isa) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[isa];
}

cspmwm_status mwm_choose_isa(mwm_isa *isa) {
    mwm_isa usable[3] = {MWM_PORTABLE};
    int count = 1;
#ifdef MWM_X86_KERNELS
    if (__builtin_cpu_supports("avx2")) usable[count++] = MWM_AVX2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        usable[count++] = MWM_AVX512;
#endif
    const char *forced = getenv("CSPMWM_ISA");
    while (count-- > 0) {
        *isa = usable[count];
        if (!forced || !*forced || strcmp(forced, mwm_isa_name(*isa)) == 0) return CSPMWM_OK;
    }
    return CSPMWM_ERROR_ISA;
}
