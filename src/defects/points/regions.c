/* Joins the damage into regions, and has one process count each.
 *
 * The members of a region are loose atoms and the empty places of the other atoms. The process that
 * has its lowest member gets its loose atoms and its wall, and sends back what it finds. */
#include "regions.h"

#include "defects/clusters/components.h"

#include <string.h>

/* In d. A ball of this radius holds MWM_LARGEST_REGION sites. */
#define WIDEST_BALL 16.0

/* What an owned atom has in one region. */
typedef struct {
    int64_t region;
    uint32_t atom, places;
} share;

/* One thread's. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) mwm_counter counter;
    mwm_region_atoms atoms;
    mwm_hits hits;
    MWM_ARRAY(mwm_sphere) failures;
} worker;

typedef struct {
    const mwm_evidence *evidence;
    const mwm_frame *frame;
    const mwm_fits *fits;
    uint8_t *loose;
    bool is_widened;
    mwm_members members;
    mwm_cluster_rows own;     /* of the regions that this process counts */
    int64_t *labels;          /* of the loose points' regions, or 0 */
    MWM_ARRAY(share) shares;  /* by region */
    mwm_region_atoms fetched; /* the same, from other processes */
    worker *workers;
} job;

/* ---- The regions ---- */

static int64_t id_of(const job *j, uint32_t point) {
    return j->evidence->ids ? j->evidence->ids[point] : (int64_t)point + 1;
}

/* A member's ID has its place in the low bits. */
enum { PLACE_BITS = 5, ITSELF = 31 };

static bool add_member(job *j, uint32_t atom, int place, const double x[3]) {
    return MWM_PUSH(&j->members, (mwm_member){.id = id_of(j, atom) << PLACE_BITS | place,
                                              .x = {x[0], x[1], x[2]},
                                              .value = j->loose[atom] & MWM_ENCLOSED,
                                              .atom = atom});
}

static bool add_empty_places(job *j, uint32_t atom) {
    const uint32_t empty = mwm_empty_places(j->fits, atom);
    if (!empty) return true;
    const mwm_local_lattice *lattice = &mwm_fit_of(j->fits, atom)->lattice;
    const mwm_matrix axes = mwm_axes_of(lattice);
    for (uint32_t left = empty; left; left &= left - 1) {
        double x[3];
        mwm_apply(&axes, mwm_site_of(j->fits->known, lattice)->places[__builtin_ctz(left)].vector,
                  x);
        for (int d = 0; d < 3; d++)
            x[d] = mwm_position(j->frame, atom)[d] + j->frame->spacing * x[d];
        if (!add_member(j, atom, __builtin_ctz(left), x)) return false;
    }
    return true;
}

static bool list_members(job *j) {
    const uint8_t *tags = j->evidence->crystal->tags, *loose = j->loose;
    for (uint32_t atom = 0, owned = (uint32_t)j->frame->owned; atom < owned; atom++) {
        if (!(loose[atom] | tags[atom] % MWM_GRADES) || loose[atom] & MWM_TOO_LARGE) continue;
        if (loose[atom] ? !add_member(j, atom, ITSELF, mwm_position(j->frame, atom))
                        : mwm_is_neighbor(j->frame, atom) && !add_empty_places(j, atom))
            return false;
    }
    return true;
}

/* Two loose atoms on sites side by side can lie further apart than any other two. */
static double link_in(const job *j, const mwm_structure *structure, double unit) {
    return (structure->reach + (1 + j->is_widened) * MWM_ON_SITE * structure->bond) * unit;
}

/* Leaves the labels of the members and of the loose points, with 0 where a region is too large. */
static cspmwm_status form_regions(mwm_division *division, job *j) {
    const mwm_crystal *crystal = j->evidence->crystal;
    const mwm_grains *grains = j->evidence->grains->table;
    double link =
        link_in(j, crystal->hosts.commonest, mwm_mean_unit(crystal, crystal->hosts.commonest));
    for (const mwm_grain *grain = grains->grains; grain < grains->grains + grains->count; grain++) {
        const mwm_structure *structure = j->fits->known->all[grain->phase];
        link = mwm_max(link_in(j, structure, grain->spacing / structure->is.spacing), link);
    }
    j->labels = calloc(j->fits->count + 1, sizeof *j->labels);
    if (!j->labels || !list_members(j)) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status =
        mwm_join_components(division, link, j->frame->reach, &j->members, &j->own);
    for (size_t k = 0; !status && k < j->members.count; k++) {
        mwm_member *member = &j->members.items[k];
        if (member->size >= MWM_LARGEST_REGION) {
            member->label = 0;
            j->loose[member->atom] |= MWM_TOO_LARGE;
        }
        if (member->id % (1 << PLACE_BITS) == ITSELF) j->labels[member->atom] = member->label;
    }
    return status ? status : mwm_forward_bonded(j->frame, j->labels, sizeof *j->labels);
}

