/* Finds the grains. Each tile's crystal is divided into a few subgrains. Those are merged
 * within larger cubes and then shared, and every process merges them into the same grains. */
#include "grains.h"

#include "defects/clusters/flags.h"
#include "measures.h"
#include "spreading.h"

#include <stdlib.h>

typedef struct {
    const mwm_crystal *crystal;
    const mwm_frame *frame;
    const mwm_atoms *atoms;
    const int64_t *before; /* each atom's grain at the last output, or NULL */
    uint32_t *labels;
    mwm_grains *table;
    mwm_packed_quaternion *orientations; /* of the owned atoms */
    mwm_merging merging;
    mwm_grain_overlaps overlaps;
    int64_t *numbers;          /* of each subgrain, and then its row plus one */
    mwm_membership *members;   /* of the points of mwm_bonded, until they have labels */
    mwm_subgrain *means;       /* of each row */
    mwm_grain_overlap *wholes; /* the same */
} job;

/* Most of its places must lead to its own structure, so a layer between two faults is not. */
static bool is_interior(const mwm_crystal *crystal, const mwm_fit *fit, size_t atom) {
    if (!mwm_is_whole(crystal, atom) || mwm_is_good_fault(crystal, atom)) return false;
    if (fit->aligned == fit->open) return true;
    const int half = mwm_site_of(crystal->fits->known, &fit->lattice)->size / 2;
    int alike = mwm_count_bits(fit->aligned);
    for (uint32_t left = fit->open & ~fit->aligned; left && alike <= half; left &= left - 1)
        alike += crystal->fits->grades[fit->bonds[__builtin_ctz(left)]] / MWM_GRADES ==
                 fit->lattice.structure;
    return alike > half;
}

static cspmwm_status orient_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const mwm_fits fits = *j->crystal->fits;
    for (size_t atom = begin; atom < end; atom++) {
        const mwm_fit *fit = mwm_fit_of(&fits, atom);
        j->orientations[atom] = is_interior(j->crystal, fit, atom) ? fit->lattice.orientation
                                                                   : (mwm_packed_quaternion){{0}};
        j->members[atom].size = fit->lattice.size;
        j->members[atom].structure = fit->lattice.structure;
    }
    return CSPMWM_OK;
}

typedef struct {
    const job *j;
    const mwm_membership *members;
    mwm_answers answers;
} labelling;

static cspmwm_status label_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const labelling *l = context;
    int64_t last = 0;
    uint32_t place = 0;
    for (size_t atom = begin; atom < end; atom++) {
        if (!mwm_is_interior(l->j->orientations[atom])) continue;
        const int64_t label = l->members[atom].label;
        if (label != last) place = label ? mwm_place_of_label(&l->answers, label) + 1 : 0;
        last = label;
        l->j->labels[atom] = place;
    }
    return CSPMWM_OK;
}

/* Labels each owned interior atom with the place of its merged subgrain, plus one. */
static cspmwm_status merge_subgrains(job *j) {
    const mwm_frame *frame = j->frame;
    mwm_membership *members = j->members =
        mwm_allocate((mwm_bonded(frame)->count + 1) * sizeof *members);
    if (!members) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(frame->threads, frame->owned, MWM_PIECE, orient_piece, j);
    labelling l = {.j = j, .members = members};
    mwm_labelled_subgrains own = {0};
    cspmwm_status status = mwm_divide_crystal(frame, j->orientations, &j->merging, &own, members);
    if (!status) status = mwm_find_contacts(j->crystal, members, &j->merging.contacts);
    if (!status) status = mwm_merge_in_cubes(frame->halo.processes, &own, &j->merging, &l.answers);
    if (!status && !mwm_merge_into_grains(&j->merging)) status = CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; !status && k < l.answers.count; k++)
        l.answers.items[k].place = mwm_merged_into(&j->merging, l.answers.items[k].place);
    if (!status) mwm_parallel(frame->threads, frame->owned, MWM_PIECE, label_piece, &l);
    MWM_CLEAR(&l.answers);
    MWM_CLEAR(&own);
    free(members);
    return status;
}

static bool add_overlaps(const void *context, mwm_keyed_sums *overlaps, size_t begin, size_t end) {
    const job *j = context;
    const uint32_t *labels = j->labels;
    for (size_t first = begin, last = 0; first < end; first = last) {
        last = mwm_end_of_run(labels, j->atoms, j->before, first, end);
        if (!labels[first] || !mwm_is_center(j->atoms, first)) continue;
        mwm_grain_overlap *overlap =
            mwm_row_for(overlaps, labels[first] - 1, j->before ? j->before[first] : 0);
        if (!overlap) return false;
        overlap->atoms += (int64_t)(last - first);
        mwm_sample_waves(j->frame, first, last, &overlap->waves);
    }
    return true;
}

