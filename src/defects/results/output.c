/* An output's tables: making them, and reading them by name. */
#include "output.h"

#include "quantities.h"
#include "tables/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static cspmwm_status make_column(mwm_detection *detection, const mwm_quantity *quantity,
                                 mwm_table *table, size_t k) {
    const mwm_number type = (mwm_number)quantity->type;
    const size_t size = mwm_size_of(type);
    char *source = (char *)detection;
    if (!quantity->derive && quantity->array != MWM_IN_DETECTION) {
        char *holder = source + quantity->array;
        memcpy((void *)&source, holder, sizeof source);
        /* An array of its own is not copied, so pages of zeros that nobody reads stay untouched. */
        if (source && quantity->stride == size) {
            memcpy(holder, (void *)&(char *){NULL}, sizeof source);
            mwm_adopt_column(table, k, type, source);
            return CSPMWM_OK;
        }
    }
    if (mwm_add_column(table, k, type)) return CSPMWM_ERROR_MEMORY;
    char *values = table->columns[k].values;
    for (size_t row = 0; source && row < table->rows; row++) {
        if (!quantity->derive) {
            memcpy(values + row * size, source + row * quantity->stride + quantity->field, size);
            continue;
        }
        const double value = quantity->derive(detection, row);
        if (value != 0) mwm_set_entry(&table->columns[k], row, value);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_make_output(mwm_detection *detection, size_t owned, unsigned met,
                              mwm_output *output) {
    for (mwm_table_id id = 0; id < MWM_TABLES; id++) {
        const mwm_quantities *quantities = mwm_quantities_of(id);
        output->tables[id].rows = mwm_rows_in(detection, id, owned);
        for (size_t k = 0; k < quantities->count; k++)
            if (met >> quantities->all[k].needs & 1 &&
                make_column(detection, &quantities->all[k], &output->tables[id], k))
                return CSPMWM_ERROR_MEMORY;
    }
    output->advice = detection->advice;
    output->likelier = detection->likelier;
    output->commonest = detection->phases.known.commonest;
    output->centers = detection->flags.centers;
    output->short_count = detection->flags.short_count;
    output->flagged = detection->flags.flagged;
    mwm_followed *followed = &detection->followed;
    output->tracks = followed->tracks;
    output->events = followed->events;
    output->event_count = followed->event_count;
    *followed = (mwm_followed){.of_clusters = followed->of_clusters};
    if (met >> MWM_PAST & 1) {
        output->tracks.grains = detection->grains;
        detection->grains = (mwm_known_grains){0};
        output->tracks.phases = detection->phases.known;
        detection->phases.known = (mwm_known_phases){0};
    }
    return CSPMWM_OK;
}

const mwm_column *mwm_column_of(const mwm_output *output, mwm_table_id table, const char *name) {
    return &output->tables[table].columns[mwm_find_column(table, name)];
}

double mwm_total(const mwm_output *output, const char *name) {
    const double value = mwm_entry(mwm_column_of(output, MWM_TOTALS, name), 0);
    return isnan(value) && strcmp(name, "step") == 0 ? -1 : value;
}

void mwm_set_step(mwm_output *output, int64_t step) {
    for (mwm_table_id id = 0; id < MWM_TABLES; id++) {
        const mwm_column *steps = mwm_column_of(output, id, "step");
        for (size_t row = 0; steps->known && row < output->tables[id].rows; row++)
            mwm_set_entry(steps, row, (double)step);
    }
}

bool mwm_is_blank(const mwm_output *output) { return isnan(mwm_total(output, "atoms")); }

void mwm_tracks_free(mwm_tracks *tracks) {
    free(tracks->tracks);
    free(tracks->pending);
    free(tracks->grains.table.grains);
    free(tracks->phases.cells);
    *tracks = (mwm_tracks){0};
}

void mwm_output_trim(mwm_output *output) {
    mwm_drop_rows(&output->tables[MWM_ATOMS]);
    mwm_tracks_free(&output->tracks);
    free(output->events);
    output->events = NULL;
    output->event_count = 0;
}

void mwm_output_free(mwm_output *output) {
    mwm_output_trim(output);
    for (int id = 0; id < MWM_TABLES; id++) mwm_table_free(&output->tables[id]);
    *output = (mwm_output){0};
}
