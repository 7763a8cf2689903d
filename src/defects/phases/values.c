/* Gives each atom the value and the flags that it has in its own phase. */
#include "values.h"

#include "defects/clusters/flags.h"

#include <stdlib.h>

typedef struct {
    const mwm_settings *settings;
    const mwm_crystal *crystal;
    const mwm_atoms *atoms;
    uint8_t *lattices; /* that each goes by; 0 if it has no part in the crystal or the group */
    uint8_t *flags;
    double *values;
} job;

static cspmwm_status flag_in_lattice(mwm_division *division, const job *j, cspmwm_crystal lattice) {
    const size_t count = j->atoms->count;
    double *values = mwm_allocate((count + 1) * sizeof *values);
    uint8_t *flags = malloc(count + 1);
    /* The frame goes on using the division's points. */
    const mwm_points kept = division->points;
    division->points = (mwm_points){0};
    cspmwm_status status =
        values && flags ? mwm_take_atoms(division, j->atoms) : CSPMWM_ERROR_MEMORY;
    uint8_t *roles = division->points.roles;
    for (size_t atom = 0; !status && atom < count; atom++)
        roles[atom] =
            (roles[atom] & CSPMWM_NEIGHBOR) | (j->lattices[atom] == lattice ? CSPMWM_CENTER : 0);
    if (!status)
        status = mwm_flag_atoms(division, j->settings, lattice, j->atoms, values, flags,
                                &(mwm_flag_totals){0});
    for (size_t atom = 0; !status && atom < count; atom++) {
        if (j->lattices[atom] != lattice) continue;
        j->values[atom] = values[atom];
        j->flags[atom] = flags[atom];
    }
    mwm_points_release(&division->points);
    division->points = kept;
    free(values);
    free(flags);
    return status;
}

/* An empty place counts as an offset of d. With no fit, all are empty. */
static cspmwm_status flag_learned(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_fits *fits = j.crystal->fits;
    const double unit = j.crystal->frame->spacing;
    for (uint32_t atom = (uint32_t)begin; atom < end; atom++) {
        if (j.lattices[atom] < CSPMWM_PHASES) continue;
        const mwm_structure *host = fits->known->all[j.lattices[atom]];
        const double d = host->is.spacing * mwm_mean_unit(j.crystal, host);
        const bool has_fit = mwm_fit_of(fits, atom)->lattice.structure == host->number;
        const double value = has_fit ? fits->offsets[atom] * unit * unit +
                                           mwm_count_bits(mwm_empty_places(fits, atom)) * d * d
                                     : host->largest_shell * d * d;
        j.flags[atom] = mwm_flags_for(value, d * d, j.settings->threshold);
        if (mwm_is_center(j.atoms, atom)) j.values[atom] = value;
    }
    return CSPMWM_OK;
}

/* The link must join the atoms around a vacancy in any of the phases. */
static void add_up(const job *j, mwm_flag_totals *totals) {
    const mwm_crystal *crystal = j->crystal;
    double sums[2] = {0};
    const size_t count = j->atoms->count;
    for (size_t atom = 0; (atom = mwm_next_set(j->flags, atom, count)) < count; atom++) {
        sums[0]++;
        sums[1] += j->flags[atom] & MWM_FLAGGED && mwm_is_center(j->atoms, atom);
    }
    mwm_sum_over(crystal->frame->halo.processes, sums, 2);
    totals->damaged = sums[0];
    totals->flagged = sums[1];
    for (unsigned left = crystal->hosts.present; left; left &= left - 1) {
        const mwm_structure *host = crystal->fits->known->all[__builtin_ctz(left)];
        const double unit = mwm_mean_unit(crystal, host),
                     link = mwm_link_for(host->is.spacing, host->reach) * unit;
        const bool is_commonest = host == crystal->hosts.commonest;
        if (is_commonest && mwm_is_learned(host)) totals->spacing = host->is.spacing * unit;
        if (isnan(j->settings->link) && (!is_commonest || mwm_is_learned(host)))
            totals->link = mwm_max(link, totals->link);
    }
}

cspmwm_status mwm_flag_by_phase(mwm_division *division, const mwm_settings *settings,
                                const mwm_crystal *crystal, const uint32_t *grains, uint8_t *flags,
                                mwm_detection *found) {
    const mwm_atoms *atoms = crystal->frame->atoms;
    job j = {settings, crystal, atoms, calloc(atoms->count + 1, 1), flags, found->values};
    if (!j.lattices) return CSPMWM_ERROR_MEMORY;
    double is_used[MWM_MOST_STRUCTURES] = {0};
    for (size_t atom = 0; atom < atoms->count; atom++) {
        if (atoms->roles && !atoms->roles[atom]) continue;
        const bool goes_by_name =
            settings->crystal && !grains[atom] && !found->phases.of_atoms[atom];
        j.lattices[atom] =
            (uint8_t)(goes_by_name ? (int)settings->crystal : mwm_host_of(crystal, atom)->number);
        is_used[j.lattices[atom]] = 1;
    }
    mwm_max_over(&division->processes, is_used, CSPMWM_PHASES);
    cspmwm_status status = CSPMWM_OK;
    for (cspmwm_crystal lattice = CSPMWM_FCC; !status && lattice <= CSPMWM_WURTZITE; lattice++)
        if (is_used[lattice] > 0 && (int)lattice != crystal->hosts.commonest->number)
            status = flag_in_lattice(division, &j, lattice);
    if (!status) mwm_parallel(division->threads, atoms->count, MWM_PIECE, flag_learned, &j);
    if (!status) add_up(&j, &found->flags);
    free(j.lattices);
    return status;
}