/* ---- Their atoms ---- */

static bool add_share(job *j, int64_t region, uint32_t atom, int place) {
    if (!region) return true;
    share *last = j->shares.count ? &j->shares.items[j->shares.count - 1] : NULL;
    if (!last || last->atom != atom || last->region != region)
        return MWM_PUSH(&j->shares, (share){region, atom, 1U << place});
    last->places |= 1U << place;
    return true;
}

static int by_region_and_atom(const void *first, const void *second) {
    const share *a = first, *b = second;
    return a->region != b->region ? MWM_ORDER(a->region, b->region) : MWM_ORDER(a->atom, b->atom);
}

/* A good atom has a loose one at a place if it lacks an open bond, or that has one to it. */
static void mark_walls(const job *j, uint8_t *marks) {
    const uint8_t *tags = j->evidence->crystal->tags;
    for (size_t atom = 0, owned = j->frame->owned; atom < owned; atom++)
        marks[atom] = tags[atom] % MWM_GRADES;
    for (size_t point = 0; (point = mwm_next_set(j->loose, point, j->fits->count)) < j->fits->count;
         point++) {
        const mwm_fit *fit = mwm_fit_of(j->fits, point);
        for (uint32_t left = j->labels[point] ? fit->open : 0; left; left &= left - 1)
            marks[fit->bonds[__builtin_ctz(left)]] = true;
    }
}

static bool list_shares(job *j) {
    uint8_t *marks = malloc(j->fits->count + 1);
    bool done = marks != NULL;
    if (done) mark_walls(j, marks);
    const size_t owned = j->frame->owned;
    for (size_t atom = 0; done && (atom = mwm_next_set(marks, atom, owned)) < owned; atom++) {
        if (mwm_is_loose(j->loose, atom) || !mwm_is_good(j->evidence->crystal, atom)) continue;
        const uint32_t *bonds = mwm_fit_of(j->fits, atom)->bonds;
        for (int k = 0; done && k < j->fits->width; k++)
            if (j->loose[bonds[k]]) done = add_share(j, j->labels[bonds[k]], (uint32_t)atom, k);
    }
    free(marks);
    for (const mwm_member *m = j->members.items; done && m < j->members.items + j->members.count;
         m++)
        done = add_share(j, m->label, m->atom, (int)(m->id % (1 << PLACE_BITS)));
    MWM_SORT(&j->shares, by_region_and_atom);
    size_t kept = 0;
    for (size_t k = 0; k < j->shares.count; k++)
        if (kept && !by_region_and_atom(&j->shares.items[kept - 1], &j->shares.items[k]))
            j->shares.items[kept - 1].places |= j->shares.items[k].places;
        else
            j->shares.items[kept++] = j->shares.items[k];
    j->shares.count = kept;
    return done;
}

static void describe_loose(const job *j, uint32_t atom, mwm_region_atom *out) {
    const mwm_fit *fit = mwm_fit_of(j->fits, atom);
    out->is_damaged = j->loose[atom] & MWM_IN_DAMAGE;
    const cspmwm_kind kind = mwm_kind_of_damage(j->evidence, atom);
    out->has_slipped = kind == CSPMWM_KIND_STACKING_FAULT || kind == CSPMWM_KIND_TWIN ||
                       kind == CSPMWM_KIND_DISLOCATION;
    out->structure =
        mwm_is_good_grade(j->fits->grades[atom]) ? j->fits->grades[atom] / MWM_GRADES : 0;
    for (int k = 0; k < j->fits->width; k++)
        out->is_embedded |= !mwm_is_loose(j->loose, fit->bonds[k]);
}

static bool describe(const job *j, const share *s, mwm_hits *hits, mwm_region_atoms *atoms) {
    if (!MWM_MAKE_ROOM(atoms, atoms->count + 1)) return false;
    const mwm_evidence *e = j->evidence;
    mwm_region_atom *out = memset(&atoms->items[atoms->count++], 0, sizeof *out);
    out->region = s->region;
    out->id = id_of(j, s->atom);
    out->part = (mwm_part){j->frame->halo.processes->rank, s->atom, s->places};
    out->grain = e->grains->labels[s->atom];
    out->host = (uint8_t)mwm_host_of(e->crystal, s->atom)->number;
    out->unit = (float)mwm_unit_at(e->crystal, e->grains, s->atom);
    memcpy(out->x, mwm_position(j->frame, s->atom), sizeof out->x);
    out->type = mwm_type_of(e->atoms, s->atom);
    if (s->places & MWM_ITSELF) {
        describe_loose(j, s->atom, out);
        return true;
    }
    const mwm_fit *fit = mwm_fit_of(j->fits, s->atom);
    out->lattice = fit->lattice;
    out->aligned = fit->aligned;
    for (uint32_t left = fit->open; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        out->open |= (uint32_t)!mwm_is_loose(j->loose, fit->bonds[k]) << k;
        out->bonds[k] = (uint32_t)id_of(j, fit->bonds[k]);
    }
    if (!e->order->types) return true;
    out->site_type = e->order->types[s->atom];
    return mwm_find_local_order(e->crystal, e->order, s->atom, hits, &out->order);
}