static cspmwm_status find_overlaps(job *j) {
    cspmwm_status status =
        MWM_TALLY(&j->overlaps, j->frame->threads, j->frame->owned, add_overlaps, j);
    MWM_COMBINE(&j->overlaps, mwm_add_overlap);
    if (!status) status = MWM_SHARE(j->frame->halo.processes, &j->overlaps);
    MWM_COMBINE(&j->overlaps, mwm_add_overlap);
    return status;
}

/* Gives each numbered subgrain a row, and labels the interior atoms with that. */
static cspmwm_status make_rows(job *j) {
    mwm_grains *table = j->table;
    size_t count = 0;
    for (size_t subgrain = 0; subgrain < j->merging.subgrains.count; subgrain++)
        count += j->numbers[subgrain] > 0;
    table->grains = calloc(count + 1, sizeof *table->grains);
    j->means = calloc(count + 1, sizeof *j->means);
    j->wholes = calloc(count + 1, sizeof *j->wholes);
    if (!table->grains || !j->means || !j->wholes) return CSPMWM_ERROR_MEMORY;
    for (size_t subgrain = 0; subgrain < j->merging.subgrains.count; subgrain++)
        if (j->numbers[subgrain] > 0) table->grains[table->count++].id = j->numbers[subgrain];
    mwm_sort_grains(table);

    for (size_t subgrain = 0; subgrain < j->merging.subgrains.count; subgrain++) {
        if (!j->numbers[subgrain]) continue;
        const int64_t row = mwm_find_grain(table, j->numbers[subgrain]) - table->grains;
        const mwm_subgrain *own = &j->merging.subgrains.items[subgrain];
        j->means[row] = *own;
        table->grains[row].phase = own->structure;
        table->grains[row].spacing =
            own->size * j->merging.known->all[own->structure]->is.spacing * j->frame->spacing;
        j->numbers[subgrain] = row + 1;
    }
    const mwm_grain_overlap *overlaps = j->overlaps.items;
    for (size_t k = 0; k < j->overlaps.count; k++)
        if (j->numbers[overlaps[k].subgrain])
            mwm_add_overlap(&j->wholes[j->numbers[overlaps[k].subgrain] - 1], &overlaps[k]);
    for (uint32_t *label = j->labels; label < j->labels + j->frame->owned; label++)
        if (*label) *label = (uint32_t)j->numbers[*label - 1];
    return CSPMWM_OK;
}

static cspmwm_status number_grains(job *j, const mwm_past *past, int64_t *given) {
    mwm_numbering numbering = {j->merging.known, j->merging.subgrains.items,
                               j->crystal->fits->atoms, past ? &past->tracks->grains.table : NULL,
                               past ? past->tracks->grains.numbers : 0};
    j->numbers = calloc(j->merging.subgrains.count + 1, sizeof *j->numbers);
    if (!j->numbers || !mwm_number_grains(&numbering, &j->overlaps, j->numbers))
        return CSPMWM_ERROR_MEMORY;
    *given = numbering.given;
    return make_rows(j);
}

cspmwm_status mwm_find_grains(const mwm_crystal *crystal, const mwm_atoms *atoms, double angle,
                              const mwm_past *past, mwm_grain_map *map, mwm_known_grains *grains) {
    const mwm_frame *frame = crystal->frame;
    map->table = &grains->table;
    map->labels = calloc(crystal->fits->count + 1, sizeof *map->labels);
    map->incoherent = calloc(crystal->fits->count + 1, 1);
    job j = {.crystal = crystal,
             .frame = frame,
             .atoms = atoms,
             .before = past ? past->grains : NULL,
             .labels = map->labels,
             .table = &grains->table,
             .orientations = mwm_allocate((frame->owned + 1) * sizeof *j.orientations),
             .merging = {.known = crystal->fits->known, .angle = angle}};

    cspmwm_status status = map->labels && map->incoherent && j.orientations ? merge_subgrains(&j)
                                                                            : CSPMWM_ERROR_MEMORY;
    if (!status) status = find_overlaps(&j);
    if (!status) status = number_grains(&j, past, &grains->numbers);
    if (!status) status = mwm_fill_grains(crystal, j.orientations, j.means, j.table->count, map);
    if (!status)
        status = mwm_measure_grains(crystal, atoms, j.labels, j.orientations, j.means, j.wholes,
                                    j.table);
    mwm_merging_release(&j.merging);
    MWM_CLEAR(&j.overlaps);
    free(j.orientations);
    free(j.numbers);
    free(j.means);
    free(j.wholes);
    return status;
}
