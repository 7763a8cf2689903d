/* The reader of saved states, on damaged ones of both formats. Under the sanitizers, this shows
 * that it never reads beyond a state, and that the pipeline can go on from what it accepts. */
#include "check.h"

#include "domains/messages.h"
#include "state/bytes.h"

/* As in the job that wrote the state of format 1, but with the atoms on their sites. */
enum { CELLS = 6, SITES = 4 * CELLS * CELLS * CELLS, COLUMNS = 6, TRIALS = 600 };
static const char SETTINGS[] = "1 4 4 12 identify yes threshold auto link auto minsize 1 cutoff "
                               "auto neighbors all, on the group all";

static double positions[SITES][3], outputs[SITES][COLUMNS];
static int64_t ids[SITES], marks[SITES], grains[SITES];
static cspmwm_average averages[SITES];
static mwm_column columns[COLUMNS];
static mwm_records records = {
    {0, positions[0], NULL, ids, {0}}, marks, grains, averages, columns, COLUMNS, false};
static mwm_domain domain = {.shape = {{CELLS, 0, 0, 0, CELLS, 0, 0, 0, CELLS}, {true, true, true}},
                            .atoms = SITES};

static void build(void) {
    for (int k = 0; k < COLUMNS; k++)
        columns[k] = (mwm_column){&outputs[0][k], sizeof *outputs, MWM_FLOAT64, true};
    static const double basis[4][3] = {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}};
    for (int site = 0; site < SITES; site++) {
        const int cell[3] = {site / 4 % CELLS, site / 4 / CELLS % CELLS, site / 4 / CELLS / CELLS};
        const int code = site % 4 ? 0 : 100 * cell[0] + 10 * cell[1] + cell[2];
        if (code == 111 || code == 441) continue;
        for (int d = 0; d < 3; d++)
            positions[records.atoms.count][d] = cell[d] + basis[site % 4][d];
        ids[records.atoms.count++] = code == 144 ? SITES + 1 : site + 1;
    }
}

static void release(mwm_state *state) {
    mwm_output_free(&state->output);
    mwm_tracks_free(&state->tracks);
}

static const double *no_record(void *context, size_t slot, size_t *width) {
    (void)context, (void)slot, (void)width;
    return NULL;
}

/* From a copy of exactly that size. */
static mwm_resumption resume(const void *bytes, size_t size, mwm_state *state) {
    void *copy = malloc(size + !size);
    CHECK(copy != NULL && bytes != NULL);
    memcpy(copy, bytes, size);
    memset(marks, 0, sizeof marks);
    mwm_resumption outcome = MWM_DAMAGED;
    CHECK_OK(mwm_resume(&mwm_one_process, &domain, &(mwm_saved){copy, size, no_record, NULL},
                        SETTINGS, state, &records, &outcome));
    free(copy);
    return outcome;
}

static void go_on(mwm_division *division, const mwm_state *state) {
    mwm_settings settings = mwm_default_settings(CSPMWM_FCC);
    settings.identifies = true;
    mwm_output output;
    CHECK_OK(mwm_detect(division, &domain, &settings, &records.atoms,
                        &(mwm_past){12, marks, &state->tracks, NULL}, &output));
    CHECK(mwm_total(&output, "vacancies") == 2);
    mwm_output_free(&output);
}

static void collect(void *array, const void *bytes, size_t count, size_t total) {
    mwm_bytes *all = array;
    CHECK(MWM_APPEND(all, (const uint8_t *)bytes, count) && all->count <= total);
}

/* Returns the new size. Most of what can mislead a reader is near the start. */
static size_t damage(uint8_t *bytes, size_t size, uint64_t *seed) {
    const double span = uniform(seed) < 0.8 ? 2500 : (double)size;
    const size_t at = (size_t)(uniform(seed) * span);
    if (uniform(seed) < 0.1) return at;
    bytes[at] ^= (uint8_t)(1 + 255 * uniform(seed));
    return size;
}

/* With reseal, the last checksum is made to fit, so that the damage gets past it. */
static void fuzz(mwm_division *division, const mwm_bytes *whole, bool must_notice, bool reseal) {
    uint8_t *bytes = malloc(whole->count + 1);
    CHECK(bytes != NULL);
    uint64_t seed = 1;
    int noticed = 0;
    for (int trial = 0; trial < TRIALS; trial += STRIDE) {
        memcpy(bytes, whole->items, whole->count);
        const size_t size = damage(bytes, whole->count, &seed);
        const uint64_t sum = mwm_checksum(MWM_FIRST_CHECKSUM, bytes, whole->count - 8);
        for (size_t k = 0; reseal && k < 8; k++)
            bytes[whole->count - 8 + k] = (uint8_t)(sum >> 8 * k);
        mwm_state state;
        const mwm_resumption outcome = resume(bytes, size, &state);
        const bool refused = outcome == MWM_DAMAGED || outcome == MWM_OTHER_FORMAT;
        CHECK(refused || (!must_notice && size == whole->count));
        noticed += refused;
        if (outcome == MWM_RESUMED) go_on(division, &state);
        release(&state);
    }
    CHECK(noticed > TRIALS / STRIDE / 10);
    free(bytes);
}

int main(void) {
    mwm_bytes first = {0}, second = {0};
    FILE *file = fopen(FORMAT_1, "rb");
    CHECK(file != NULL);
    for (int byte; (byte = fgetc(file)) != EOF;) CHECK(MWM_PUSH(&first, (uint8_t){byte}));
    CHECK(fclose(file) == 0);
    build();
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    mwm_division *division = mwm_division_new(workspace, &mwm_one_process);

    mwm_state state;
    bool apart = true;
    CHECK(resume(first.items, first.count, &state) == MWM_RESUMED && state.format == 1);
    state.step = 10;
    /* A learned phase, so that the damage meets one. */
    mwm_known_phases *phases = &state.tracks.phases;
    *phases = (mwm_known_phases){CSPMWM_FCC, 1, calloc(1, sizeof *phases->cells)};
    CHECK(phases->cells != NULL);
    *phases->cells = (mwm_learned_cell){
        0.6, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .site_count = 1};
    CHECK_OK(
        mwm_save(&mwm_one_process, &domain, &state, &records, SIZE_MAX, &apart, collect, &second));
    release(&state);
    CHECK(resume(second.items, second.count, &state) == MWM_RESUMED && !apart);
    CHECK(state.format == 3 && phases->count == 1 && phases->cells->unit == 0.6 &&
          mwm_total(&state.output, "vacancies") == 2 && state.tracks.count == 3);
    release(&state);

    fuzz(division, &first, false, false);
    fuzz(division, &second, true, false);
    fuzz(division, &second, false, true);
    MWM_CLEAR(&first);
    MWM_CLEAR(&second);
    mwm_division_free(division);
    cspmwm_workspace_free(workspace);
    return 0;
}
