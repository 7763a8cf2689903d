/* The one place that chooses an instruction set. */
#ifndef MWM_BASE_ISA_H
#define MWM_BASE_ISA_H

#include "cspmwm.h"

typedef enum { MWM_PORTABLE, MWM_AVX2, MWM_AVX512 } mwm_isa;

/* What CSPMWM_ISA names, or else the widest that this CPU runs. */
cspmwm_status mwm_choose_isa(mwm_isa *isa);
const char *mwm_isa_name(mwm_isa isa);

/* A *kernels.c is compiled once per instruction set, with MWM_ISA as its name. It defines its table
 * as MWM_FOR_THIS_ISA(table), and others pick one with MWM_FOR_ISA. */
#define MWM_JOIN_(table, isa) table##_##isa
#define MWM_JOIN(table, isa) MWM_JOIN_(table, isa)
#define MWM_FOR_THIS_ISA(table) MWM_JOIN(table, MWM_ISA)
#define MWM_FOR_EACH_ISA(table) table##_portable, table##_avx2, table##_avx512
#ifdef MWM_X86_KERNELS
#define MWM_FOR_ISA(table, isa)                                                                    \
    ((isa) == MWM_AVX512 ? &table##_avx512 : (isa) == MWM_AVX2 ? &table##_avx2 : &table##_portable)
#else
#define MWM_FOR_ISA(table, isa) ((void)(isa), &table##_portable)
#endif

#endif
