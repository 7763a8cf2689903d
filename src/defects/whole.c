/* The pipeline for a caller that holds the system whole: one process, with nobody to talk to. */
#include "whole.h"

#include "csp/crystal.h"
#include "pipeline.h"

#include <string.h>

cspmwm_analysis_options cspmwm_default_analysis_options(cspmwm_crystal crystal) {
    const mwm_settings usual = mwm_default_settings(crystal);
    return (cspmwm_analysis_options){.crystal = crystal,
                                     .threads = usual.options.threads,
                                     .cutoff = usual.options.cutoff,
                                     .threshold = usual.threshold,
                                     .link = usual.link,
                                     .minsize = usual.minsize,
                                     .angle = usual.angle,
                                     .step = -1};
}

static bool is_auto_or_positive(double value) {
    return isnan(value) || (value > 0 && isfinite(value));
}

/* A viewer needs a whole cell, so along an open direction it is made to span the atoms. */
static void span_atoms(const mwm_cell *cell, const cspmwm_system *system, mwm_output *output) {
    for (int k = 0, open = cell->periodic; k < 3; k++) {
        if (system->periodic[k]) continue;
        double low = 0, high = 0;
        for (size_t atom = 0; atom < system->count; atom++) {
            const double at = mwm_dot(cell->inverse[open], system->positions + 3 * atom);
            low = atom ? mwm_min(low, at) : at;
            high = atom ? mwm_max(high, at) : at;
        }
        mwm_add_scaled(output->corner, low - mwm_dot(cell->inverse[open], output->corner),
                       cell->vector[open]);
        mwm_add_scaled(output->cell[k], high > low ? high - low : 1, cell->vector[open++]);
    }
}

static cspmwm_status check_species(const cspmwm_analysis_options *wanted, size_t count) {
    const int32_t *types = wanted->types;
    if (wanted->ordered && count && !types) return CSPMWM_ERROR_ORDER;
    for (size_t atom = 0; types && atom < count; atom++)
        if (types[atom] < 1 || types[atom] > CSPMWM_MAX_TYPE) return CSPMWM_ERROR_TYPES;
    return CSPMWM_OK;
}

/* With the solutes taken out of the crystal. */
static cspmwm_status run_on_host(mwm_division *division, const mwm_settings *settings,
                                 mwm_atoms atoms, mwm_output *output) {
    const uint8_t *solutes = atoms.species.solutes;
    uint8_t *roles = solutes ? malloc(atoms.count + 1) : NULL;
    if (solutes && !roles) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; solutes && atom < atoms.count; atom++)
        roles[atom] = solutes[atom] ? 0 : CSPMWM_CENTER | CSPMWM_NEIGHBOR;
    atoms.roles = roles;
    const cspmwm_status status = mwm_run_pipeline(division, settings, &atoms, NULL, output);
    free(roles);
    return status;
}

static mwm_settings settings_for(const cspmwm_analysis_options *wanted) {
    mwm_settings settings = mwm_default_settings(wanted->crystal);
    cspmwm_options *options = &settings.options;
    if (wanted->n) options->n = wanted->n;
    options->threads = wanted->threads;
    options->cutoff = wanted->cutoff;
    if (isfinite(wanted->cutoff))
        options->fill = mwm_largest_csp(options, wanted->crystal, wanted->cutoff);
    settings.threshold = wanted->threshold;
    settings.link = wanted->link;
    settings.angle = wanted->angle;
    settings.minsize = wanted->minsize;
    settings.identifies = true;
    return settings;
}

cspmwm_status mwm_detect_in_whole(mwm_division *division, const cspmwm_analysis_options *wanted,
                                  const cspmwm_system *system, mwm_output *output) {
    if (!(wanted->angle > 0 && wanted->angle < 180)) return CSPMWM_ERROR_ANGLE;
    if (!is_auto_or_positive(wanted->threshold) || !is_auto_or_positive(wanted->link) ||
        wanted->minsize < 1)
        return CSPMWM_ERROR_DEFECT_OPTIONS;
    if (!mwm_in_range(mwm_norm(wanted->corner))) return CSPMWM_ERROR_CELL;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    if (system->count && !system->positions) return CSPMWM_ERROR_NULL;
    const mwm_settings settings = settings_for(wanted);
    const mwm_atoms atoms = {system->count,
                             system->positions,
                             NULL,
                             NULL,
                             {wanted->types, wanted->masses, wanted->solutes, wanted->ordered}};
    cspmwm_status status = wanted->crystal || wanted->n
                               ? mwm_check_crystal(wanted->crystal, settings.options.n)
                               : CSPMWM_OK;
    if (!status) status = check_species(wanted, system->count);
    if (!status) status = mwm_enter_whole(division, system, wanted->corner, wanted->threads);
    if (!status) status = run_on_host(division, &settings, atoms, output);
    if (!status) span_atoms(&division->cell, system, output);
    if (wanted->step >= 0) mwm_set_step(output, wanted->step);
    return status;
}

cspmwm_status mwm_phases_of_whole(mwm_division *division, const cspmwm_options *options,
                                  const cspmwm_system *system, uint8_t *phases) {
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    if (system->count && !system->positions) return CSPMWM_ERROR_NULL;
    cspmwm_analysis_options wanted = cspmwm_default_analysis_options(CSPMWM_AUTO);
    wanted.threads = options->threads;
    wanted.cutoff = options->cutoff;
    const mwm_settings settings = settings_for(&wanted);
    const mwm_atoms atoms = {system->count, system->positions, system->roles, NULL, {0}};
    mwm_output output = {0};
    cspmwm_status status = mwm_enter_whole(division, system, wanted.corner, wanted.threads);
    if (!status) status = mwm_run_pipeline(division, &settings, &atoms, NULL, &output);
    if (!status && system->count)
        memcpy(phases, mwm_column_of(&output, MWM_ATOMS, "phase")->values, system->count);
    mwm_output_free(&output);
    return status;
}
