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
} job;

static cspmwm_status judge(const job *j, size_t atom, mwm_walker *walker) {
    const mwm_scene *scene = j->scene;
    mwm_verdict *verdict = &j->verdicts[atom];
    bool rim = false, outside = false;
    verdict->kind = (uint8_t)mwm_layer_kind(scene, j->locals, atom, &rim);
    double reach = mwm_circuit_reach(scene->crystal);
    if (verdict->kind != CSPMWM_KIND_OTHER) {
        if (!rim) return CSPMWM_OK;
        reach = RIM_REACH;
    } else {
        const cspmwm_status status =
            mwm_faces_space(scene, &j->locals[atom], atom, &walker->hits, &outside);
        if (outside) verdict->kind = CSPMWM_KIND_SURFACE;
        if (status || outside) return status;
    }
    return mwm_find_circuit(scene, j->locals, &j->seams, atom, reach, walker, verdict);
}

static cspmwm_status judge_range(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = begin; !status && atom < end; atom++) {
        j->verdicts[atom] = (mwm_verdict){0};
        if (j->flags[atom]) status = judge(j, atom, &j->walkers[thread]);
    }
    return status;
}

cspmwm_status mwm_judge_atoms(mwm_search *search, mwm_scene *scene, const uint8_t *flags,
                              mwm_verdict *verdicts) {
    job j = {.scene = scene, .flags = flags, .verdicts = verdicts};
    j.locals = malloc((scene->system.count + 1) * sizeof *j.locals);
    j.walkers = calloc((size_t)scene->threads, sizeof *j.walkers);
    cspmwm_status status = j.locals && j.walkers ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_balls_build(&scene->balls, &scene->system, 1.5 * scene->spacing);
    if (!status) status = mwm_fit_local_lattices(search, scene, flags, j.locals);
    if (!status) mwm_pair_layers(scene, j.locals);
    if (!status) status = mwm_seams_find(&j.seams, scene, j.locals);
    if (!status) status = mwm_parallel(scene->threads, scene->owned, GRAIN, judge_range, &j);
    for (int k = 0; j.walkers && k < scene->threads; k++) mwm_walker_release(&j.walkers[k]);
    mwm_seams_release(&j.seams);
    free(j.walkers);
    free(j.locals);
    return status;
}
