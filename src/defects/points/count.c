/* Counts the vacancies and interstitials, region by region.
 *
 * A region whose own wall does not enclose it, as the rim of a loop's does not, is widened to a
 * ball, and counted again in the same way. */
#include "count.h"

typedef struct {
    const mwm_evidence *evidence;
    const mwm_frame *frame;
    uint8_t *loose;
    uint32_t *doubts; /* of each owned atom: its members that no exact count has settled */
    mwm_count *count;
} job;

/* Two good atoms that disagree cannot both be right. */
static bool is_disputed(const mwm_crystal *crystal, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    for (uint32_t left = mwm_taken_bonds(crystal->fits, atom) & ~fit->open; left; left &= left - 1)
        if (mwm_is_good(crystal, fit->bonds[__builtin_ctz(left)])) return true;
    return false;
}

static cspmwm_status find_damage(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_crystal *crystal = j.evidence->crystal;
    const uint8_t *tags = crystal->tags + begin, *kinds = j.evidence->kinds + begin;
    uint8_t suspect[MWM_PIECE];
    uint32_t places[MWM_PIECE];
    for (size_t k = 0; k < end - begin; k++)
        suspect[k] = (tags[k] % MWM_GRADES) | (kinds[k] == CSPMWM_KIND_DISLOCATION);
    for (size_t k = mwm_list_set(suspect, 0, end - begin, places); k-- > 0;) {
        const uint32_t atom = (uint32_t)begin + places[k];
        if (!mwm_is_neighbor(j.frame, atom)) continue;
        /* The core of a screw in bcc can leave every bond open. */
        j.loose[atom] = !mwm_is_good(crystal, atom) ||
                        mwm_kind_of_damage(j.evidence, atom) == CSPMWM_KIND_DISLOCATION ||
                        is_disputed(crystal, atom);
        j.doubts[atom] = j.loose[atom] ? MWM_ITSELF : mwm_empty_places(crystal->fits, atom);
    }
    return CSPMWM_OK;
}

/* In d. Scraps of faults this far beyond a ball are taken in too, since they would spoil its wall.
 */
#define FAULT_MARGIN 2.0

static bool enclose(const job *j, const mwm_sphere *sphere, mwm_hits *hits) {
    const mwm_cell *cell = &j->frame->division->basis;
    const mwm_box home = mwm_home_of(j->frame->division);
    mwm_box point;
    const double outer = sphere->radius + FAULT_MARGIN * j->frame->spacing,
                 inner = sphere->is_filled ? sphere->radius : 0;
    double margin[3], shift[3], image[3];
    for (int k = 0; k < 3; k++) {
        point.low[k] = point.high[k] = mwm_dot(cell->inverse[k], sphere->center);
        margin[k] = outer * mwm_norm(cell->inverse[k]);
    }
    const mwm_box shifts = mwm_shifts_between(cell, &point, &home, margin);
    for (bool more = mwm_first_shift(&shifts, shift); more; more = mwm_next_shift(&shifts, shift)) {
        mwm_cell_shift(cell, sphere->center, shift, image);
        if (!mwm_ball(&j->frame->balls, image, outer, hits)) return false;
        for (const mwm_hit *hit = hits->items; hit < hits->items + hits->count; hit++)
            if (hit->point < j->frame->owned &&
                (hit->square < inner * inner ||
                 mwm_is_good_fault(j->evidence->crystal, hit->point)))
                j->loose[hit->point] |= MWM_ENCLOSED;
    }
    return true;
}

/* The count of a wider region replaces those of the regions in it. */
static bool drop_replaced(const job *j, const mwm_verdicts *verdicts) {
    uint32_t *replaced = calloc(j->frame->owned + 1, sizeof *replaced);
    if (!replaced) return false;
    for (const mwm_verdict *v = verdicts->items; v < verdicts->items + verdicts->count; v++)
        replaced[v->part.atom] |= v->part.places & MWM_ITSELF ? ~0U : v->part.places;
    mwm_found_points *points = &j->count->points;
    size_t kept = 0;
    for (size_t k = 0; k < points->count; k++)
        if (!(replaced[points->items[k].anchor.atom] & points->items[k].anchor.places))
            points->items[kept++] = points->items[k];
    points->count = kept;
    free(replaced);
    return true;
}

