/* Joins points into components, across processes and periodic boundaries.
 *
 * Processes pass on the smallest ID, with an image shift, until nothing changes. The sums then
 * go back the same way, to the process that has that member, and the sizes out again. */
#include "components.h"

#include "base/sets.h"
#include "domains/halo.h"

#include <string.h>

/* As the search meets the pairs, so that none is stored. */
static cspmwm_status join_neighbors(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    int64_t *parents = context, root = mwm_root_of(parents, (int64_t)atom);
    for (size_t k = 0; k < block->kept; k++) {
        const int64_t other =
            mwm_parent_of(parents, mwm_parent_of(parents, mwm_kept_atom(block, k)));
        if (other != root) root = mwm_unite(parents, root, other);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int threads, int64_t *labels) {
    if (!system || (system->count && !labels)) return CSPMWM_ERROR_NULL;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    mwm_start_sets(labels, system->count);
    cspmwm_status status = mwm_search_run(
        search, &(mwm_query){system, 0, link, threads, join_neighbors, labels, NULL});
    /* A parent comes before its child, so it already holds the root. */
    /* NOLINTNEXTLINE(clang-analyzer-security.ArrayBound) */
    for (size_t atom = 0; atom < system->count; atom++) labels[atom] = labels[labels[atom]];
    return status;
}

typedef struct {
    int64_t id, root; /* the second is the component's label */
    int32_t shift[3]; /* the cell vectors that bring the fragment beside the member with that ID */
    int32_t hops;     /* from the fragment that holds that member */
} label;

/* A component of this process's points. */
typedef struct {
    label label;
    size_t source; /* the image that brought the label */
    mwm_cluster_sum sum;
} fragment;

typedef struct {
    size_t point;
    mwm_cluster_sum sum;
} part;

typedef struct {
    mwm_division *division;
    mwm_member *members;
    mwm_points points; /* those, and their images */
    mwm_halo halo;
    int64_t *fragment_of; /* each point's, or -1 if it has only images */
    fragment *fragments;
    size_t count;
} job;

static fragment *fragment_of(const job *j, size_t point) {
    /* NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): only images can have -1. */
    return &j->fragments[j->fragment_of[point]];
}

static cspmwm_status gather_members(job *j, size_t count, double range) {
    if (mwm_points_copy(&j->points, count, NULL, NULL, 1)) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < count; k++)
        memcpy(j->points.positions + 3 * k, j->members[k].x, sizeof j->members->x);
    return mwm_halo_build(&j->halo, j->division, range, "link", &j->points);
}

static cspmwm_status form_fragments(job *j, double link) {
    const cspmwm_system system = mwm_system_of(&j->points);
    int64_t *of = j->fragment_of = calloc(system.count + 1, sizeof *of);
    if (!of) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status =
        mwm_agree(&j->division->processes,
                  mwm_clusters(j->division->search, &system, link, j->division->threads, of));
    if (status) return status;
    for (size_t point = 0; point < system.count; point++)
        of[point] = (size_t)of[point] < point ? of[of[point]]
                    : point < j->points.owned ? (int64_t)j->count++
                                              : -1;
    j->fragments = calloc(j->count + 1, sizeof *j->fragments);
    if (!j->fragments) return CSPMWM_ERROR_MEMORY;
    const int64_t first = ((int64_t)j->division->processes.rank << 32) + 1;
    for (size_t k = 0; k < j->count; k++)
        j->fragments[k].label = (label){.id = INT64_MAX, .root = first + (int64_t)k};
    return CSPMWM_OK;
}

