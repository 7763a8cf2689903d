/* Finds the dislocations. */
#include "lines.h"

#include "burgers.h"
#include "circuits.h"
#include "cores.h"
#include "defects/crystal/layers.h"

#include <stdlib.h>

/* In d: the widest circuit for which the rim of a layer can be a core. */
#define RIM_REACH 2.55

typedef struct {
    const mwm_scene *scene;
    mwm_identity *identities;
    mwm_cuts cuts;
    mwm_walker *walkers;
} job;

static cspmwm_status look_around(void *context, int thread, mwm_candidates *around, size_t atom) {
    const job *j = context;
    mwm_identity *identity = &j->identities[atom];
    const bool rim = identity->kind != CSPMWM_KIND_OTHER;
    return mwm_find_circuit(j->scene, j->scene->locals, &j->cuts, around, atom,
                            rim ? RIM_REACH : mwm_circuit_reach(j->scene->crystal),
                            &j->walkers[thread], identity);
}

static bool may_be_core(const mwm_scene *scene, size_t atom, cspmwm_kind kind) {
    bool rim = false;
    if (kind == CSPMWM_KIND_STACKING_FAULT || kind == CSPMWM_KIND_TWIN)
        mwm_layer_kind(scene, scene->locals, atom, &rim);
    return rim || kind == CSPMWM_KIND_OTHER;
}

static cspmwm_status find_circuits(mwm_search *search, job *j) {
    const mwm_scene *scene = j->scene;
    cspmwm_system chosen = *mwm_bonded(scene);
    uint8_t *roles = malloc(chosen.count + 1);
    j->walkers = calloc((size_t)scene->threads, sizeof *j->walkers);
    mwm_search_shrink(search); /* the walk needs as much memory */
    cspmwm_status status =
        roles && j->walkers ? mwm_cuts_find(&j->cuts, scene, scene->locals) : CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; !status && point < chosen.count; point++)
        roles[point] =
            (mwm_role(&chosen, point) & CSPMWM_NEIGHBOR) |
            (point < scene->owned && may_be_core(scene, point, j->identities[point].kind));
    chosen.roles = roles;
    const double reach = mwm_max(RIM_REACH, mwm_circuit_reach(scene->crystal)) * scene->spacing;
    if (!status)
        status = mwm_search_run(
            search, &(mwm_query){&chosen, 0, reach, scene->threads, look_around, j, NULL});
    for (int k = 0; j->walkers && k < scene->threads; k++) mwm_walker_release(&j->walkers[k]);
    mwm_cuts_release(&j->cuts);
    free(j->walkers);
    free(roles);
    return status;
}

cspmwm_status mwm_find_lines(mwm_division *division, const mwm_scene *scene, uint8_t *kinds,
                             mwm_identity *identities, cspmwm_status status) {
    for (size_t atom = 0; !status && atom < scene->owned; atom++)
        identities[atom] = (mwm_identity){.kind = kinds[atom]};
    if (!status)
        status = find_circuits(division->search, &(job){.scene = scene, .identities = identities});
    status = mwm_agree(&division->processes, status);
    if (!status) status = mwm_halo_forward(&scene->halo, identities, sizeof *identities);
    if (!status) status = mwm_choose_cores(scene, identities);
    if (!status) status = mwm_halo_forward(&scene->halo, identities, sizeof *identities);
    if (!status) status = mwm_measure_lines(scene, identities);
    for (size_t atom = 0; !status && atom < scene->owned; atom++)
        kinds[atom] = identities[atom].kind;
    return status;
}

cspmwm_status mwm_name_burgers_vectors(const mwm_division *division, const mwm_scene *scene,
                                       const mwm_identity *identities, const int64_t *rows,
                                       mwm_array *table) {
    mwm_cluster_row *clusters = table->memory.data;
    bool any = false;
    for (size_t row = 0; row < table->count; row++) any |= clusters[row].cluster.length > 0;
    if (!any) return CSPMWM_OK;
    mwm_array bins = {0};
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = 0; !status && atom < scene->owned; atom++) {
        if (rows[atom] < 0 || identities[atom].length == 0) continue;
        const mwm_burgers_bin bin = mwm_bin_of(rows[atom], &identities[atom]);
        if (!mwm_push(&bins, &bin, sizeof bin)) status = CSPMWM_ERROR_MEMORY;
    }
    bins.count = mwm_merge_bins(bins.memory.data, bins.count);
    if (!status) status = mwm_share(&division->processes, &bins, sizeof(mwm_burgers_bin));
    if (!status && bins.count)
        mwm_set_commonest_burgers(bins.memory.data, mwm_merge_bins(bins.memory.data, bins.count),
                                  scene->crystal, scene->spacing, clusters);
    mwm_clear(&bins);
    return status;
}