static int owner_of_atom(const void *context, const void *atom) {
    (void)context;
    return mwm_owner_of(((const mwm_region_atom *)atom)->region);
}

static cspmwm_status send_atoms(job *j) {
    const mwm_processes *processes = j->frame->halo.processes;
    for (const share *s = j->shares.items; s < j->shares.items + j->shares.count; s++)
        if (mwm_owner_of(s->region) != processes->rank &&
            !describe(j, s, &j->workers->hits, &j->fetched))
            return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status = MWM_DELIVER(processes, &j->fetched, owner_of_atom, NULL);
    MWM_SORT(&j->fetched, mwm_by_first_number);
    return status;
}

/* ---- Their counts ---- */

static int by_height(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_region_atom *)a)->height, ((const mwm_region_atom *)b)->height);
}

/* Ties between sites are broken by this order, so it must hang on no ID. A wall alone has none. */
static void sort_atoms(const job *j, const double center[3], mwm_region_atoms *atoms) {
    bool any_loose = false;
    for (size_t k = 0; k < atoms->count; k++) any_loose |= !atoms->items[k].lattice.structure;
    for (mwm_region_atom *atom = atoms->items; atom < atoms->items + atoms->count; atom++) {
        double x[3] = {atom->x[0], atom->x[1], atom->x[2]};
        if (any_loose) mwm_wrap(&j->frame->cell, center, x);
        atom->height = any_loose ? mwm_dot(x, MWM_ASKEW) : (double)atom->id;
    }
    size_t sorted = 1;
    while (sorted < atoms->count && atoms->items[sorted - 1].height < atoms->items[sorted].height)
        sorted++;
    if (sorted < atoms->count) MWM_SORT(atoms, by_height);
}

static bool gather_atoms(const job *j, int64_t region, worker *w) {
    w->atoms.count = 0;
    const share *s = MWM_FIND(&j->shares, &region, mwm_by_first_number);
    while (s && s > j->shares.items && s[-1].region == region) s--;
    for (; s && s < j->shares.items + j->shares.count && s->region == region; s++)
        if (!describe(j, s, &w->hits, &w->atoms)) return false;
    const mwm_region_atom *a = MWM_FIND(&j->fetched, &region, mwm_by_first_number);
    while (a && a > j->fetched.items && a[-1].region == region) a--;
    for (; a && a < j->fetched.items + j->fetched.count && a->region == region; a++)
        if (!MWM_PUSH(&w->atoms, *a)) return false;
    return true;
}

/* That of a region that meets its own image is the mean on a circle. */
static void find_center(const mwm_region *region, const mwm_cell *cell, unsigned spans,
                        double center[3]) {
    const double turn = 2 * acos(-1);
    for (; spans; spans &= spans - 1) {
        const int d = __builtin_ctz(spans);
        double sine = 0, cosine = 0;
        for (size_t k = 0; k < region->count; k++) {
            sine += sin(turn * mwm_dot(cell->inverse[d], region->atoms[k].x));
            cosine += cos(turn * mwm_dot(cell->inverse[d], region->atoms[k].x));
        }
        mwm_add_scaled(center, atan2(sine, cosine) / turn - mwm_dot(cell->inverse[d], center),
                       cell->vector[d]);
    }
}

static void enlarge(const mwm_region *region, const mwm_region_atom *atom, mwm_sphere *sphere) {
    double r[3];
    mwm_vector_to(region->cell, sphere->center, atom->x, r);
    /* With a margin against rounding. */
    sphere->radius = mwm_max(sphere->radius, mwm_norm(r) + 0.01 * region->spacing);
}

/* Whether a ball leaves rods of crystal along the cell's edges, whose circuits tell its sites. */
static bool leaves_wall(const mwm_region *region, double radius) {
    double edge = HUGE_VAL;
    for (int d = 0; d < region->cell->periodic; d++)
        edge = mwm_min(edge, 1 / mwm_norm(region->cell->inverse[d]));
    return radius + region->spacing < edge / sqrt(2);
}