static void label_fragments(const job *j) {
    for (size_t k = 0; k < j->points.owned; k++) {
        const int64_t id = j->members[k].id;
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
    const mwm_export *exports = j->halo.exports.items;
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

static void add_members(const job *j) {
    for (size_t k = 0; k < j->points.owned; k++) {
        mwm_member *member = &j->members[k];
        fragment *own = fragment_of(j, k);
        const int32_t *shift = own->label.shift;
        mwm_cluster_add_atom(&own->sum, &j->division->cell, member->x,
                             (const double[3]){shift[0], shift[1], shift[2]}, member->value,
                             (cspmwm_kind)member->kind, member->length);
        member->component = own->label.id;
        member->label = own->label.root;
    }
}

/* The furthest first. */
static cspmwm_status collect_sums(const job *j, int32_t hops) {
    MWM_ARRAY(part) parts = {0};
    cspmwm_status status = CSPMWM_OK;
    for (; !status && hops > 0; hops--) {
        parts.count = 0;
        for (const fragment *f = j->fragments; !status && f < j->fragments + j->count; f++)
            if (f->label.hops == hops && !MWM_PUSH(&parts, (part){f->source, f->sum}))
                status = CSPMWM_ERROR_MEMORY;
        if (!status) status = MWM_HALO_REPLY(&j->halo, &parts);
        const part *received = parts.items;
        for (size_t k = 0; !status && k < parts.count; k++)
            mwm_cluster_add(&fragment_of(j, received[k].point)->sum, &received[k].sum);
    }
    MWM_CLEAR(&parts);
    return status;
}

/* The way that the labels came. */
static cspmwm_status spread_sizes(const job *j, int32_t hops) {
    int64_t *sizes = malloc((j->points.count + 1) * sizeof *sizes);
    cspmwm_status status = sizes ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    for (int32_t hop = 1; !status && hop <= hops; hop++) {
        for (size_t k = 0; k < j->points.owned; k++) sizes[k] = fragment_of(j, k)->sum.size;
        status = mwm_halo_forward(&j->halo, sizes, sizeof *sizes);
        for (fragment *f = j->fragments; !status && f < j->fragments + j->count; f++)
            if (f->label.hops == hop) f->sum.size = sizes[f->source];
    }
    for (size_t k = 0; k < j->points.owned; k++) j->members[k].size = fragment_of(j, k)->sum.size;
    free(sizes);
    return status;
}

static cspmwm_status list_rows(const job *j, mwm_cluster_rows *rows) {
    for (const fragment *f = j->fragments; f < j->fragments + j->count; f++) {
        if (f->label.hops > 0) continue;
        mwm_cluster_row row =
            mwm_cluster_row_of(&f->sum, f->label.id, &j->division->cell, j->division->middle);
        row.label = f->label.root;
        if (!MWM_PUSH(rows, row)) return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_join_components(mwm_division *division, double link, double slack,
                                  mwm_members *members, mwm_cluster_rows *rows) {
    job j = {.division = division, .members = members->items};
    int32_t hops = 0;
    cspmwm_status status = gather_members(&j, members->count, link + 2 * slack);
    if (!status) status = form_fragments(&j, link);
    if (!status) label_fragments(&j);
    if (!status) status = spread_labels(&j, &hops);
    if (!status) add_members(&j);
    if (!status) status = collect_sums(&j, hops);
    if (!status) status = list_rows(&j, rows);
    if (!status) status = spread_sizes(&j, hops);
    mwm_points_release(&j.points);
    mwm_halo_release(&j.halo);
    free(j.fragment_of);
    free(j.fragments);
    return status;
}

cspmwm_status mwm_share_rows(const mwm_processes *processes, int64_t size, mwm_cluster_rows *rows) {
    size_t kept = 0;
    for (size_t k = 0; k < rows->count; k++)
        if (rows->items[k].cluster.size >= size) rows->items[kept++] = rows->items[k];
    rows->count = kept;
    const cspmwm_status status = MWM_SHARE(processes, rows);
    if (!status) MWM_SORT(rows, mwm_by_first_number);
    return status;
}

int64_t mwm_row_of(const mwm_cluster_rows *rows, int64_t component) {
    const mwm_cluster_row *row = MWM_FIND(rows, &component, mwm_by_first_number);
    return row ? row - rows->items : -1;
}
