/* The sentence for each status. */
#include "cspmwm.h"

const char *cspmwm_status_message(cspmwm_status status) {
    switch (status) {
    case CSPMWM_OK: return "no error";
    case CSPMWM_ERROR_NULL: return "a required pointer is NULL";
    case CSPMWM_ERROR_MEMORY: return "out of memory";
    case CSPMWM_ERROR_ISA:
        return "CSPMWM_ISA must be portable, avx2 or avx512, and one that this CPU has";
    case CSPMWM_ERROR_N:
        return "N must be even and from 2 to 32 (for the nearest neighbours alone: 1 to 128)";
    case CSPMWM_ERROR_SOLVER:
        return "the solver must be auto, astar, astar/dual or sweep; astar and sweep need N <= 16";
    case CSPMWM_ERROR_THREADS: return "the number of threads must be from 1 to 1024";
    case CSPMWM_ERROR_NONFINITE: return "a coordinate is non-finite, or beyond 1e150";
    case CSPMWM_ERROR_CUTOFF: return "the cutoff must be positive, and finite for pairs";
    case CSPMWM_ERROR_CELL: return "the cell's periodic vectors are singular or non-finite";
    case CSPMWM_ERROR_HALO:
        return "the cell is too thin for the search radius: the periodic halo would pass the limit "
               "of 4194304 images plus 64 per atom";
    case CSPMWM_ERROR_ATOMS: return "too many atoms: the limit is 2^30 - 1, images included";
    case CSPMWM_ERROR_INDEX: return "an index is out of range, or a pair names one minimum twice";
    case CSPMWM_ERROR_SELECTOR:
        return "max_attempts must be from 1 to 65535, and power positive and finite";
    case CSPMWM_ERROR_DISTANCE:
        return "a distance is negative or non-finite, or its power is beyond 1e300";
    case CSPMWM_ERROR_MINIMA: return "too many minima: the limit is 16384";
    case CSPMWM_ERROR_COINCIDENT:
        return "more than 8192 atoms coincide, or lie too close to tell apart at their distance "
               "from the origin";
    case CSPMWM_ERROR_PAIRS:
        return "the cutoff is too large: the pairs would pass the limit of 134217728 plus 128 per "
               "atom";
    case CSPMWM_ERROR_CRYSTAL:
        return "the lattice must be fcc, hcp, diamond or wurtzite, with N = 12, or bcc, with N = 8 "
               "or 14";
    case CSPMWM_ERROR_DEFECT_OPTIONS:
        return "threshold and link must be positive and finite, or automatic, and minsize at least "
               "1";
    case CSPMWM_ERROR_FILE: return "the file cannot be written";
    case CSPMWM_ERROR_ANGLE: return "the angle must be above 0 and below 180 degrees";
    case CSPMWM_ERROR_TYPES: return "an atom's type must be from 1 to 65535";
    case CSPMWM_ERROR_ORDER: return "an ordered crystal needs the atoms' types";
    case CSPMWM_ERROR_NAME: return "there is no such result, or the options did not ask for it";
    }
    return "unknown status";
}
