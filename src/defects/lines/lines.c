/* Finds the dislocations. Each process finds the crossings near its own atoms. Those are joined
 * into lines, and shared out among the atoms along them. */
#include "lines.h"

#include "cores.h"
#include "defects/circuits/reaches.h"
#include "defects/clusters/flags.h"
#include "joining.h"

#include <stdlib.h>

/* By a surface, or a boundary that no walk crosses. A line that meets one of those has
 * damaged atoms of its own. */
static bool is_explained(uint8_t mark) {
    return mark & MWM_EXPLAINED || (mark & MWM_KIND_BITS) == CSPMWM_KIND_SURFACE;
}

/* One empty place in a lattice that is not strained is no sign of a line. A screw in bcc can leave
 * every bond open, so the flag of a whole shell is one, except in a fault. */
static bool is_damaged(const mwm_crystal *crystal, const uint8_t *marks, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    const uint32_t taken = mwm_taken_bonds(crystal->fits, atom);
    for (uint32_t shut = taken & ~fit->open; shut; shut &= shut - 1)
        if (!is_explained(marks[fit->bonds[__builtin_ctz(shut)]])) return true;
    const uint32_t empty = mwm_all_places(crystal->fits, fit) & ~taken;
    if (empty) return empty & (empty - 1) || fit->lattice.is_strained;
    return marks[atom] & MWM_KIND_BITS &&
           fit->lattice.structure == mwm_host_of(crystal, atom)->number;
}

typedef struct {
    const mwm_crystal *crystal;
    const uint8_t *marks;
    uint8_t *damage;
} survey;

static cspmwm_status survey_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const survey s = *(const survey *)context;
    const uint8_t *restrict tags = s.crystal->tags, *restrict marks = s.marks,
                            *restrict roles = s.crystal->frame->system.roles;
    uint8_t *restrict damage = s.damage;
    for (size_t atom = begin; atom < end; atom++) {
        const bool off = (tags[atom] % MWM_GRADES) | (marks[atom] & MWM_KIND_BITS),
                   counts = roles[atom] & CSPMWM_NEIGHBOR, explained = is_explained(marks[atom]);
        damage[atom] = off & counts & !explained;
    }
    uint32_t atoms[MWM_PIECE];
    const size_t count = mwm_list_set(damage, begin, end, atoms);
    for (size_t k = 0; k < count; k++) {
        mwm_fetch_ahead(s.crystal->fits, atoms, k, count);
        damage[atoms[k]] = is_damaged(s.crystal, marks, atoms[k]) ? MWM_DAMAGED_ATOM : 0;
    }
    return CSPMWM_OK;
}

/* A cell near several damaged atoms falls to the lowest rank, and there to the image that a fixed
 * order of the periodic shifts puts first. */
static cspmwm_status mark_images(const mwm_halo *halo, uint8_t *marks) {
    static const double unmoved[3] = {0};
    uint8_t *sent = malloc(halo->exports.count + 1);
    if (!sent) return CSPMWM_ERROR_MEMORY;
    const mwm_export *exports = halo->exports.items;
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

static cspmwm_status mark_points(const mwm_crystal *crystal, const mwm_named_atoms *named,
                                 uint8_t *marks) {
    const mwm_frame *frame = crystal->frame;
    const mwm_atoms own = *named->atoms;
    const uint8_t *flags = named->flags, *kinds = named->kinds,
                  *incoherent = named->map->incoherent;
    for (size_t atom = 0; atom < own.count; atom++)
        marks[atom] = kinds[atom] |
                      (mwm_is_center(&own, atom)
                           ? MWM_IN_GROUP | (flags[atom] & MWM_FLAGGED ? MWM_BEARS_LINES : 0)
                           : 0) |
                      (incoherent[atom] ? MWM_EXPLAINED : 0);
    const cspmwm_status status = mwm_halo_forward(&frame->halo, marks, 1);
    if (status) return status;
    survey s = {crystal, marks, malloc(frame->owned + 1)};
    if (!s.damage) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(frame->threads, frame->owned, MWM_PIECE, survey_piece, &s);
    for (size_t atom = 0, owned = frame->owned; atom < owned; atom++) marks[atom] |= s.damage[atom];
    free(s.damage);
    return mark_images(&frame->halo, marks);
}

static void hand_over(mwm_curves *curves, const mwm_grains *grains, mwm_lines *lines) {
    lines->count = curves->lines.count;
    lines->lines = MWM_TAKE(&curves->lines);
    for (size_t k = 0; k < lines->count; k++)
        if (lines->lines[k].grain)
            lines->lines[k].grain = grains->grains[lines->lines[k].grain - 1].id;
    lines->point_count = curves->points.count;
    lines->points = MWM_TAKE(&curves->points);
}

cspmwm_status mwm_find_lines(const mwm_crystal *crystal, const mwm_named_atoms *named,
                             mwm_lines *lines, mwm_cores *cores) {
    const mwm_frame *frame = crystal->frame;
    uint8_t *marks = malloc(frame->system.count + 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    const mwm_mesh mesh = mwm_mesh_of(frame, MWM_MESH_STEP);
    const mwm_marked_crystal marked = {crystal, marks, named->map};
    mwm_crossings crossings = {0};
    mwm_drawing drawing = {0};
    cspmwm_status status = mark_points(crystal, named, marks);
    if (!status) status = mwm_find_crossings(&mesh, &marked, &crossings);
    if (!status) status = mwm_join_crossings(crystal, &mesh, &crossings, &drawing);
    if (!status && drawing.curves.lines.count)
        status = mwm_share_out_lines(&marked, &drawing.network, &drawing.curves, cores);
    if (!status) hand_over(&drawing.curves, named->map->table, lines);
    mwm_drawing_release(&drawing);
    MWM_CLEAR(&crossings);
    free(marks);
    return status;
}
