/* Knows hydrogen and helium in a heavier host by their masses. */
#include "domains/messages.h"
#include "neighbors/bounds.h"

/* In daltons. The isotopes of both lie this near to 1, 2, 3 or 4, as a core's shell does not. */
#define MASS_DEFECT 0.05
#define LITHIUM 6.0

bool mwm_is_hydrogen_or_helium(double mass) {
    return mass > 0.5 && mass < 4.5 && fabs(mass - mwm_round(mass)) < MASS_DEFECT;
}

/* Where they outweigh the other atoms, they are the crystal themselves. */
double mwm_find_solutes(const mwm_processes *processes, size_t count, const double *masses,
                        const uint8_t *roles, uint8_t *solutes) {
    enum { FOUND, LIGHT, HEAVY, SUMS };
    double sums[SUMS] = {0};
    for (size_t atom = 0; atom < count; atom++) {
        sums[FOUND] += solutes[atom] = mwm_is_hydrogen_or_helium(masses[atom]);
        if (roles && !(roles[atom] & CSPMWM_CENTER)) continue;
        if (solutes[atom]) sums[LIGHT] += masses[atom];
        if (masses[atom] >= LITHIUM) sums[HEAVY] += masses[atom];
    }
    mwm_sum_over(processes, sums, SUMS);
    if (sums[HEAVY] > sums[LIGHT]) return sums[FOUND];
    for (size_t atom = 0; atom < count; atom++) solutes[atom] = false;
    return 0;
}

cspmwm_status cspmwm_find_solutes(size_t count, const double *masses, uint8_t *solutes) {
    if (count && (!masses || !solutes)) return CSPMWM_ERROR_NULL;
    mwm_find_solutes(&mwm_one_process, count, masses, NULL, solutes);
    return CSPMWM_OK;
}
