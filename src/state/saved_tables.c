/* Results are stored under their names, so a new one needs no new format. */
#include "saved_tables.h"

#include "tables/table.h"

#include <math.h>
#include <string.h>

static const char *saved_name(mwm_table_id id) {
    return id == MWM_TOTALS ? "global" : mwm_quantities_of(id)->name;
}

static bool is_saved(const mwm_table *table, size_t k) {
    return table->columns[k].known && !(table->rows && isnan(mwm_entry(&table->columns[k], 0)));
}

/* That of the atoms has no rows, and tells which results their records hold. */
static void put_table(mwm_writer *writer, const mwm_table *table, mwm_table_id id) {
    const mwm_quantities *quantities = mwm_quantities_of(id);
    int64_t saved = 0;
    for (size_t k = 0; k < quantities->count; k++) saved += is_saved(table, k);
    mwm_put_text(writer, saved_name(id));
    mwm_put_whole(writer, saved);
    mwm_put_whole(writer, (int64_t)table->rows);
    for (size_t k = 0; k < quantities->count; k++) {
        if (!is_saved(table, k)) continue;
        mwm_put_text(writer, quantities->all[k].name);
        for (size_t row = 0; row < table->rows; row++)
            mwm_put_reals(writer, &(double){mwm_entry(&table->columns[k], row)}, 1);
    }
}

/* As a table of one row, since earlier states have none. */
static void put_frame(mwm_writer *writer, mwm_last_frame frame) {
    mwm_put_text(writer, "frame");
    mwm_put_whole(writer, 2);
    mwm_put_whole(writer, 1);
    mwm_put_text(writer, "stage");
    mwm_put_reals(writer, &(double){(double)frame.stage}, 1);
    mwm_put_text(writer, "step");
    mwm_put_reals(writer, &(double){(double)frame.step}, 1);
}

void mwm_put_tables(mwm_writer *writer, const mwm_state *state) {
    mwm_put_whole(writer, MWM_TABLES + 1);
    put_frame(writer, state->frame);
    for (mwm_table_id id = 0; id < MWM_TABLES; id++)
        put_table(writer, &state->output.tables[id], id);
}

static void set_frame(mwm_reader *reader, mwm_last_frame *frame, const char *column, double value) {
    mwm_require(reader, value >= -1 && value <= 0x1p62);
    if (!reader->failed && strcmp(column, "stage") == 0) frame->stage = (int64_t)value;
    if (!reader->failed && strcmp(column, "step") == 0) frame->step = (int64_t)value;
}

/* A table or a column that we do not know is passed over. */
static cspmwm_status get_table(mwm_reader *reader, mwm_state *state) {
    char name[MWM_TEXT];
    mwm_get_text(reader, name);
    const bool is_frame = strcmp(name, "frame") == 0;
    mwm_table_id id = 0;
    while (id < MWM_TABLES && strcmp(saved_name(id), name) != 0) id++;
    mwm_table *table = id < MWM_TABLES ? &state->output.tables[id] : NULL;
    const size_t columns = mwm_get_count(reader, 8), rows = mwm_get_count(reader, 8);
    if (table) {
        mwm_table_free(table);
        table->rows = rows;
    }
    for (size_t left = columns; left && !reader->failed; left--) {
        mwm_get_text(reader, name);
        const size_t k = table ? mwm_find_column(id, name) : 0;
        const bool kept = table && k < mwm_quantities_of(id)->count;
        if (kept && mwm_add_column(table, k, (mwm_number)mwm_quantities_of(id)->all[k].type))
            return CSPMWM_ERROR_MEMORY;
        for (size_t row = 0; row < rows && !reader->failed; row++) {
            const double value = mwm_get_real(reader);
            if (is_frame) set_frame(reader, &state->frame, name, value);
            if (kept) mwm_require(reader, mwm_set_entry(&table->columns[k], row, value));
        }
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_get_tables(mwm_reader *reader, mwm_state *state) {
    cspmwm_status status = CSPMWM_OK;
    for (size_t left = mwm_get_count(reader, 24); !status && left && !reader->failed; left--)
        status = get_table(reader, state);
    if (!mwm_column_of(&state->output, MWM_ATOMS, "csp")->known)
        mwm_infer_atom_columns(&state->output);
    return status;
}

void mwm_infer_atom_columns(mwm_output *output) {
    /* Each with a total that such a state has if its atoms have that result. */
    static const char *const pairs[][2] = {
        {"csp", "atoms"},       {"cluster", "atoms"},   {"kind", "atoms"},
        {"burgers", "atoms"},   {"share", "atoms"},     {"track", "atoms"},
        {"grain", "grains"},    {"boundary", "grains"}, {"uncounted", "grains"},
        {"antisite", "grains"}, {"phase", "fcc"}};
    for (size_t k = 0; k < sizeof pairs / sizeof *pairs; k++)
        output->tables[MWM_ATOMS].columns[mwm_find_column(MWM_ATOMS, pairs[k][0])].known =
            !isnan(mwm_total(output, pairs[k][1]));
}

static bool is_cluster(const mwm_output *output, double id) {
    const mwm_column *ids = mwm_column_of(output, MWM_CLUSTERS, "id");
    size_t low = 0, high = output->tables[MWM_CLUSTERS].rows;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (mwm_entry(ids, middle) == id) return true;
        if (mwm_entry(ids, middle) < id)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static bool are_sound_clusters(const mwm_output *output) {
    const size_t rows = output->tables[MWM_CLUSTERS].rows;
    const mwm_column *ids = mwm_column_of(output, MWM_CLUSTERS, "id"),
                     *sizes = mwm_column_of(output, MWM_CLUSTERS, "size"),
                     *kinds = mwm_column_of(output, MWM_CLUSTERS, "kind");
    double atoms = 0;
    for (size_t row = 0; row < rows; row++) {
        const double kind = mwm_entry(kinds, row);
        if (!(mwm_entry(sizes, row) > 0) || kind < 0 || kind >= CSPMWM_KINDS ||
            (row && !(mwm_entry(ids, row) > mwm_entry(ids, row - 1))))
            return false;
        atoms += mwm_entry(sizes, row);
    }
    return mwm_total(output, "clusters") == (double)rows && mwm_total(output, "atoms") == atoms;
}

static bool are_sound_points(const mwm_output *output) {
    const size_t rows = output->tables[MWM_POINTS].rows;
    const mwm_column *clusters = mwm_column_of(output, MWM_POINTS, "cluster"),
                     *signs = mwm_column_of(output, MWM_POINTS, "sign");
    if (!signs->known) return rows == 0;
    double counts[2] = {0};
    for (size_t row = 0; row < rows; row++) {
        const double cluster = mwm_entry(clusters, row);
        if (cluster != 0 && !is_cluster(output, cluster)) return false;
        counts[mwm_entry(signs, row) > 0]++;
    }
    return mwm_total(output, "vacancies") == counts[0] &&
           mwm_total(output, "interstitials") == counts[1];
}

bool mwm_is_sound_output(const mwm_output *output) {
    const mwm_table *tables = output->tables;
    if (tables[MWM_ATOMS].rows) return false;
    if (mwm_is_blank(output)) return !tables[MWM_CLUSTERS].rows && !tables[MWM_POINTS].rows;
    return tables[MWM_TOTALS].rows == 1 && are_sound_clusters(output) && are_sound_points(output);
}
