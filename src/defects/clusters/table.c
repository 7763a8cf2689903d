/* Joins clusters across processes and periodic boundaries, and lists them.
 *
 * Processes pass on the smallest atom ID, with an image shift, until nothing changes. The sums then
 * go back the same way, to the process that owns that atom. */
#include "table.h"

#include "clusters.h"
#include "domains/halo.h"
#include "flags.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t id;
    int32_t shift[3]; /* the cell vectors that bring the fragment beside the atom with that ID */
    int32_t hops;     /* from the fragment that holds that atom */
} label;

/* A cluster of this process's points. */
typedef struct {
    label label;
    size_t source; /* the image that brought the label */
    mwm_cluster_sum sum;
    int64_t row;
} fragment;

typedef struct {
    size_t point;
    mwm_cluster_sum sum;
} part;

typedef struct {
    mwm_division *division;
    const mwm_flagged *flagged;
    mwm_array members; /* of the owned atoms, each as a size_t, those that are clustered */
    mwm_points points; /* those, and their images */
    mwm_halo halo;
    int64_t *fragment_of; /* each point's, or -1 if it has only images */
    fragment *fragments;
    size_t count;
} job;

static size_t atom_of(const job *j, size_t member) {
    return ((const size_t *)j->members.memory.data)[member];
}

static fragment *fragment_of(const job *j, size_t point) {
    /* NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): only images can have -1. */
    return &j->fragments[j->fragment_of[point]];
}

static cspmwm_status gather_members(job *j, double link) {
    const mwm_atoms *atoms = j->flagged->atoms;
    const uint8_t *flags = j->flagged->flags;
    const size_t count = atoms->count;
    for (size_t atom = 0; (atom = mwm_next_set(flags, atom, count)) < count; atom++)
        if (flags[atom] & MWM_FLAGGED && mwm_is_center(atoms, atom) &&
            !mwm_push(&j->members, &(size_t){atom}, sizeof atom))
            return CSPMWM_ERROR_MEMORY;
    if (mwm_points_select(&j->points, &j->division->points, &j->members))
        return CSPMWM_ERROR_MEMORY;
    return mwm_halo_build(&j->halo, j->division, link, "link", &j->points);
}

static cspmwm_status form_fragments(job *j, double link) {
    const cspmwm_system system = mwm_system_of(&j->points);
    int64_t *of = j->fragment_of = malloc((system.count + 1) * sizeof *of);
    if (!of) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status =
        mwm_agree(&j->division->processes,
                  mwm_clusters(j->division->search, &system, link, j->division->threads, of));
    if (status) return status;
    size_t point = 0;
    for (; point < j->points.owned; point++)
        of[point] = (size_t)of[point] < point ? of[of[point]] : (int64_t)j->count++;
    for (; point < system.count; point++)
        of[point] = (size_t)of[point] < point ? of[of[point]] : -1;
    j->fragments = calloc(j->count + 1, sizeof *j->fragments);
    if (!j->fragments) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < j->count; k++) j->fragments[k].label.id = INT64_MAX;
    return CSPMWM_OK;
}

static void label_fragments(const job *j) {
    for (size_t k = 0; k < j->points.owned; k++) {
        const int64_t id = mwm_id_of(j->flagged->atoms, atom_of(j, k));
        if (id < fragment_of(j, k)->label.id) fragment_of(j, k)->label.id = id;
    }
}

/* Returns whether the offer was taken. */
static bool consider(const job *j, size_t point, const label *offer) {
    if (j->fragment_of[point] < 0) return false;
    fragment *own = fragment_of(j, point);
    if (offer->id < own->label.id) {
        *own = (fragment){.label = *offer, .source = point};
        return true;
    }
    /* Two routes to one atom that end in different images have gone round the cell. */
    for (int d = 0; d < 3 && offer->id == own->label.id; d++)
        if (offer->shift[d] != own->label.shift[d]) own->sum.spans |= 1 << d;
    return false;
}

/* hops: the most of any fragment. */
static cspmwm_status spread_labels(const job *j, int32_t *hops) {
    const mwm_export *exports = j->halo.exports.memory.data;
    label *offers = malloc((j->points.count + j->halo.exports.count + 1) * sizeof *offers);
    if (!offers) return CSPMWM_ERROR_MEMORY;
    label *sent = offers + j->points.count;
    cspmwm_status status = CSPMWM_OK;
    for (bool changed = true; changed;) {
        for (size_t k = 0; k < j->halo.exports.count; k++) {
            sent[k] = fragment_of(j, exports[k].atom)->label;
            for (int d = 0; d < 3; d++)
                sent[k].shift[d] -= (int32_t)mwm_route_of(&j->halo, &exports[k])->shift[d];
            sent[k].hops++;
        }
        status = mwm_halo_send(&j->halo, sent, offers, sizeof *sent);
        if (status) break;
        double news[2] = {0};
        for (size_t point = j->points.owned; point < j->points.count; point++)
            news[0] += consider(j, point, &offers[point]);
        for (size_t k = 0; k < j->count; k++)
            news[1] = mwm_max(news[1], j->fragments[k].label.hops);
        mwm_max_over(&j->division->processes, news, 2);
        changed = news[0] > 0;
        *hops = (int32_t)news[1];
    }
    free(offers);
    return status;
}

