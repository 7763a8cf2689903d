/* Learns by which vectors the types repeat in the crystals that are built in.
 *
 * The motif around a probe is found as for a new structure. If its sites differ, its cell is put in
 * terms of the probe's own lattice. */
#include "superlattices.h"

#include "defects/phases/probes.h"
#include "learning/periods.h"

#include <stdlib.h>
#include <string.h>

enum { PROBES = 48, FEWEST_PEERS = 14 };

/* In the cell vectors of its structure. */
typedef struct {
    int64_t structure;
    mwm_matrix cell;
} finding;
typedef MWM_ARRAY(finding) finding_list;

mwm_affine mwm_measure_lattice(const mwm_crystal *crystal, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    const mwm_site *site = mwm_site_of(crystal->fits->known, &fit->lattice);
    mwm_affine_sums sums = {0};
    for (uint32_t left = mwm_taken_bonds(crystal->fits, atom); left; left &= left - 1) {
        double r[3];
        mwm_bond_vector(crystal->frame, atom, fit->bonds[__builtin_ctz(left)], r);
        mwm_add_positions(&sums, 1, site->places[__builtin_ctz(left)].vector, r);
    }
    return mwm_solve_affine(sums);
}

static bool is_whole(const double at[3]) {
    return mwm_are_same(at, (double[3]){mwm_round(at[0]), mwm_round(at[1]), mwm_round(at[2])});
}

int mwm_sublattice_at(const mwm_superlattice *superlattice, const double x[3]) {
    double at[3], gap[3];
    mwm_apply(&superlattice->to_cell, x, at);
    for (int k = 0; k < superlattice->sublattice_count; k++) {
        mwm_subtract(at, superlattice->sublattices[k], gap);
        if (is_whole(gap)) return k;
    }
    return -1;
}

/* False if the sites are all alike, or the motif's cell is none of the probe's lattice. */
static bool restate(const mwm_crystal *crystal, uint32_t atom, const mwm_prober *prober,
                    finding *found) {
    const mwm_motif *motif = &prober->motif;
    bool fits = false;
    for (int site = 1; site < motif->count; site++)
        fits |= !mwm_are_alike_sites(motif->sites, &motif->sites[site]);
    const mwm_structure *structure = mwm_host_of(crystal, atom);
    const mwm_affine affine = mwm_measure_lattice(crystal, atom);
    const mwm_matrix back = mwm_inverse(&affine.map),
                     to_cell = mwm_product(&structure->to_cell, &back),
                     cell = mwm_scaled(&motif->cell, prober->ball.spacing);
    found->structure = structure->number;
    for (int k = 0; k < 3; k++) {
        double at[3];
        mwm_apply(&to_cell, cell.row[k], at);
        for (int d = 0; d < 3; d++)
            fits &= fabs(at[d] - (found->cell.row[k][d] = mwm_round(at[d]))) < MWM_ON_SITE;
    }
    return fits && motif->count <= MWM_MOST_SUBLATTICES &&
           fabs(mwm_determinant(&found->cell)) * structure->is.site_count == motif->count;
}

static bool has_unlike_neighbor(const mwm_crystal *crystal, size_t atom) {
    const uint16_t *types = crystal->frame->types;
    const uint32_t *bonds = mwm_fit_of(crystal->fits, atom)->bonds;
    bool any = false;
    for (int k = 0; k < crystal->most_bonds; k++) any |= types[bonds[k]] != types[atom];
    return any;
}

static int by_lattice(const void *first, const void *second) {
    const finding *a = first, *b = second;
    const double *x = (const double *)a->cell.row, *y = (const double *)b->cell.row,
                 larger = fabs(mwm_determinant(&b->cell)) - fabs(mwm_determinant(&a->cell));
    return larger != 0                    ? MWM_ORDER(larger, 0)
           : a->structure != b->structure ? MWM_ORDER(a->structure, b->structure)
                                          : mwm_precedes(y, x, 9, 0) - mwm_precedes(x, y, 9, 0);
}

