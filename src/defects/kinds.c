/* Gives each flagged atom the kind that its surroundings show. */
#include "kinds.h"

#include "circuits.h"
#include "layers.h"
#include "local_lattices.h"
#include "surface.h"

#include <stdlib.h>

enum { GRAIN = 256 };
/* In d: the widest circuit for which the rim of a layer can be a core. */
#define RIM_REACH 2.55

typedef struct {
    const mwm_scene *scene;
    const uint8_t *flags;
    mwm_verdict *verdicts;
    mwm_local_lattice *locals;
    mwm_seams seams;
    mwm_walker *walkers;
    uint8_t *roles; /* centres: the atoms whose layer, if any, does not settle their kind */
} job;

static cspmwm_status look_for_layers(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    for (size_t atom = begin; atom < end; atom++) {
        j->verdicts[atom] = (mwm_verdict){0};
        if (!j->flags[atom]) continue;
        bool rim = false;
        const cspmwm_kind kind = mwm_layer_kind(j->scene, j->locals, atom, &rim);
        j->verdicts[atom].kind = (uint8_t)kind;
        if (kind == CSPMWM_KIND_OTHER || rim) j->roles[atom] |= CSPMWM_CENTER;
    }
    return CSPMWM_OK;
}

static cspmwm_status look_around(void *context, int thread, mwm_candidates *around, size_t atom) {
    const job *j = context;
    mwm_verdict *verdict = &j->verdicts[atom];
    const bool rim = verdict->kind != CSPMWM_KIND_OTHER;
    if (!rim && mwm_faces_space(j->scene, &j->locals[atom], atom, around)) {
        verdict->kind = CSPMWM_KIND_SURFACE;
        return CSPMWM_OK;
    }
    return mwm_find_circuit(j->scene, j->locals, &j->seams, around, atom,
                            rim ? RIM_REACH : mwm_circuit_reach(j->scene->crystal),
                            &j->walkers[thread], verdict);
}

static cspmwm_status judge(mwm_search *search, job *j) {
    const mwm_scene *scene = j->scene;
    cspmwm_system chosen = *mwm_bonded(scene);
    chosen.roles = j->roles = malloc(chosen.count + 1);
    if (!j->roles) return CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; point < chosen.count; point++)
        j->roles[point] = mwm_role(mwm_bonded(scene), point) & CSPMWM_NEIGHBOR;
    mwm_parallel(scene->threads, scene->owned, GRAIN, look_for_layers, j);
    const double reach = mwm_max(RIM_REACH, mwm_circuit_reach(scene->crystal)) * scene->spacing;
    const cspmwm_status status = mwm_search_run(
        search, &(mwm_query){&chosen, 0, reach, scene->threads, look_around, j, NULL});
    free(j->roles);
    return status;
}

cspmwm_status mwm_judge_atoms(mwm_search *search, mwm_scene *scene, const uint8_t *flags,
                              mwm_verdict *verdicts) {
    job j = {.scene = scene, .flags = flags, .verdicts = verdicts};
    j.locals = malloc((mwm_bonded(scene)->count + 1) * sizeof *j.locals);
    j.walkers = calloc((size_t)scene->threads, sizeof *j.walkers);
    cspmwm_status status = j.locals && j.walkers ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_balls_build(&scene->balls, &scene->system, 1.5 * scene->spacing);
    if (!status) status = mwm_fit_local_lattices(search, scene, flags, j.locals);
    if (!status) mwm_pair_layers(scene, j.locals);
    mwm_search_shrink(search); /* the walk needs as much memory */
    if (!status) status = mwm_seams_find(&j.seams, scene, j.locals);
    if (!status) status = judge(search, &j);
    for (int k = 0; j.walkers && k < scene->threads; k++) mwm_walker_release(&j.walkers[k]);
    mwm_seams_release(&j.seams);
    free(j.walkers);
    free(j.locals);
    return status;
}
