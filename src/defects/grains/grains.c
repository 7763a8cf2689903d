/* Finds the grains. Each tile's crystal is divided into a few regions. Those are merged
 * within larger cubes and then shared, and every process merges them into the same grains. */
#include "grains.h"

#include "defects/clusters/flags.h"
#include "measures.h"
#include "spreading.h"
#include "witness_kernels.h"

#include <stdlib.h>

typedef struct {
    const mwm_division *division;
    mwm_scene *scene;
    const mwm_atoms *atoms;
    const int64_t *before; /* each atom's grain at the last output, or NULL */
    mwm_grains *table;
    mwm_packed_quaternion *orientations; /* of the owned atoms */
    mwm_array regions;
    mwm_keyed_sums contacts, overlaps;
    int64_t *numbers;      /* of each region, and then its row plus one */
    mwm_quaternion *means; /* of each row */
    mwm_overlap *wholes;   /* the same */
} job;

static cspmwm_status orient_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    MWM_FOR_ISA(mwm_witness_kernels, j->scene->balls.isa)
        ->orient(j->scene, begin, end, j->orientations);
    return CSPMWM_OK;
}

typedef struct {
    const job *j;
    const mwm_membership *members;
    mwm_array answers;
} labelling;

static cspmwm_status label_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const labelling *l = context;
    int64_t last = 0;
    uint32_t place = 0;
    for (size_t atom = begin; atom < end; atom++) {
        if (!mwm_is_witness(l->j->orientations[atom])) continue;
        const int64_t label = l->members[atom].label;
        if (label != last) place = label ? mwm_place_of_label(&l->answers, label) + 1 : 0;
        last = label;
        l->j->scene->grains[atom] = place;
    }
    return CSPMWM_OK;
}

/* Labels each owned witness with the place of its merged region, plus one. */
static cspmwm_status merge_regions(job *j, double angle) {
    const mwm_scene *scene = j->scene;
    mwm_membership *members = mwm_allocate((mwm_bonded(scene)->count + 1) * sizeof *members);
    if (!members) return CSPMWM_ERROR_MEMORY;
    labelling l = {.j = j, .members = members};
    mwm_merging merging = {.crystal = scene->crystal, .angle = angle};
    mwm_array own = {0};
    cspmwm_status status =
        mwm_divide_crystal(j->division, scene, j->orientations, angle, &own, members);
    if (!status) status = mwm_find_contacts(scene, members, &j->contacts);
    if (!status)
        status = mwm_merge_in_cubes(&j->division->processes, &own, &j->contacts.rows, &merging,
                                    &j->regions, &l.answers);
    merging.regions = j->regions.memory.data;
    merging.contacts = j->contacts.rows;
    if (!status && !mwm_merge_into_grains(&merging)) status = CSPMWM_ERROR_MEMORY;
    mwm_answer *answers = l.answers.memory.data;
    for (size_t k = 0; !status && k < l.answers.count; k++)
        answers[k].place = mwm_root_of(merging.regions, answers[k].place);
    if (!status) mwm_parallel(scene->threads, scene->owned, MWM_PIECE, label_piece, &l);
    mwm_release(&merging.scratch);
    mwm_clear(&l.answers);
    mwm_clear(&own);
    free(members);
    return status;
}

static bool add_overlaps(const void *context, mwm_keyed_sums *overlaps, size_t begin, size_t end) {
    const job *j = context;
    const uint32_t *labels = j->scene->grains;
    for (size_t first = begin, last = 0; first < end; first = last) {
        last = mwm_end_of_run(j->scene, j->atoms, j->before, first, end);
        if (!labels[first] || !mwm_is_center(j->atoms, first)) continue;
        mwm_overlap *overlap =
            mwm_row_for(overlaps, labels[first] - 1, j->before ? j->before[first] : 0);
        if (!overlap) return false;
        overlap->atoms += (int64_t)(last - first);
        mwm_sample_waves(j->division, j->scene, first, last, &overlap->waves);
    }
    return true;
}

static cspmwm_status find_overlaps(job *j) {
    const cspmwm_status status =
        mwm_tally_items(&j->overlaps, j->scene->threads, j->scene->owned, add_overlaps, j);
    return status ? status : mwm_share_sums(&j->division->processes, &j->overlaps);
}