static bool take_counts(const job *j, mwm_region_counts *counts) {
    const uint8_t standings = j->evidence->order->types ? MWM_REGULAR | MWM_ANTISITE : 0;
    for (size_t k = 0; k < counts->verdicts.count; k++) {
        const mwm_verdict *v = &counts->verdicts.items[k];
        const uint32_t places = v->part.places & MWM_ITSELF ? ~0U : v->part.places;
        uint8_t *marks = &j->count->marks[v->part.atom];
        if (j->doubts[v->part.atom] & places) *marks |= v->marks & MWM_BESIDE_POINTS;
        if (v->marks & MWM_EXACT) j->doubts[v->part.atom] &= ~places;
        /* An atom that is extra in one region may be in the wall of another. */
        if (v->marks & standings && (v->part.places & MWM_ITSELF || v->marks & MWM_REGULAR))
            *marks = (uint8_t)((*marks & ~standings) | (v->marks & standings));
    }
    return MWM_ABSORB(&j->count->points, &counts->points);
}

static cspmwm_status count_widened(mwm_division *division, const job *j,
                                   const mwm_region_counts *first) {
    mwm_region_counts counts = {0};
    mwm_hits hits = {0};
    bool done = true;
    for (size_t k = 0; done && j->frame->owned && k < first->failures.count; k++)
        done = enclose(j, &first->failures.items[k], &hits);
    MWM_CLEAR(&hits);
    cspmwm_status status = done ? mwm_forward_bonded(j->frame, j->loose, 1) : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_count_regions(division, j->evidence, j->loose, true, &counts);
    if (!status && !(drop_replaced(j, &counts.verdicts) && take_counts(j, &counts)))
        status = CSPMWM_ERROR_MEMORY;
    mwm_region_counts_release(&counts);
    return status;
}

static cspmwm_status count_damage(mwm_division *division, job *j) {
    mwm_parallel(j->frame->threads, j->frame->owned, MWM_PIECE, find_damage, j);
    const mwm_crystal *crystal = j->evidence->crystal;
    mwm_region_counts counts = {0};
    cspmwm_status status = CSPMWM_OK;
    /* With no crystal, there is nothing to count against. */
    if (crystal->fits->totals[crystal->hosts.commonest->number].good > 0) {
        status = mwm_forward_bonded(j->frame, j->loose, 1);
        if (!status) status = mwm_count_regions(division, j->evidence, j->loose, false, &counts);
    }
    if (!status && !take_counts(j, &counts)) status = CSPMWM_ERROR_MEMORY;
    if (!status && counts.failures.count) status = count_widened(division, j, &counts);
    mwm_region_counts_release(&counts);
    uint8_t *marks = j->count->marks;
    for (size_t atom = 0, owned = j->frame->owned; atom < owned; atom++)
        marks[atom] |= j->doubts[atom] ? MWM_IN_DOUBT : 0;
    return status;
}

static cspmwm_status learn_ids(const mwm_frame *frame, const mwm_atoms *atoms, int64_t **ids) {
    *ids = mwm_allocate(frame->system.count * sizeof **ids);
    if (!*ids) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < frame->owned; atom++) (*ids)[atom] = mwm_id_of(atoms, atom);
    return mwm_halo_forward(&frame->halo, *ids, sizeof **ids);
}

cspmwm_status mwm_count_point_defects(mwm_division *division, mwm_evidence evidence,
                                      mwm_count *count) {
    const mwm_frame *frame = evidence.crystal->frame;
    count->marks = calloc(frame->owned + 1, 1);
    if (!count->marks) return CSPMWM_ERROR_MEMORY;
    const uint16_t *types = evidence.order->types;
    for (size_t atom = 0; types && atom < frame->owned; atom++)
        if (types[atom])
            count->marks[atom] =
                types[atom] == mwm_type_of(evidence.atoms, atom) ? MWM_REGULAR : MWM_ANTISITE;
    if (!evidence.kinds) return CSPMWM_OK;
    int64_t *ids = NULL;
    job j = {&evidence, frame, calloc(evidence.crystal->fits->count + 1, 1),
             calloc(frame->owned + 1, sizeof *j.doubts), count};
    cspmwm_status status = j.loose && j.doubts ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status && !frame->wraps) status = learn_ids(frame, evidence.atoms, &ids);
    evidence.ids = ids ? ids : evidence.atoms->ids;
    if (!status) status = count_damage(division, &j);
    free(ids);
    free(j.loose);
    free(j.doubts);
    return status;
}

void mwm_count_release(mwm_count *count) {
    MWM_CLEAR(&count->points);
    free(count->marks);
    count->marks = NULL;
}
