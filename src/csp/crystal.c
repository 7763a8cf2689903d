/* The named lattices. */
#include "crystal.h"

#include "base/geometry.h"
#include "cspmwm_host.h"

#include <string.h>

enum { BONDS = 4, WITH_SHELL = 16 };

const char *cspmwm_crystal_name(cspmwm_crystal crystal) {
    static const char *const names[] = {"", "fcc", "hcp", "bcc", "diamond", "wurtzite"};
    return names[(unsigned)crystal <= CSPMWM_WURTZITE ? crystal : 0];
}

cspmwm_status cspmwm_crystal_from_name(const char *name, cspmwm_crystal *crystal, int *n) {
    if (!name || !crystal || !n) return CSPMWM_ERROR_NULL;
    for (int k = CSPMWM_FCC; k <= CSPMWM_WURTZITE; k++)
        if (strcmp(name, cspmwm_crystal_name((cspmwm_crystal)k)) == 0) {
            *crystal = (cspmwm_crystal)k;
            *n = k == CSPMWM_BCC ? 8 : 12;
            return CSPMWM_OK;
        }
    return CSPMWM_ERROR_CRYSTAL;
}

int mwm_neighbors_for_defects(cspmwm_crystal crystal) { return crystal == CSPMWM_BCC ? 14 : 12; }

cspmwm_status mwm_check_crystal(cspmwm_crystal crystal, int n) {
    const bool fits = crystal == CSPMWM_BCC ? n == 8 || n == 14 : n == 12;
    return *cspmwm_crystal_name(crystal) && fits ? CSPMWM_OK : CSPMWM_ERROR_CRYSTAL;
}

size_t mwm_opposite_a_bond(const double r[MWM_TETRAHEDRAL_NEIGHBORS][3]) {
    size_t k = BONDS;
    for (; k < WITH_SHELL; k++)
        for (size_t bond = 0; bond < BONDS; bond++) {
            const double dot = mwm_dot(r[k], r[bond]);
            if (dot < 0 && dot * dot > 0.92 * mwm_dot(r[k], r[k]) * mwm_dot(r[bond], r[bond]))
                return k;
        }
    return k;
}

void mwm_keep_tetrahedral_shell(mwm_candidates *block) {
    mwm_sort_kept(block);
    if (block->kept > WITH_SHELL) {
        double r[MWM_TETRAHEDRAL_NEIGHBORS][3];
        for (size_t k = 0; k < MWM_TETRAHEDRAL_NEIGHBORS; k++) mwm_kept_vector(block, k, r[k]);
        mwm_swap_kept(block, mwm_opposite_a_bond((const double (*)[3])r), WITH_SHELL);
    }
    block->kept = WITH_SHELL;
    for (size_t k = 0; k < BONDS; k++) mwm_swap_kept(block, k, WITH_SHELL - 1 - k);
}
