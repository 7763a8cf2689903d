/* The named lattices. */
#include "crystal.h"

#include <string.h>

const char *cspmwm_crystal_name(cspmwm_crystal crystal) {
    static const char *const names[] = {"", "fcc", "bcc", "hcp", "diamond"};
    return names[(unsigned)crystal <= CSPMWM_DIAMOND ? crystal : 0];
}

cspmwm_status cspmwm_crystal_from_name(const char *name, cspmwm_crystal *crystal, int *n) {
    if (!name || !crystal || !n) return CSPMWM_ERROR_NULL;
    for (int k = CSPMWM_FCC; k <= CSPMWM_DIAMOND; k++)
        if (strcmp(name, cspmwm_crystal_name((cspmwm_crystal)k)) == 0) {
            *crystal = (cspmwm_crystal)k;
            *n = k == CSPMWM_BCC ? 8 : 12;
            return CSPMWM_OK;
        }
    return CSPMWM_ERROR_CRYSTAL;
}

cspmwm_status mwm_check_crystal(cspmwm_crystal crystal, int n) {
    const bool fits = crystal == CSPMWM_BCC ? n == 8 || n == 14 : n == 12;
    return *cspmwm_crystal_name(crystal) && fits ? CSPMWM_OK : CSPMWM_ERROR_CRYSTAL;
}