/* A wall that a line threads, or that has crystal on both sides, may still lie within a better. */
static bool note_failure(const job *j, const mwm_region *region, const mwm_cluster_row *row,
                         worker *w) {
    mwm_sphere sphere = {
        {row->cluster.center[0], row->cluster.center[1], row->cluster.center[2]}, 0, false};
    mwm_sphere filled = sphere;
    find_center(region, &j->frame->division->cell, row->spans, filled.center);
    bool has_wall = false, has_fault = false;
    for (const mwm_region_atom *atom = region->atoms; atom < region->atoms + region->count;
         atom++) {
        has_wall |= atom->lattice.structure;
        has_fault |= atom->lattice.structure && atom->lattice.structure != atom->host;
        enlarge(region, atom, &sphere);
        enlarge(region, atom, &filled);
    }
    filled.is_filled = !row->wraps || leaves_wall(region, filled.radius);
    if (filled.is_filled) sphere = filled;
    return !has_wall || !(sphere.is_filled || has_fault) ||
           sphere.radius > WIDEST_BALL * region->spacing || MWM_PUSH(&w->failures, sphere);
}

static cspmwm_status count_some(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    worker *w = &j->workers[thread];
    for (const mwm_cluster_row *row = j->own.items + begin; row < j->own.items + end; row++) {
        if (row->cluster.size >= MWM_LARGEST_REGION || (j->is_widened && row->cluster.largest == 0))
            continue;
        if (!gather_atoms(j, row->label, w)) return CSPMWM_ERROR_MEMORY;
        sort_atoms(j, row->cluster.center, &w->atoms);
        const mwm_region region = {j->fits->known,  &j->evidence->order->superlattices,
                                   &j->frame->cell, j->frame->spacing,
                                   w->atoms.items,  w->atoms.count};
        bool counted = false;
        if (mwm_count_region(&region, &w->counter, &counted) ||
            (!counted && !j->is_widened && !note_failure(j, &region, row, w)))
            return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

static int home_of(const void *context, const void *record) {
    (void)context;
    return ((const mwm_part *)record)->rank;
}

static cspmwm_status count_own(job *j, mwm_region_counts *counts) {
    enum { PIECE = 8 };
    const size_t threads = (size_t)j->frame->threads;
    j->workers = mwm_allocate(threads * sizeof *j->workers);
    if (!j->workers) return CSPMWM_ERROR_MEMORY;
    memset(j->workers, 0, threads * sizeof *j->workers);
    cspmwm_status status = send_atoms(j);
    if (!status) status = mwm_parallel((int)threads, j->own.count, PIECE, count_some, j);
    for (worker *w = j->workers; w < j->workers + threads; w++) {
        if (!MWM_ABSORB(&counts->points, &w->counter.points) ||
            !MWM_ABSORB(&counts->verdicts, &w->counter.verdicts) ||
            !MWM_APPEND(&counts->failures, w->failures.items, w->failures.count))
            status = CSPMWM_ERROR_MEMORY;
        mwm_counter_release(&w->counter);
        MWM_CLEAR(&w->atoms);
        MWM_CLEAR(&w->hits);
        MWM_CLEAR(&w->failures);
    }
    free(j->workers);
    return status;
}

cspmwm_status mwm_count_regions(mwm_division *division, const mwm_evidence *evidence,
                                uint8_t *loose, bool is_widened, mwm_region_counts *counts) {
    const mwm_processes *processes = &division->processes;
    job j = {.evidence = evidence,
             .frame = evidence->crystal->frame,
             .fits = evidence->crystal->fits,
             .loose = loose,
             .is_widened = is_widened};
    cspmwm_status status = form_regions(division, &j);
    if (!status && !list_shares(&j)) status = CSPMWM_ERROR_MEMORY;
    MWM_CLEAR(&j.members);
    free(j.labels);
    if (!status) status = count_own(&j, counts);
    if (!status) status = MWM_DELIVER(processes, &counts->points, home_of, NULL);
    if (!status) status = MWM_DELIVER(processes, &counts->verdicts, home_of, NULL);
    if (!status && !is_widened) status = MWM_SHARE(processes, &counts->failures);
    MWM_CLEAR(&j.own);
    MWM_CLEAR(&j.shares);
    MWM_CLEAR(&j.fetched);
    return status;
}

void mwm_region_counts_release(mwm_region_counts *counts) {
    MWM_CLEAR(&counts->points);
    MWM_CLEAR(&counts->verdicts);
    MWM_CLEAR(&counts->failures);
}