/* Gives each numbered region a row, and labels the witnesses with that. */
static cspmwm_status make_rows(job *j) {
    mwm_grains *table = j->table;
    size_t count = 0;
    for (size_t region = 0; region < j->regions.count; region++) count += j->numbers[region] > 0;
    table->grains = calloc(count + 1, sizeof *table->grains);
    j->means = calloc(count + 1, sizeof *j->means);
    j->wholes = calloc(count + 1, sizeof *j->wholes);
    if (!table->grains || !j->means || !j->wholes) return CSPMWM_ERROR_MEMORY;
    for (size_t region = 0; region < j->regions.count; region++)
        if (j->numbers[region] > 0) table->grains[table->count++].id = j->numbers[region];
    mwm_sort_grains(table);

    for (size_t region = 0; region < j->regions.count; region++) {
        if (!j->numbers[region]) continue;
        const int64_t row = mwm_find_grain(table, j->numbers[region]) - table->grains;
        j->means[row] = ((const mwm_region *)j->regions.memory.data)[region].mean;
        j->numbers[region] = row + 1;
    }
    const mwm_overlap *overlaps = j->overlaps.rows.memory.data;
    for (size_t k = 0; k < j->overlaps.rows.count; k++)
        if (j->numbers[overlaps[k].region])
            mwm_add_overlap(&j->wholes[j->numbers[overlaps[k].region] - 1], &overlaps[k]);
    for (uint32_t *label = j->scene->grains; label < j->scene->grains + j->scene->owned; label++)
        if (*label) *label = (uint32_t)j->numbers[*label - 1];
    return CSPMWM_OK;
}

static cspmwm_status number_grains(job *j, const mwm_past *past, int64_t *given) {
    mwm_numbering numbering = {j->scene->crystal, j->regions.memory.data, j->scene->atoms,
                               past ? &past->tracks->grains.table : NULL, *given};
    j->numbers = calloc(j->regions.count + 1, sizeof *j->numbers);
    if (!j->numbers || !mwm_number_grains(&numbering, &j->overlaps.rows, j->numbers))
        return CSPMWM_ERROR_MEMORY;
    *given = numbering.given;
    return make_rows(j);
}

cspmwm_status mwm_find_grains(const mwm_division *division, mwm_scene *scene,
                              const mwm_atoms *atoms, double angle, const mwm_past *past,
                              int64_t *given, mwm_grains *table) {
    job j = {.division = division,
             .scene = scene,
             .atoms = atoms,
             .before = past ? past->grains : NULL,
             .table = table,
             .contacts = {.size = sizeof(mwm_contact), .add = mwm_add_contact},
             .overlaps = {.size = sizeof(mwm_overlap), .add = mwm_add_overlap}};
    scene->grains = calloc(mwm_bonded(scene)->count + 1, sizeof *scene->grains);
    scene->borders = calloc(mwm_bonded(scene)->count + 1, 1);
    j.orientations = mwm_allocate((scene->owned + 1) * sizeof *j.orientations);
    if (j.orientations) mwm_parallel(scene->threads, scene->owned, MWM_PIECE, orient_piece, &j);
    cspmwm_status status = scene->grains && scene->borders && j.orientations
                               ? merge_regions(&j, angle)
                               : CSPMWM_ERROR_MEMORY;
    if (!status) status = find_overlaps(&j);
    if (!status) status = number_grains(&j, past, given);
    if (!status) status = mwm_fill_grains(scene, j.orientations, j.means, table->count);
    if (!status)
        status =
            mwm_measure_grains(division, scene, atoms, j.orientations, j.means, j.wholes, table);
    mwm_clear(&j.regions);
    mwm_clear(&j.contacts.rows);
    mwm_clear(&j.overlaps.rows);
    free(j.orientations);
    free(j.numbers);
    free(j.means);
    free(j.wholes);
    return status;
}

typedef struct {
    const uint32_t *rows;
    mwm_atoms atoms;
    mwm_grains table;
} publishing;

static cspmwm_status publish_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const publishing p = *(const publishing *)context;
    for (size_t atom = begin; atom < end; atom++)
        if (p.rows[atom] && mwm_is_center(&p.atoms, atom))
            p.table.of_atoms[atom] = p.table.grains[p.rows[atom] - 1].id;
    return CSPMWM_OK;
}

void mwm_label_atoms(const mwm_scene *scene, const mwm_atoms *atoms, const mwm_grains *table) {
    mwm_parallel(scene->threads, scene->owned, MWM_PIECE, publish_piece,
                 &(publishing){scene->grains, *atoms, *table});
}