static cspmwm_status probe(const mwm_crystal *crystal, finding_list *findings) {
    const mwm_frame *frame = crystal->frame;
    uint8_t *marks = malloc(frame->owned + 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < frame->owned; atom++)
        marks[atom] = crystal->tags[atom] == (MWM_GOOD | MWM_WHOLE) &&
                      !mwm_is_learned(mwm_host_of(crystal, atom)) &&
                      has_unlike_neighbor(crystal, atom);
    mwm_probes probes = {0};
    mwm_prober prober = {0};
    bool done = !mwm_draw_probes(frame, marks, PROBES, 0, &probes);
    for (size_t k = 0; done && k < probes.count; k++) {
        finding found;
        done = mwm_examine_probe(frame, probes.items[k].atom, &prober);
        if (done && prober.repetition == MWM_MOTIF_FOUND &&
            restate(crystal, probes.items[k].atom, &prober, &found))
            done = MWM_PUSH(findings, found);
    }
    free(marks);
    MWM_CLEAR(&probes);
    mwm_prober_release(&prober);
    done = done && !MWM_SHARE(frame->halo.processes, findings);
    MWM_SORT(findings, by_lattice);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static bool is_same(const mwm_superlattice *a, const mwm_superlattice *b) {
    bool same = a->structure == b->structure &&
                fabs(fabs(mwm_determinant(&a->cell) / mwm_determinant(&b->cell)) - 1) < MWM_EXACTLY;
    for (int k = 0; same && k < 3; k++) {
        double at[3];
        mwm_apply(&a->to_cell, b->cell.row[k], at);
        same = is_whole(at);
    }
    return same;
}

static mwm_superlattice turned(const mwm_structure *structure, const finding *found, int turn) {
    mwm_superlattice own = {.structure = structure->number};
    for (int k = 0; k < 3; k++) {
        mwm_from_fractions(&structure->is, found->cell.row[k], own.cell.row[k]);
        mwm_turn(structure->symmetry.all[turn], own.cell.row[k], own.cell.row[k]);
    }
    const mwm_matrix columns = mwm_transposed(&own.cell);
    own.to_cell = mwm_inverse(&columns);
    return own;
}

/* Peers of one length come together, so that a plane through a site leaves it half of them. */
static void complete(const mwm_structure *structure, mwm_superlattice *own) {
    const mwm_matrix columns = mwm_transposed(&own->cell);
    mwm_vector vectors[MWM_NEAR_CELLS];
    for (int k = 0; k < MWM_NEAR_CELLS; k++) {
        mwm_near_cell(k, vectors[k]);
        mwm_apply(&columns, vectors[k], vectors[k]);
    }
    mwm_shortest_periods(vectors, MWM_NEAR_CELLS);
    for (int k = 1; k <= MWM_MOST_PEERS && own->peer_count < FEWEST_PEERS; k++) {
        const double length = mwm_norm(vectors[k]);
        if (length > MWM_FURTHEST_PEER * structure->is.spacing) break;
        if (mwm_norm(vectors[k + 1]) > length + MWM_EXACTLY) own->peer_count = k;
    }
    memcpy(own->peers, vectors + 1, sizeof own->peers);
    for (int k = 0; k < MWM_NEAR_CELLS * structure->is.site_count; k++) {
        double x[3];
        mwm_near_cell(k % MWM_NEAR_CELLS, x);
        mwm_add_scaled(x, 1, structure->is.basis[k / MWM_NEAR_CELLS].at);
        mwm_from_fractions(&structure->is, x, x);
        if (mwm_sublattice_at(own, x) < 0)
            mwm_apply(&own->to_cell, x, own->sublattices[own->sublattice_count++]);
    }
}

static bool is_found_twice(const mwm_structure *structure, const finding *first,
                           const finding *end) {
    const mwm_superlattice own = turned(structure, first, 0);
    for (const finding *other = first + 1; other < end; other++)
        for (int turn = 0; other->structure == first->structure && turn < structure->symmetry.count;
             turn++) {
            const mwm_superlattice theirs = turned(structure, other, turn);
            if (is_same(&own, &theirs)) return true;
        }
    return false;
}

cspmwm_status mwm_learn_superlattices(const mwm_crystal *crystal, mwm_superlattices *found) {
    finding_list findings = {0};
    *found = (mwm_superlattices){0, malloc(MWM_MOST_SUPERLATTICES * sizeof *found->all)};
    const cspmwm_status status = found->all ? probe(crystal, &findings) : CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; !status && k < findings.count; k++) {
        const finding *own = &findings.items[k];
        const mwm_structure *structure = crystal->fits->known->all[own->structure];
        if (!is_found_twice(structure, own, findings.items + findings.count)) continue;
        for (int turn = 0;
             turn < structure->symmetry.count && found->count < MWM_MOST_SUPERLATTICES; turn++) {
            mwm_superlattice next = turned(structure, own, turn);
            int old = 0;
            while (old < found->count && !is_same(&found->all[old], &next)) old++;
            if (old < found->count) continue;
            complete(structure, &next);
            found->all[found->count++] = next;
        }
    }
    MWM_CLEAR(&findings);
    return status;
}
