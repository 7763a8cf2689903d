/* The one list of results. A row here can be read in LAMMPS, C and Python, and is saved. */
#include "quantities.h"

#include <stdlib.h>
#include <string.h>

static double id_of_cluster(const mwm_detection *d, int64_t row) {
    return row < 0 ? 0 : (double)d->clusters[row].id;
}

static double cluster_of_atom(const mwm_detection *d, size_t atom) {
    return id_of_cluster(d, d->rows[atom]);
}

static double cluster_of_point(const mwm_detection *d, size_t point) {
    return id_of_cluster(d, d->points.points[point].cluster);
}

static double track_of_atom(const mwm_detection *d, size_t atom) {
    const int64_t row = d->rows[atom];
    return row < 0 ? 0 : (double)d->followed.of_clusters[row].number;
}

static double id_of_line(const mwm_detection *d, size_t line) {
    (void)d;
    return (double)line + 1;
}

static int by_vertex(const void *key, const void *item) {
    const size_t vertex = *(const size_t *)key;
    const mwm_line *line = item;
    return vertex < line->first ? -1 : vertex >= line->first + line->count;
}

static double line_of_vertex(const mwm_detection *d, size_t vertex) {
    const mwm_line *line =
        bsearch(&vertex, d->lines.lines, d->lines.count, sizeof *line, by_vertex);
    return id_of_line(d, (size_t)(line - d->lines.lines));
}

#define ALWAYS MWM_NOTHING
#define IDENTIFIED MWM_IDENTIFICATION

/* clang-format off */
#define TYPE_OF(value) _Generic(value, double: MWM_FLOAT64, int64_t: MWM_INT64)
/* clang-format on */

/* Where a result lies: in a total; in an array of its own; in the rows of an array; or nowhere. */
#define IN_TOTAL(type, field) type, MWM_IN_DETECTION, 0, offsetof(mwm_detection, field), NULL
#define IN_ARRAY(type, array)                                                                      \
    type, offsetof(mwm_detection, array), sizeof *((mwm_detection *)0)->array, 0, NULL
#define IN_ROWS(array, row, field)                                                                 \
    TYPE_OF(((row *)0)->field), offsetof(mwm_detection, array), sizeof(row), offsetof(row, field), \
        NULL
#define DERIVED(function) MWM_INT64, 0, 0, 0, function

