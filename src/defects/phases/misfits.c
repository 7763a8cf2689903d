/* Tells whether light atoms are why others fit no lattice. */
#include "misfits.h"

#include "defects/clusters/flags.h"

/* Of the mean mass. Carbon in iron has 0.22, and in silicon carbide 0.6. */
#define LIGHT 0.3
bool mwm_needs_solutes(const mwm_crystal *crystal, const mwm_atoms *atoms) {
    const mwm_frame *frame = crystal->frame;
    const double *masses = atoms->species.masses;
    double mass = 0;
    for (size_t atom = 0; atom < frame->owned; atom++)
        if (mwm_is_neighbor(frame, atom)) mass += masses[atom];
    mwm_sum_over(frame->halo.processes, &mass, 1);
    enum { HEAVY_OFF, HEAVY_ON, LIGHT_OFF, LIGHT_ON, SUMS };
    double sums[SUMS] = {0};
    /* At the rim of a carbide or an oxide, they are off their sites as any atom of a boundary is.
     */
    for (size_t atom = 0; atom < frame->owned; atom++)
        if (mwm_is_neighbor(frame, atom) &&
            !mwm_type_bit(mwm_host_of(crystal, atom), mwm_type_of(atoms, atom)))
            sums[2 * (masses[atom] * crystal->fits->atoms < LIGHT * mass) +
                 mwm_is_good(crystal, atom)]++;
    mwm_sum_over(frame->halo.processes, sums, SUMS);
    /* Damage and melting take light and heavy atoms off their sites alike. */
    return 5 * sums[LIGHT_OFF] > sums[LIGHT_ON] && 50 * sums[HEAVY_ON] > sums[HEAVY_OFF] &&
           sums[LIGHT_OFF] * sums[HEAVY_ON] > 4 * sums[LIGHT_ON] * sums[HEAVY_OFF];
}
