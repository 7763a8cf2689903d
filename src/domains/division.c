/* One process's view of a divided system. */
#include "division.h"

#include <stdlib.h>
#include <string.h>

cspmwm_system mwm_system_in(const mwm_shape *shape) {
    return (cspmwm_system){
        .cell = shape->edges,
        .periodic = {shape->periodic[0], shape->periodic[1], shape->periodic[2]}};
}

cspmwm_system mwm_periodic_system(const mwm_division *division) {
    cspmwm_system system = mwm_system_in(&division->domain.shape);
    system.count = division->points.owned;
    system.positions = division->points.positions;
    system.roles = division->points.roles;
    return system;
}

cspmwm_status mwm_enter_domain(mwm_division *division, const mwm_domain *domain, int threads) {
    division->domain = *domain;
    division->undivided = false;
    division->findings = (mwm_findings){.bad_atom = SIZE_MAX};
    const cspmwm_system empty = mwm_system_in(&domain->shape);
    cspmwm_status status = mwm_count_threads(threads, &division->threads);
    if (!status) status = mwm_cell_as_given(&empty, &division->cell);
    if (status) return status;
    const mwm_cell *cell = &division->cell;
    division->basis = *cell;
    for (int d = 0; d < 3; d++) {
        division->middle[d] = domain->corner[d];
        for (int k = 0; k < 3; k++) division->middle[d] += 0.5 * domain->shape.edges[3 * k + d];
        division->origin[d] = d < cell->periodic ? mwm_dot(cell->inverse[d], domain->corner) : 0;
    }
    division->subdomain = mwm_empty_box();
    for (int corner = 0; corner < 8; corner++) {
        double at[3];
        mwm_cell_coordinates(cell, domain->subdomain[corner], at);
        mwm_subtract(at, division->origin, at);
        mwm_enclose(&division->subdomain, at, at);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_enter_whole(mwm_division *division, const cspmwm_system *system,
                              const double corner[3], int threads) {
    /* A skewed cell needs no more images than a compact one, if it is reduced. */
    mwm_cell reduced;
    cspmwm_status status = mwm_reduced_cell(system, &reduced);
    if (status) return status;
    mwm_domain domain = {.corner = {corner[0], corner[1], corner[2]},
                         .atoms = (double)system->count};
    for (int k = 0; k < 8; k++) memcpy(domain.subdomain[k], corner, sizeof domain.corner);
    for (size_t k = 0; k < 3; k++) {
        domain.shape.periodic[k] = system->periodic[k];
        if (system->periodic[k])
            memcpy(domain.shape.edges + 3 * k, system->cell + 3 * k, sizeof(double[3]));
    }
    status = mwm_enter_domain(division, &domain, threads);
    division->undivided = true;
    division->basis = reduced;
    for (int d = 0; d < reduced.periodic; d++) division->subdomain.high[d] = 1;
    return status;
}

void mwm_division_release(mwm_division *division) {
    free(division->territories);
    mwm_points_release(&division->points);
}

void mwm_division_free(mwm_division *division) {
    if (division) mwm_division_release(division);
    free(division);
}

const mwm_findings *mwm_division_findings(const mwm_division *division) {
    return &division->findings;
}
