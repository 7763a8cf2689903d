/* Compiled once per instruction set, with MWM_ISA as its name. */
#include "kernels.h"

#include "match/sweep_kernel.h"
#include "neighbors/block_kernel.h"

#define DEFINE_NAMED(isa)                                                                          \
    const mwm_kernels mwm_kernels_##isa = {#isa,          LANES,       sweep_batch, gather,        \
                                           gather_listed, keep_within, keep_nearest}
#define DEFINE(isa) DEFINE_NAMED(isa)

DEFINE(MWM_ISA);