#define COUNT(name, when) {#name, when, IN_TOTAL(MWM_COUNT, totals.name)}
#define MEASURE(name, when) {#name, when, IN_TOTAL(MWM_FLOAT64, totals.name)}
#define FAMILY(name, which)                                                                        \
    {name, IDENTIFIED, IN_TOTAL(MWM_FLOAT64, totals.families[CSPMWM_FAMILY_##which])}
#define PHASE(name, which)                                                                         \
    {name, IDENTIFIED, IN_TOTAL(MWM_COUNT, phases.atoms[CSPMWM_PHASE_##which])}
#define OF_CLUSTER(field) IN_ROWS(clusters, mwm_cluster, field)
#define OF_TRACK(field) IN_ROWS(followed.of_clusters, mwm_row_track, field)
#define OF_POINT(field) IN_ROWS(points.points, mwm_point_defect, field)
#define OF_LINE(field) IN_ROWS(lines.lines, mwm_line, field)
#define OF_GRAIN(field) IN_ROWS(grains.table.grains, mwm_grain, field)
#define OF_PHASE(field) IN_ROWS(phases.table, mwm_phase, field)
#define OF_COMPLEX(field) IN_ROWS(complexes, mwm_complex, field)
#define OF_VOID(field) IN_ROWS(voids, mwm_void, field)
#define OF_VERTEX(axis) IN_ROWS(lines.points, struct vertex, x[axis])

struct vertex {
    double x[3];
};

/* New names go at the end of their list: scripts and restart files rely on the order. */
static const mwm_quantity TOTALS[] = {
    COUNT(atoms, ALWAYS),
    COUNT(clusters, ALWAYS),
    COUNT(largest, ALWAYS),
    COUNT(became, ALWAYS),
    COUNT(healed, ALWAYS),
    COUNT(vacancies, IDENTIFIED),
    COUNT(interstitials, IDENTIFIED),
    COUNT(fault_atoms, IDENTIFIED),
    COUNT(twin_atoms, IDENTIFIED),
    COUNT(surface_atoms, IDENTIFIED),
    MEASURE(length, IDENTIFIED),
    COUNT(step, ALWAYS),
    {"spacing", ALWAYS, IN_TOTAL(MWM_FLOAT64, flags.spacing)},
    COUNT(lines, IDENTIFIED),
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
    MEASURE(length_in_grains, IDENTIFIED),
    MEASURE(length_in_boundaries, IDENTIFIED),
    MEASURE(density, IDENTIFIED),
    COUNT(grains, IDENTIFIED),
    COUNT(boundary_atoms, IDENTIFIED),
    COUNT(uncounted, IDENTIFIED),
    {"trapped", MWM_SOLUTES, IN_TOTAL(MWM_COUNT, trapped.atoms)},
    {"antisites", MWM_ORDERED, IN_TOTAL(MWM_COUNT, antisites.atoms)},
    {"unordered", MWM_ORDERED, IN_TOTAL(MWM_COUNT, antisites.unordered)},
    PHASE("fcc", FCC),
    PHASE("hcp", HCP),
    PHASE("bcc", BCC),
    PHASE("diamond", DIAMOND),
    PHASE("wurtzite", WURTZITE),
    PHASE("disordered", DISORDERED),
    {"learned", IDENTIFIED, IN_TOTAL(MWM_COUNT, phases.learned)},
    COUNT(complexes, IDENTIFIED),
    COUNT(loops, IDENTIFIED),
    COUNT(voids, IDENTIFIED),
    MEASURE(void_volume, IDENTIFIED),
};

static const mwm_quantity ATOMS[] = {
    {"csp", ALWAYS, IN_ARRAY(MWM_FLOAT64, values)},
    {"cluster", ALWAYS, DERIVED(cluster_of_atom)},
    {"kind", IDENTIFIED, IN_ARRAY(MWM_INT8, kinds)},
    {"burgers", IDENTIFIED, IN_ARRAY(MWM_FLOAT64, cores.burgers)},
    {"share", IDENTIFIED, IN_ARRAY(MWM_FLOAT64, cores.lengths)},
    {"track", MWM_PAST, DERIVED(track_of_atom)},
    {"grain", IDENTIFIED, IN_ARRAY(MWM_INT64, grain_ids)},
    {"boundary", IDENTIFIED, IN_ARRAY(MWM_INT8, boundary)},
    {"uncounted", IDENTIFIED, IN_ARRAY(MWM_INT8, uncounted.of_atoms)},
    {"antisite", MWM_ORDERED, IN_ARRAY(MWM_INT8, antisites.of_atoms)},
    {"phase", IDENTIFIED, IN_ARRAY(MWM_INT8, phases.of_atoms)},
    {"trapped", MWM_SOLUTES, IN_ARRAY(MWM_INT8, trapped.of_atoms)},
};

static const mwm_quantity CLUSTERS[] = {
    {"id", ALWAYS, OF_CLUSTER(id)},
    {"size", ALWAYS, OF_CLUSTER(size)},
    {"x", ALWAYS, OF_CLUSTER(center[0])},
    {"y", ALWAYS, OF_CLUSTER(center[1])},
    {"z", ALWAYS, OF_CLUSTER(center[2])},
    {"largest_csp", ALWAYS, OF_CLUSTER(largest)},
    {"kind", IDENTIFIED, OF_CLUSTER(kind)},
    {"vacancies", IDENTIFIED, OF_CLUSTER(vacancies)},
    {"interstitials", IDENTIFIED, OF_CLUSTER(interstitials)},
    {"length", IDENTIFIED, OF_CLUSTER(length)},
    {"bx", IDENTIFIED, OF_CLUSTER(burgers[0])},
    {"by", IDENTIFIED, OF_CLUSTER(burgers[1])},
    {"bz", IDENTIFIED, OF_CLUSTER(burgers[2])},
    {"track", MWM_PAST, OF_TRACK(number)},
    {"xu", MWM_PAST, OF_TRACK(center[0])},
    {"yu", MWM_PAST, OF_TRACK(center[1])},
    {"zu", MWM_PAST, OF_TRACK(center[2])},
    COUNT(step, ALWAYS),
    {"uncounted", IDENTIFIED, IN_ARRAY(MWM_COUNT, uncounted.of_clusters)},
    {"trapped", MWM_SOLUTES, IN_ARRAY(MWM_COUNT, trapped.of_clusters)},
};

static const mwm_quantity POINTS[] = {
    {"cluster", IDENTIFIED, DERIVED(cluster_of_point)}, {"sign", IDENTIFIED, OF_POINT(sign)},
    {"x", IDENTIFIED, OF_POINT(position[0])},           {"y", IDENTIFIED, OF_POINT(position[1])},
    {"z", IDENTIFIED, OF_POINT(position[2])},           {"type", IDENTIFIED, OF_POINT(type)},
    {"complex", IDENTIFIED, OF_POINT(complex)},         {"grain", IDENTIFIED, OF_POINT(grain)},
};

static const mwm_quantity LINES[] = {
    {"id", IDENTIFIED, DERIVED(id_of_line)},
    {"length", IDENTIFIED, OF_LINE(length)},
    {"family", IDENTIFIED, OF_LINE(family)},
    {"bx", IDENTIFIED, OF_LINE(burgers[0])},
    {"by", IDENTIFIED, OF_LINE(burgers[1])},
    {"bz", IDENTIFIED, OF_LINE(burgers[2])},
    {"screw", IDENTIFIED, OF_LINE(screw)},
    {"grain", IDENTIFIED, OF_LINE(grain)},
    {"first_node", IDENTIFIED, OF_LINE(ends[0])},
    {"last_node", IDENTIFIED, OF_LINE(ends[1])},
    {"lattice_bx", IDENTIFIED, OF_LINE(lattice_burgers[0])},
    {"lattice_by", IDENTIFIED, OF_LINE(lattice_burgers[1])},
    {"lattice_bz", IDENTIFIED, OF_LINE(lattice_burgers[2])},
    {"axes_xx", IDENTIFIED, OF_LINE(axes[0][0])},
    {"axes_xy", IDENTIFIED, OF_LINE(axes[0][1])},
    {"axes_xz", IDENTIFIED, OF_LINE(axes[0][2])},
    {"axes_yx", IDENTIFIED, OF_LINE(axes[1][0])},
    {"axes_yy", IDENTIFIED, OF_LINE(axes[1][1])},
    {"axes_yz", IDENTIFIED, OF_LINE(axes[1][2])},
    {"axes_zx", IDENTIFIED, OF_LINE(axes[2][0])},
    {"axes_zy", IDENTIFIED, OF_LINE(axes[2][1])},
    {"axes_zz", IDENTIFIED, OF_LINE(axes[2][2])},
    {"phase", IDENTIFIED, OF_LINE(phase)},
};

static const mwm_quantity GRAINS[] = {
    {"id", IDENTIFIED, OF_GRAIN(id)},
    {"atoms", IDENTIFIED, OF_GRAIN(atoms)},
    {"x", IDENTIFIED, OF_GRAIN(center[0])},
    {"y", IDENTIFIED, OF_GRAIN(center[1])},
    {"z", IDENTIFIED, OF_GRAIN(center[2])},
    {"qw", IDENTIFIED, OF_GRAIN(orientation[0])},
    {"qx", IDENTIFIED, OF_GRAIN(orientation[1])},
    {"qy", IDENTIFIED, OF_GRAIN(orientation[2])},
    {"qz", IDENTIFIED, OF_GRAIN(orientation[3])},
    {"phase", IDENTIFIED, OF_GRAIN(phase)},
    {"spacing", IDENTIFIED, OF_GRAIN(spacing)},
};

static const mwm_quantity VERTICES[] = {
    {"line", IDENTIFIED, DERIVED(line_of_vertex)},
    {"x", IDENTIFIED, OF_VERTEX(0)},
    {"y", IDENTIFIED, OF_VERTEX(1)},
    {"z", IDENTIFIED, OF_VERTEX(2)},
};

static const mwm_quantity PHASES[] = {
    {"id", IDENTIFIED, OF_PHASE(id)},          {"atoms", IDENTIFIED, OF_PHASE(atoms)},
    {"grains", IDENTIFIED, OF_PHASE(grains)},  {"sites", IDENTIFIED, OF_PHASE(sites)},
    {"a", IDENTIFIED, OF_PHASE(lengths[0])},   {"b", IDENTIFIED, OF_PHASE(lengths[1])},
    {"c", IDENTIFIED, OF_PHASE(lengths[2])},   {"alpha", IDENTIFIED, OF_PHASE(angles[0])},
    {"beta", IDENTIFIED, OF_PHASE(angles[1])}, {"gamma", IDENTIFIED, OF_PHASE(angles[2])},
};

static const mwm_quantity COMPLEXES[] = {
    {"id", IDENTIFIED, OF_COMPLEX(id)},
    {"vacancies", IDENTIFIED, OF_COMPLEX(vacancies)},
    {"interstitials", IDENTIFIED, OF_COMPLEX(interstitials)},
    {"x", IDENTIFIED, OF_COMPLEX(center[0])},
    {"y", IDENTIFIED, OF_COMPLEX(center[1])},
    {"z", IDENTIFIED, OF_COMPLEX(center[2])},
    {"grain", IDENTIFIED, OF_COMPLEX(grain)},
    {"shape", IDENTIFIED, OF_COMPLEX(shape)},
    {"ax", IDENTIFIED, OF_COMPLEX(axis[0])},
    {"ay", IDENTIFIED, OF_COMPLEX(axis[1])},
    {"az", IDENTIFIED, OF_COMPLEX(axis[2])},
    {"family", IDENTIFIED, OF_COMPLEX(family)},
};

static const mwm_quantity VOIDS[] = {
    {"id", IDENTIFIED, OF_VOID(id)},       {"volume", IDENTIFIED, OF_VOID(volume)},
    {"area", IDENTIFIED, OF_VOID(area)},   {"x", IDENTIFIED, OF_VOID(center[0])},
    {"y", IDENTIFIED, OF_VOID(center[1])}, {"z", IDENTIFIED, OF_VOID(center[2])},
};

#define LIST(quantities) quantities, sizeof(quantities) / sizeof *(quantities)

_Static_assert(sizeof TOTALS / sizeof *TOTALS < MWM_MOST_COLUMNS, "a table's last is never known");

const mwm_quantities *mwm_quantities_of(mwm_table_id table) {
    static const mwm_quantities tables[MWM_TABLES] = {
        {"totals", LIST(TOTALS), 11},      {"atoms", LIST(ATOMS), 6},
        {"clusters", LIST(CLUSTERS), 17},  {"points", LIST(POINTS), 5},
        {"lines", LIST(LINES), 0},         {"grains", LIST(GRAINS), 0},
        {"vertices", LIST(VERTICES), 0},   {"phases", LIST(PHASES), 0},
        {"complexes", LIST(COMPLEXES), 0}, {"voids", LIST(VOIDS), 0}};
    return &tables[table];
}

size_t mwm_rows_in(const mwm_detection *d, mwm_table_id table, size_t owned) {
    const size_t rows[MWM_TABLES] = {1,
                                     owned,
                                     d->cluster_count,
                                     d->points.count,
                                     d->lines.count,
                                     d->grains.table.count,
                                     d->lines.point_count,
                                     d->phases.count,
                                     (size_t)d->totals.complexes,
                                     (size_t)d->totals.voids};
    return rows[table];
}

size_t mwm_find_column(mwm_table_id table, const char *name) {
    const mwm_quantities *quantities = mwm_quantities_of(table);
    size_t column = 0;
    while (column < quantities->count && strcmp(quantities->all[column].name, name) != 0) column++;
    return column;
}
