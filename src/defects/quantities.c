/* The one table of names. A result that is listed here can be read in LAMMPS, and is saved. */
#include "quantities.h"

#include "base/buffer.h"
#include "base/geometry.h"

#include <stdlib.h>
#include <string.h>

enum { REAL, WHOLE, SMALL, BYTE };
enum {
    TOTALS,
    CLUSTER,
    ROW_TRACK,
    POINT,
    LINE,
    GRAIN,
    NUMBER,
    CLUSTER_OF_POINT,
    CLUSTER_OF_ATOM,
    TRACK_OF_ATOM,
    VALUES,
    KINDS,
    GRAIN_OF_ATOM,
    BOUNDARY,
    UNCOUNTED_ATOM,
    UNCOUNTED_IN_CLUSTER,
    TRAPPED_IN_CLUSTER,
    ANTISITE,
    TYPE_OF_POINT,
    PHASE_OF_ATOM,
    BURGERS,
    LENGTHS
};

#define ALWAYS MWM_NOTHING
#define IDENTIFIED MWM_IDENTIFICATION
#define TOTAL(name, when) {#name, when, TOTALS, REAL, offsetof(mwm_totals, name)}
#define OF_CLUSTER(type, field) CLUSTER, type, offsetof(cspmwm_cluster, field)
#define OF_TRACK(type, field) ROW_TRACK, type, offsetof(mwm_row_track, field)
#define OF_POINT(type, field) POINT, type, offsetof(cspmwm_point_defect, field)
#define OF_LINE(type, field) LINE, type, offsetof(cspmwm_line, field)
#define OF_GRAIN(type, field) GRAIN, type, offsetof(cspmwm_grain, field)
#define FAMILY(name, which)                                                                        \
    {name, IDENTIFIED, TOTALS, REAL, offsetof(mwm_totals, families[CSPMWM_FAMILY_##which])}
#define PHASE(name, which)                                                                         \
    {name, MWM_PHASES, TOTALS, REAL, offsetof(mwm_totals, phases[CSPMWM_PHASE_##which])}

/* New names go at the end of their list: scripts and restart files rely on the order. */
static const mwm_quantity GLOBAL[] = {
    TOTAL(atoms, ALWAYS),
    TOTAL(clusters, ALWAYS),
    TOTAL(largest, ALWAYS),
    TOTAL(became, ALWAYS),
    TOTAL(healed, ALWAYS),
    TOTAL(vacancies, IDENTIFIED),
    TOTAL(interstitials, IDENTIFIED),
    TOTAL(fault_atoms, IDENTIFIED),
    TOTAL(twin_atoms, IDENTIFIED),
    TOTAL(surface_atoms, IDENTIFIED),
    TOTAL(length, IDENTIFIED),
    TOTAL(step, ALWAYS),
    TOTAL(spacing, ALWAYS),
    TOTAL(lines, IDENTIFIED),
    FAMILY("perfect", PERFECT),
    FAMILY("shockley", SHOCKLEY),
    FAMILY("stair_rod", STAIR_ROD),
    FAMILY("hirth", HIRTH),
    FAMILY("frank", FRANK),
    FAMILY("b111", B111),
    FAMILY("b100", B100),
    FAMILY("b110", B110),
    FAMILY("a", A),
    FAMILY("c", C),
    FAMILY("c_plus_a", C_PLUS_A),
    FAMILY("basal_partial", BASAL_PARTIAL),
    FAMILY("other", OTHER),
    TOTAL(length_in_grains, IDENTIFIED),
    TOTAL(length_in_boundaries, IDENTIFIED),
    TOTAL(density, IDENTIFIED),
    TOTAL(grains, IDENTIFIED),
    TOTAL(boundary_atoms, IDENTIFIED),
    TOTAL(uncounted, IDENTIFIED),
    TOTAL(trapped, MWM_SOLUTES),
    TOTAL(antisites, MWM_ORDERED),
    TOTAL(unordered, MWM_ORDERED),
    PHASE("fcc", FCC),
    PHASE("hcp", HCP),
    PHASE("bcc", BCC),
    PHASE("diamond", DIAMOND),
    PHASE("wurtzite", WURTZITE),
    PHASE("disordered", DISORDERED),
};

static const mwm_quantity PER_ATOM[] = {
    {"csp", ALWAYS, VALUES, REAL, 0},
    {"cluster", ALWAYS, CLUSTER_OF_ATOM, WHOLE, offsetof(cspmwm_cluster, id)},
    {"kind", IDENTIFIED, KINDS, BYTE, 0},
    {"burgers", IDENTIFIED, BURGERS, REAL, 0},
    {"share", IDENTIFIED, LENGTHS, REAL, 0},
    {"track", IDENTIFIED, TRACK_OF_ATOM, WHOLE, offsetof(mwm_row_track, number)},
    {"grain", IDENTIFIED, GRAIN_OF_ATOM, WHOLE, 0},
    {"boundary", IDENTIFIED, BOUNDARY, BYTE, 0},
    {"uncounted", IDENTIFIED, UNCOUNTED_ATOM, BYTE, 0},
    {"antisite", MWM_ORDERED, ANTISITE, BYTE, 0},
    {"phase", MWM_PHASES, PHASE_OF_ATOM, BYTE, 0},
};

static const mwm_quantity CLUSTERS[] = {
    {"id", ALWAYS, OF_CLUSTER(WHOLE, id)},
    {"size", ALWAYS, OF_CLUSTER(WHOLE, size)},
    {"x", ALWAYS, OF_CLUSTER(REAL, center[0])},
    {"y", ALWAYS, OF_CLUSTER(REAL, center[1])},
    {"z", ALWAYS, OF_CLUSTER(REAL, center[2])},
    {"largest_csp", ALWAYS, OF_CLUSTER(REAL, largest)},
    {"kind", IDENTIFIED, OF_CLUSTER(WHOLE, kind)},
    {"vacancies", IDENTIFIED, OF_CLUSTER(WHOLE, vacancies)},
    {"interstitials", IDENTIFIED, OF_CLUSTER(WHOLE, interstitials)},
    {"length", IDENTIFIED, OF_CLUSTER(REAL, length)},
    {"bx", IDENTIFIED, OF_CLUSTER(REAL, burgers[0])},
    {"by", IDENTIFIED, OF_CLUSTER(REAL, burgers[1])},
    {"bz", IDENTIFIED, OF_CLUSTER(REAL, burgers[2])},
    {"track", IDENTIFIED, OF_TRACK(WHOLE, number)},
    {"xu", IDENTIFIED, OF_TRACK(REAL, center[0])},
    {"yu", IDENTIFIED, OF_TRACK(REAL, center[1])},
    {"zu", IDENTIFIED, OF_TRACK(REAL, center[2])},
    TOTAL(step, ALWAYS),
    {"uncounted", IDENTIFIED, UNCOUNTED_IN_CLUSTER, REAL, 0},
    {"trapped", MWM_SOLUTES, TRAPPED_IN_CLUSTER, REAL, 0},
};

static const mwm_quantity POINTS[] = {
    {"cluster", IDENTIFIED, CLUSTER_OF_POINT, WHOLE, offsetof(cspmwm_cluster, id)},
    {"sign", IDENTIFIED, OF_POINT(WHOLE, sign)},
    {"x", IDENTIFIED, OF_POINT(REAL, position[0])},
    {"y", IDENTIFIED, OF_POINT(REAL, position[1])},
    {"z", IDENTIFIED, OF_POINT(REAL, position[2])},
    {"type", IDENTIFIED, TYPE_OF_POINT, SMALL, 0},
};

static const mwm_quantity LINES[] = {
    {"id", IDENTIFIED, NUMBER, WHOLE, 0},           {"length", IDENTIFIED, OF_LINE(REAL, length)},
    {"family", IDENTIFIED, OF_LINE(WHOLE, family)}, {"bx", IDENTIFIED, OF_LINE(REAL, burgers[0])},
    {"by", IDENTIFIED, OF_LINE(REAL, burgers[1])},  {"bz", IDENTIFIED, OF_LINE(REAL, burgers[2])},
    {"screw", IDENTIFIED, OF_LINE(REAL, screw)},    {"grain", IDENTIFIED, OF_LINE(WHOLE, grain)},
};

static const mwm_quantity GRAINS[] = {
    {"id", IDENTIFIED, OF_GRAIN(WHOLE, id)},
    {"atoms", IDENTIFIED, OF_GRAIN(WHOLE, atoms)},
    {"x", IDENTIFIED, OF_GRAIN(REAL, center[0])},
    {"y", IDENTIFIED, OF_GRAIN(REAL, center[1])},
    {"z", IDENTIFIED, OF_GRAIN(REAL, center[2])},
    {"qw", IDENTIFIED, OF_GRAIN(REAL, orientation[0])},
    {"qx", IDENTIFIED, OF_GRAIN(REAL, orientation[1])},
    {"qy", IDENTIFIED, OF_GRAIN(REAL, orientation[2])},
    {"qz", IDENTIFIED, OF_GRAIN(REAL, orientation[3])},
};

#define LIST(quantities) quantities, sizeof(quantities) / sizeof *(quantities)

const mwm_columns *mwm_columns_of(mwm_table table) {
    static const mwm_columns tables[MWM_TABLES] = {
        {"global", LIST(GLOBAL), 11}, {"atom", LIST(PER_ATOM), 6}, {"clusters", LIST(CLUSTERS), 17},
        {"points", LIST(POINTS), 5},  {"lines", LIST(LINES), 0},   {"grains", LIST(GRAINS), 0}};
    return &tables[table];
}

size_t mwm_find_column(mwm_table table, const char *name) {
    const mwm_columns *columns = mwm_columns_of(table);
    size_t column = 0;
    while (column < columns->count && strcmp(columns->quantities[column].name, name) != 0) column++;
    return column;
}

size_t mwm_rows_of(const mwm_output *output, mwm_table table) {
    return table == MWM_CLUSTERS ? output->defects.cluster_count
           : table == MWM_POINTS ? output->defects.point_count
           : table == MWM_LINES  ? output->lines.count
           : table == MWM_GRAINS ? output->grains.count
                                 : 1;
}

/* NULL where the output has none, which reads as 0. */
static const void *record_of(const mwm_output *output, int source, size_t row) {
    const cspmwm_defects *d = &output->defects;
    const cspmwm_uncounted *uncounted = &output->uncounted;
    const cspmwm_chemistry *chemistry = &output->chemistry;
    switch (source) {
    case TOTALS: return &output->totals;
    case CLUSTER: return &d->clusters[row];
    case ROW_TRACK: return output->row_tracks ? &output->row_tracks[row] : NULL;
    case POINT: return &d->points[row];
    case LINE: return &output->lines.lines[row];
    case GRAIN: return &output->grains.grains[row];
    case GRAIN_OF_ATOM: return output->grains.of_atoms ? &output->grains.of_atoms[row] : NULL;
    case BOUNDARY: return output->boundary ? &output->boundary[row] : NULL;
    case UNCOUNTED_ATOM: return uncounted->of_atoms ? &uncounted->of_atoms[row] : NULL;
    case UNCOUNTED_IN_CLUSTER: return uncounted->of_clusters ? &uncounted->of_clusters[row] : NULL;
    case TRAPPED_IN_CLUSTER:
        return chemistry->trapped_in_clusters ? &chemistry->trapped_in_clusters[row] : NULL;
    case ANTISITE: return chemistry->is_antisite ? &chemistry->is_antisite[row] : NULL;
    case TYPE_OF_POINT: return chemistry->point_types ? &chemistry->point_types[row] : NULL;
    case PHASE_OF_ATOM: return output->phases ? &output->phases[row] : NULL;
    case CLUSTER_OF_POINT:
        return d->points[row].cluster < 0 ? NULL : &d->clusters[d->points[row].cluster];
    case CLUSTER_OF_ATOM: return d->rows[row] < 0 ? NULL : &d->clusters[d->rows[row]];
    case TRACK_OF_ATOM:
        return d->rows[row] < 0 || !output->row_tracks ? NULL : &output->row_tracks[d->rows[row]];
    case VALUES: return &d->values[row];
    case KINDS: return &d->kinds[row];
    case BURGERS: return d->burgers ? &d->burgers[row] : NULL;
    default: return d->lengths ? &d->lengths[row] : NULL;
    }
}

double mwm_value_of(const mwm_output *output, mwm_table table, size_t column, size_t row) {
    const mwm_quantity *quantity = &mwm_columns_of(table)->quantities[column];
    if (quantity->source == NUMBER) return (double)row + 1;
    const char *record = record_of(output, quantity->source, row);
    if (!record) return 0;
    const void *field = record + quantity->offset;
    return quantity->type == REAL    ? *(const double *)field
           : quantity->type == WHOLE ? (double)*(const int64_t *)field
           : quantity->type == SMALL ? *(const int32_t *)field
                                     : *(const uint8_t *)field;
}

void mwm_forget_totals(mwm_output *output) {
    for (size_t k = 0; k < mwm_columns_of(MWM_GLOBAL)->count; k++)
        *(double *)((char *)&output->totals + GLOBAL[k].offset) = NAN;
    output->totals.step = -1;
}

cspmwm_status mwm_make_rows(mwm_output *output, mwm_table table, size_t rows) {
    cspmwm_defects *d = &output->defects;
    bool made = true;
    if (table == MWM_GLOBAL) {
        mwm_forget_totals(output);
    } else if (table == MWM_CLUSTERS) {
        d->clusters = calloc(rows + 1, sizeof *d->clusters);
        output->row_tracks = calloc(rows + 1, sizeof *output->row_tracks);
        double *uncounted = output->uncounted.of_clusters = calloc(rows + 1, sizeof *uncounted);
        output->chemistry.trapped_in_clusters = calloc(rows + 1, sizeof(double));
        made =
            d->clusters && output->row_tracks && uncounted && output->chemistry.trapped_in_clusters;
        for (size_t row = 0; made && row < rows; row++) uncounted[row] = NAN;
        d->cluster_count = made ? rows : 0;
    } else if (table == MWM_POINTS) {
        d->points = calloc(rows + 1, sizeof *d->points);
        output->chemistry.point_types = calloc(rows + 1, sizeof(int32_t));
        made = d->points && output->chemistry.point_types;
        d->point_count = made ? rows : 0;
    } else if (table == MWM_LINES) {
        output->lines.lines = calloc(rows + 1, sizeof *output->lines.lines);
        made = output->lines.lines != NULL;
        output->lines.count = made ? rows : 0;
    } else if (table == MWM_GRAINS) {
        output->grains.grains = calloc(rows + 1, sizeof *output->grains.grains);
        made = output->grains.grains != NULL;
        output->grains.count = made ? rows : 0;
    }
    return made ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static int by_id(const void *a, const void *b) {
    return MWM_ORDER(((const cspmwm_cluster *)a)->id, ((const cspmwm_cluster *)b)->id);
}

bool mwm_set_value(mwm_output *output, mwm_table table, size_t column, size_t row, double value) {
    const mwm_quantity *quantity = &mwm_columns_of(table)->quantities[column];
    const cspmwm_defects *d = &output->defects;
    const double largest = quantity->type == SMALL ? INT32_MAX : 0x1p53;
    if (!mwm_in_range(value) ||
        (quantity->type != REAL && (fabs(value) > largest || value != floor(value))))
        return false;
    if (quantity->source == NUMBER) return true;
    if (quantity->source == CLUSTER_OF_POINT) {
        const cspmwm_cluster key = {.id = (int64_t)value};
        const cspmwm_cluster *found =
            d->cluster_count ? bsearch(&key, d->clusters, d->cluster_count, sizeof key, by_id)
                             : NULL;
        d->points[row].cluster = found ? found - d->clusters : -1;
        return found || key.id == 0;
    }
    void *field = (char *)record_of(output, quantity->source, row) + quantity->offset;
    if (quantity->type == REAL)
        *(double *)field = value;
    else if (quantity->type == SMALL)
        *(int32_t *)field = (int32_t)value;
    else
        *(int64_t *)field = (int64_t)value;
    return true;
}
