/* Finds the dislocations. Each process finds the crossings near its own atoms. Those are joined
 * into lines, and shared out among the atoms along them. */
#include "lines.h"

#include "cores.h"
#include "defects/circuits/reaches.h"
#include "defects/clusters/flags.h"
#include "joining.h"

#include <stdlib.h>

/* By a vacancy, a surface or a boundary that no walk crosses. A line that meets one of those has
 * damaged atoms of its own. */
static bool is_explained(uint8_t mark) {
    return mark & MWM_EXPLAINED || (mark & MWM_KIND_BITS) == CSPMWM_KIND_SURFACE;
}

/* A screw in bcc can leave every bond open, so a flag counts too, except in a fault. */
static bool is_damaged(const mwm_scene *scene, const uint8_t *marks, size_t atom) {
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const bool flagged = marks[atom] & MWM_KIND_BITS;
    const mwm_local_lattice *local = &scene->locals[atom];
    if (local->bonds[0] == MWM_NO_BOND) return false;
    for (unsigned shut = ~(unsigned)local->walkable & ((1U << shell->size) - 1); shut;
         shut &= shut - 1)
        if (!is_explained(marks[local->bonds[__builtin_ctz(shut)]])) return true;
    return flagged && local->crystal == shell->crystal;
}

typedef struct {
    const mwm_scene *scene;
    const uint8_t *marks;
    uint8_t *damage;
} survey;

static cspmwm_status survey_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const survey s = *(const survey *)context;
    const uint8_t whole = (uint8_t)(MWM_PER_BOND * mwm_shell_of(s.scene->crystal)->size),
                  *restrict tags = s.scene->tags, *restrict marks = s.marks;
    uint8_t *restrict damage = s.damage;
    for (size_t atom = begin; atom < end; atom++) {
        const bool off = (tags[atom] < whole) | ((marks[atom] & MWM_KIND_BITS) != 0),
                   counts = mwm_is_neighbor(s.scene, atom), explained = is_explained(marks[atom]);
        damage[atom] = off & counts & !explained;
    }
    uint32_t atoms[MWM_PIECE];
    const size_t count = mwm_list_set(damage, begin, end, atoms);
    for (size_t k = 0; k < count; k++) {
        mwm_fetch_ahead(s.scene, atoms, k, count);
        damage[atoms[k]] = is_damaged(s.scene, marks, atoms[k]) ? MWM_DAMAGED_ATOM : 0;
    }
    return CSPMWM_OK;
}

/* A cell near several damaged atoms falls to the lowest rank, and there to the image that a fixed
 * order of the periodic shifts puts first. */
static cspmwm_status mark_images(const mwm_halo *halo, uint8_t *marks) {
    static const double unmoved[3] = {0};
    uint8_t *sent = malloc(halo->exports.count + 1);
    if (!sent) return CSPMWM_ERROR_MEMORY;
    const mwm_export *exports = halo->exports.memory.data;
    for (size_t k = 0, count = halo->exports.count; k < count;) {
        const mwm_route *route = mwm_route_of(halo, &exports[k]);
        const int lead = halo->partners.ranks[route->partner] - halo->processes->rank;
        const bool first = lead ? lead > 0 : mwm_precedes(route->shift, unmoved, 3, 0);
        const unsigned kept = first ? ~0U : ~(unsigned)MWM_DAMAGED_ATOM;
        for (const uint32_t same = exports[k].route; k < count && exports[k].route == same; k++)
            sent[k] = (uint8_t)(marks[exports[k].atom] & kept);
    }
    const cspmwm_status status = mwm_halo_send(halo, sent, marks, 1);
    free(sent);
    return status;
}

static cspmwm_status mark_points(const mwm_scene *scene, const mwm_atoms *atoms,
                                 const uint8_t *flags, const uint8_t *kinds,
                                 const uint8_t *hollowed, uint8_t *marks) {
    const mwm_atoms own = *atoms;
    const uint8_t *borders = scene->borders;
    for (size_t atom = 0; atom < own.count; atom++)
        marks[atom] = kinds[atom] |
                      (mwm_is_center(&own, atom)
                           ? MWM_IN_GROUP | (flags[atom] & MWM_FLAGGED ? MWM_BEARS_LINES : 0)
                           : 0) |
                      (hollowed[atom] | borders[atom] ? MWM_EXPLAINED : 0);
    const cspmwm_status status = mwm_halo_forward(&scene->halo, marks, 1);
    if (status) return status;
    survey s = {scene, marks, malloc(scene->owned + 1)};
    if (!s.damage) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(scene->threads, scene->owned, MWM_PIECE, survey_piece, &s);
    for (size_t atom = 0, owned = scene->owned; atom < owned; atom++) marks[atom] |= s.damage[atom];
    free(s.damage);
    return mark_images(&scene->halo, marks);
}

static void hand_over(mwm_curves *curves, const mwm_grains *grains, mwm_lines *lines) {
    lines->count = curves->lines.count;
    lines->lines = mwm_take(&curves->lines);
    for (size_t k = 0; k < lines->count; k++)
        if (lines->lines[k].grain)
            lines->lines[k].grain = grains->grains[lines->lines[k].grain - 1].id;
    lines->point_count = curves->points.count;
    lines->points = mwm_take(&curves->points);
}

cspmwm_status mwm_find_lines(const mwm_division *division, const mwm_scene *scene,
                             const mwm_atoms *atoms, const uint8_t *flags, const uint8_t *hollowed,
                             mwm_detection *output, uint32_t *line_of) {
    uint8_t *marks = malloc(scene->system.count + 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    const mwm_mesh mesh = mwm_mesh_of(scene, MWM_MESH_STEP);
    mwm_array crossings = {0};
    mwm_drawing drawing = {0};
    cspmwm_status status = mark_points(scene, atoms, flags, output->defects.kinds, hollowed, marks);
    if (!status) status = mwm_find_crossings(&mesh, scene, marks, &crossings);
    if (!status) status = mwm_join_crossings(division, scene, &mesh, &crossings, &drawing);
    if (!status && drawing.curves.lines.count)
        status = mwm_share_out_lines(scene, marks, &drawing.network, &drawing.curves,
                                     &output->defects, line_of);
    if (!status) hand_over(&drawing.curves, &output->grains, &output->lines);
    mwm_drawing_release(&drawing);
    mwm_clear(&crossings);
    free(marks);
    return status;
}
