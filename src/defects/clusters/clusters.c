/* Joins the flagged atoms into clusters, and lists those. */
#include "clusters.h"

#include "flags.h"

static bool list_members(const mwm_division *division, const mwm_flagged *flagged,
                         mwm_members *members) {
    const size_t count = flagged->atoms->count;
    for (size_t atom = 0; (atom = mwm_next_set(flagged->flags, atom, count)) < count; atom++) {
        if (!(flagged->flags[atom] & MWM_FLAGGED) || !mwm_is_center(flagged->atoms, atom)) continue;
        const double *x = division->points.positions + 3 * atom;
        const mwm_member member = {.id = mwm_id_of(flagged->atoms, atom),
                                   .x = {x[0], x[1], x[2]},
                                   .value = flagged->values[atom],
                                   .length = flagged->lengths ? flagged->lengths[atom] : 0,
                                   .kind = flagged->kinds ? flagged->kinds[atom] : 0,
                                   .atom = (uint32_t)atom};
        if (!MWM_PUSH(members, member)) return false;
    }
    return true;
}

typedef struct {
    const uint8_t *flags;
    int64_t *rows;
} unlisting;

static cspmwm_status unlist_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const unlisting u = *(const unlisting *)context;
    for (size_t atom = begin; atom < end; atom++)
        u.rows[atom] =
            MWM_UNFLAGGED + (MWM_UNLISTED - MWM_UNFLAGGED) * (u.flags[atom] & MWM_FLAGGED);
    return CSPMWM_OK;
}

cspmwm_status mwm_list_clusters(mwm_division *division, const mwm_flagged *flagged, bool any,
                                double link, int64_t minsize, mwm_listed_clusters *clusters) {
    int64_t *rows = clusters->rows = mwm_allocate((flagged->atoms->count + 1) * sizeof *rows);
    if (!rows) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(division->threads, flagged->atoms->count, MWM_PIECE, unlist_piece,
                 &(unlisting){flagged->flags, rows});
    /* A perfect crystal is spared the messages. */
    if (!any) return CSPMWM_OK;
    mwm_members members = {0};
    cspmwm_status status = list_members(division, flagged, &members)
                               ? mwm_join_components(division, link, 0, &members, &clusters->table)
                               : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_share_rows(&division->processes, minsize, &clusters->table);
    for (size_t k = 0; !status && k < members.count; k++) {
        const mwm_member *member = &members.items[k];
        const int64_t row = k && member->component == member[-1].component
                                ? rows[member[-1].atom]
                                : mwm_row_of(&clusters->table, member->component);
        if (row >= 0) rows[member->atom] = row;
    }
    MWM_CLEAR(&members);
    return status;
}
