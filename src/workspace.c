/* The public functions that take a workspace. It owns each scratch state, and hands each its own.
 */
#include "csp/centrosymmetry.h"
#include "defects/clusters/components.h"
#include "defects/results/analysis.h"
#include "defects/whole.h"
#include "match/vectors.h"
#include "neighbors/nearest.h"
#include "neighbors/pairs.h"
#include "structures/known.h"

#include <stdlib.h>

struct cspmwm_workspace {
    mwm_search search;
    mwm_matchers matchers;
    mwm_structures structures;
};

cspmwm_status cspmwm_workspace_new(cspmwm_workspace **workspace) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    *workspace = NULL;
    mwm_isa isa = MWM_PORTABLE;
    cspmwm_status status = mwm_choose_isa(&isa);
    if (status) return status;
    *workspace = calloc(1, sizeof **workspace);
    if (!*workspace) return CSPMWM_ERROR_MEMORY;
    mwm_search_start(&(*workspace)->search, isa);
    (*workspace)->matchers.isa = isa;
    return CSPMWM_OK;
}

void cspmwm_workspace_free(cspmwm_workspace *workspace) {
    if (!workspace) return;
    mwm_search_release(&workspace->search);
    mwm_matchers_release(&workspace->matchers);
    mwm_structures_release(&workspace->structures);
    free(workspace);
}

const char *cspmwm_workspace_isa(const cspmwm_workspace *workspace) {
    return workspace ? mwm_isa_name(workspace->search.isa) : "";
}

size_t cspmwm_workspace_bad_atom(const cspmwm_workspace *workspace) {
    return workspace ? workspace->search.bounds.bad_atom : 0;
}

cspmwm_status cspmwm_workspace_set_rounding(cspmwm_workspace *workspace, double distance) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    if (!(distance >= 0 && isfinite(distance))) return CSPMWM_ERROR_DISTANCE;
    workspace->search.rounding = distance;
    return CSPMWM_OK;
}

cspmwm_status cspmwm_match(cspmwm_workspace *workspace, const cspmwm_options *options, size_t count,
                           const double *vectors, double *values, int32_t *pairs) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    return mwm_match_vectors(&workspace->matchers, options, count, vectors, values, pairs,
                             &workspace->search.bounds.bad_atom);
}

cspmwm_status cspmwm_centrosymmetry(cspmwm_workspace *workspace, const cspmwm_options *options,
                                    const cspmwm_system *system, cspmwm_results *results) {
    return cspmwm_crystal_centrosymmetry(workspace, options, CSPMWM_NO_CRYSTAL, system, results);
}

cspmwm_status cspmwm_crystal_centrosymmetry(cspmwm_workspace *workspace,
                                            const cspmwm_options *options, cspmwm_crystal crystal,
                                            const cspmwm_system *system, cspmwm_results *results) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    return mwm_centrosymmetry(&workspace->search, &workspace->matchers, options, crystal, system,
                              (mwm_shell_log){0}, results);
}

cspmwm_status cspmwm_nearest(cspmwm_workspace *workspace, const cspmwm_options *options,
                             const cspmwm_system *system, int64_t *indices, double *vectors) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    return mwm_nearest(&workspace->search, options, system, indices, vectors);
}

cspmwm_status cspmwm_pairs_within(cspmwm_workspace *workspace, const cspmwm_options *options,
                                  const cspmwm_system *system, cspmwm_pairs *pairs) {
    if (pairs) *pairs = (cspmwm_pairs){0};
    if (!workspace) return CSPMWM_ERROR_NULL;
    return mwm_pairs_within(&workspace->search, options, system, pairs);
}

cspmwm_status cspmwm_clusters(cspmwm_workspace *workspace, const cspmwm_system *system, double link,
                              int64_t *labels) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    return mwm_clusters(&workspace->search, system, link, 1, labels);
}

static mwm_division division_of(cspmwm_workspace *workspace, const mwm_processes *processes) {
    return (mwm_division){.processes = *processes,
                          .search = &workspace->search,
                          .matchers = &workspace->matchers,
                          .structures = &workspace->structures};
}

cspmwm_status cspmwm_find_phases(cspmwm_workspace *workspace, const cspmwm_options *options,
                                 const cspmwm_system *system, uint8_t *phases) {
    if (!workspace || !options || !system || (system->count && !phases)) return CSPMWM_ERROR_NULL;
    mwm_division division = division_of(workspace, &mwm_one_process);
    const cspmwm_status status = mwm_phases_of_whole(&division, options, system, phases);
    mwm_division_release(&division);
    return status;
}

cspmwm_status cspmwm_analyze(cspmwm_workspace *workspace, const cspmwm_analysis_options *options,
                             const cspmwm_system *system, cspmwm_analysis **analysis) {
    if (analysis) *analysis = NULL;
    if (!workspace || !options || !system || !analysis) return CSPMWM_ERROR_NULL;
    cspmwm_analysis *made = calloc(1, sizeof *made);
    if (!made) return CSPMWM_ERROR_MEMORY;
    mwm_division division = division_of(workspace, &mwm_one_process);
    const cspmwm_status status = mwm_detect_in_whole(&division, options, system, &made->output);
    mwm_division_release(&division);
    if (status)
        free(made);
    else
        *analysis = made;
    return status;
}

mwm_division *mwm_division_new(cspmwm_workspace *workspace, const mwm_processes *processes) {
    mwm_division *division = malloc(sizeof *division);
    if (division) *division = division_of(workspace, processes);
    return division;
}