static void add_atoms(const job *j) {
    const mwm_flagged *flagged = j->flagged;
    for (size_t k = 0; k < j->points.owned; k++) {
        const size_t atom = atom_of(j, k);
        const int32_t *shift = fragment_of(j, k)->label.shift;
        mwm_cluster_add_atom(
            &fragment_of(j, k)->sum, &j->division->cell, j->points.positions + 3 * k,
            (const double[3]){shift[0], shift[1], shift[2]}, flagged->values[atom],
            (cspmwm_kind)flagged->kinds[atom], flagged->lengths ? flagged->lengths[atom] : 0);
    }
}

/* The furthest first. */
static cspmwm_status collect_sums(const job *j, int32_t hops) {
    mwm_array parts = {0};
    cspmwm_status status = CSPMWM_OK;
    for (; !status && hops > 0; hops--) {
        parts.count = 0;
        for (const fragment *f = j->fragments; !status && f < j->fragments + j->count; f++)
            if (f->label.hops == hops &&
                !mwm_push(&parts, &(part){f->source, f->sum}, sizeof(part)))
                status = CSPMWM_ERROR_MEMORY;
        if (!status) status = mwm_halo_reply(&j->halo, &parts, sizeof(part));
        const part *received = parts.memory.data;
        for (size_t k = 0; !status && k < parts.count; k++)
            mwm_cluster_add(&fragment_of(j, received[k].point)->sum, &received[k].sum);
    }
    mwm_clear(&parts);
    return status;
}

static int by_id(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_cluster_row *)a)->cluster.id,
                     ((const mwm_cluster_row *)b)->cluster.id);
}

static cspmwm_status share_table(const job *j, int64_t minsize, mwm_array *table) {
    const mwm_division *division = j->division;
    for (const fragment *f = j->fragments; f < j->fragments + j->count; f++) {
        if (f->label.hops > 0 || f->sum.size < minsize) continue;
        mwm_cluster_row row =
            mwm_cluster_row_of(&f->sum, f->label.id, &division->cell, division->middle);
        row.owner = division->processes.rank;
        if (!mwm_push(table, &row, sizeof row)) return CSPMWM_ERROR_MEMORY;
    }
    const cspmwm_status status = mwm_share(&division->processes, table, sizeof(mwm_cluster_row));
    if (!status) mwm_sort(table, sizeof(mwm_cluster_row), by_id);
    return status;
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

static void set_rows(const job *j, const mwm_array *table, int64_t *rows) {
    mwm_parallel(j->division->threads, j->flagged->atoms->count, MWM_PIECE, unlist_piece,
                 &(unlisting){j->flagged->flags, rows});
    const mwm_cluster_row *first = table->memory.data;
    for (fragment *f = j->fragments; f < j->fragments + j->count; f++) {
        const mwm_cluster_row key = {.cluster.id = f->label.id},
                              *row = table->count
                                         ? bsearch(&key, first, table->count, sizeof key, by_id)
                                         : NULL;
        f->row = row ? row - first : MWM_UNLISTED;
    }
    for (size_t k = 0; k < j->points.owned; k++) rows[atom_of(j, k)] = fragment_of(j, k)->row;
}

cspmwm_status mwm_list_clusters(mwm_division *division, const mwm_flagged *flagged, double link,
                                int64_t minsize, int64_t *rows, mwm_array *table) {
    job j = {.division = division, .flagged = flagged};
    int32_t hops = 0;
    cspmwm_status status = gather_members(&j, link);
    if (!status) status = form_fragments(&j, link);
    if (!status) label_fragments(&j);
    if (!status) status = spread_labels(&j, &hops);
    if (!status) add_atoms(&j);
    if (!status) status = collect_sums(&j, hops);
    if (!status) status = share_table(&j, minsize, table);
    if (!status) set_rows(&j, table, rows);
    mwm_clear(&j.members);
    mwm_points_release(&j.points);
    mwm_halo_release(&j.halo);
    free(j.fragment_of);
    free(j.fragments);
    return status;
}
