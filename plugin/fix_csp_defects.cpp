// fix csp/defects: parse, gather, call the core, publish.
#include "fix_csp_defects.h"

#include "host/box.h"
#include "host/hooks.h"

#include <algorithm>
#include <utility>

using namespace LAMMPS_NS;

namespace cspmwm {

FixCspDefects::FixCspDefects(LAMMPS *lmp, int narg, char **arg)
    : FixCspDefects(lmp, narg, arg, Arguments(lmp, "fix csp/defects", narg, arg)) {}

FixCspDefects::FixCspDefects(LAMMPS *lmp, int narg, char **arg, Arguments arguments)
    : Fix(lmp, narg, arg), reporter_(lmp, std::string("Fix csp/defects ") + id), owned_(lmp),
      run_(lmp), schedule_(arguments), settings_(lmp, reporter_), ranks_(world, reporter_),
      history_(lmp, ranks_), detector_(lmp, ranks_, reporter_, settings_),
      advice_(reporter_, settings_), files_(ranks_, reporter_, run_),
      saved_(lmp, ranks_, reporter_, detector_.division, history_.slots) {
    if (!owned_.have_ids()) reporter_.fail("clusters need atom IDs; use 'atom_modify id yes'");
    settings_.parse_n(arguments, true);
    if (settings_.options.crystal)
        settings_.options.n = mwm_neighbors_for_defects(settings_.options.crystal);
    parse_keywords(arguments);

    peratom_flag = vector_flag = array_flag = size_array_rows_variable = 1;
    const bool identifies = detector_.identifies;
    size_peratom_cols = numbered_columns(MWM_ATOMS, identifies);
    history_.lay_out(size_peratom_cols,
                     identifies ? mwm_quantities_of(MWM_ATOMS)->count : size_peratom_cols);
    size_vector = numbered_columns(MWM_TOTALS, identifies);
    size_array_cols = numbered_columns(MWM_CLUSTERS, identifies);
    local_flag = identifies;
    size_local_cols = numbered_columns(MWM_POINTS, true);
    show_tables();
    extvector = extarray = 0;
    nevery = schedule_.every();
    peratom_freq = local_freq = global_freq = schedule_.frequency();
    dynamic_group_allow = create_attribute = restart_global = 1;
    maxexchange = static_cast<int>(history_.slots.width());
    set_reading(this, true);
    FixCspDefects::grow_arrays(static_cast<int>(owned_.slots()));
    if (saved_.check_for_dropped()) files_.resume(nullptr);
    set_travelling(lmp, this, true);
}

FixCspDefects::~FixCspDefects() { set_travelling(lmp, this, false); }

void FixCspDefects::parse_keywords(Arguments &arguments) {
    while (!arguments.done())
        if (!files_.parse_keyword(arguments) && !detector_.parse_keyword(arguments) &&
            !settings_.parse_keyword(arguments) && !settings_.parse_solutes(arguments) &&
            !saved_.parse_keyword(arguments))
            arguments.reject_keyword(
                "angle, append, cutoff, events, file, fill, identify, lines, link, minsize, "
                "neighbors, ordered, points, solutes, store and threshold");
    detector_.check_keywords(arguments);
    files_.open(arguments, detector_.identifies);
}

// ---- When. Only setup() and end_of_step() add to what is remembered, and only once per step. ----

void FixCspDefects::init() {
    settings_.init();
    in_run_ = false;
    // Dynamic groups are updated just after the forces, so one that reads this fix would lag by a
    // whole window. It gets a preview, unless this fix reads it in turn.
    previews_ = any_dynamic_group(lmp) && !has_dynamic_group(lmp, this) &&
                !settings_.has_dynamic_neighbors();
    set_hook(lmp, this, FixConst::PRE_REVERSE, previews_);
    set_reading(this, true);
}

void FixCspDefects::setup_pre_reverse(int, int) {
    enter_run(run_.step());
    preview();
}

void FixCspDefects::setup(int) {
    enter_run(run_.step());
    advance();
}

// The minimiser moves the atoms, and we take no samples of that.
void FixCspDefects::min_setup(int) { show_nothing(); }

void FixCspDefects::pre_reverse(int, int) {
    enter_run(run_.first_step());
    preview();
}

void FixCspDefects::end_of_step() {
    enter_run(run_.first_step());
    advance();
    set_reading(this, previews_ || schedule_.samples(run_.step() + nevery));
}

void FixCspDefects::post_run() {
    const bool ignored = !ever_called_ && run_.steps_done() >= nevery;
    if (ignored)
        reporter_.warn("LAMMPS does not call a new fix before a set-up, so it has no results; "
                       "leave out 'pre no' from the first run after it");
    const std::string timings = detector_.take_timings();
    if (run_.has_full_timer() && !timings.empty()) reporter_.log(timings);
    schedule_.end(run_.step());
    in_run_ = false;
    set_reading(this, true);
}

// Whichever hook comes first does this, in each run and in each frame of a rerun.
void FixCspDefects::enter_run(bigint first_step) {
    if (std::exchange(in_run_, true)) return;
    ever_called_ = after_commands_ = true;
    files_.start(first_step, schedule_, settings_.options.n);
    schedule_.begin(first_step);
    if (mwm_total(&latest(), "step") != static_cast<double>(schedule_.due_by(first_step)))
        show_nothing();
}

// Shows what the output would be if the step ended now.
void FixCspDefects::preview() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (turn.lapses) show_nothing();
    if (!turn.output) return;
    std::vector<cspmwm_average> averages;
    sample(turn, averages);
    Detection found = detect(averages);
    take_over(found, turn.repeated);
    show(std::move(found));
}

void FixCspDefects::advance() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (!turn.due) return;
    schedule_.finish(run_.step(), turn);
    if (turn.missed && !std::exchange(warned_of_gap_, true))
        reporter_.warn("the window that ends at step " + std::to_string(run_.step()) +
                       " missed samples, so there are no results until one is whole");
    if (turn.lapses) show_nothing();

    if (turn.sample)
        sample(turn, history_.slots.averages);
    else
        history_.restore(after_commands_);
    if (turn.output) report(detect(history_.slots.averages), turn.repeated);
    state_.sampled = domain_of(lmp).shape;
    history_.save();
    after_commands_ = false;
}

// ---- What ----

// Leaves in averages those of the history, with this step added.
void FixCspDefects::sample(const Schedule::Turn &turn, std::vector<cspmwm_average> &averages) {
    history_.restore(after_commands_);
    averages = history_.slots.averages;
    const mwm_shape shape = domain_of(lmp).shape;
    const cspmwm_system system = owned_.system_in(shape);
    detector_.division.check(mwm_add_sample(
        &ranks_.processes(), &system, turn.opens ? nullptr : &state_.sampled, averages.data()));
}

Detection FixCspDefects::detect(const std::vector<cspmwm_average> &averages) {
    const mwm_shape shape = domain_of(lmp).shape;
    const cspmwm_system system = owned_.system_in(shape);
    std::vector<Vec> means(system.count);
    cspmwm_average_positions(&system, averages.data(), flat(means));
    // Every rank holds the tables, so the old ones go before the new ones come.
    mwm_output_free(&state_.output);
    show_tables();
    const Records &slots = history_.slots;
    return detector_.detect(means, groupbit,
                            {run_.step(), slots.marks.data(), &state_.tracks, slots.grains.data()});
}

// Sets the per-atom outputs. Returns false if a repeated step shows the same defects again.
bool FixCspDefects::take_over(Detection &found, bool repeated) {
    const std::vector<mwm_column> &outputs = history_.slots.outputs;
    const mwm_column *columns = found.tables[MWM_ATOMS].columns;
    // One that is not known gets 0, which a saved record leaves out.
    for (size_t i = 0, count = owned_.count(); i < count; i++)
        for (size_t k = 0; k < outputs.size(); k++)
            mwm_set_entry(&outputs[k], i, columns[k].known ? value_in(found, MWM_ATOMS, k, i) : 0);
    const Summary now(found);
    const bool same =
        repeated && now.became == 0 && now.healed == 0 && now.defects == reported_.defects;
    if (same) {
        mwm_set_entry(mwm_column_of(&found, MWM_TOTALS, "became"), 0, reported_.became);
        mwm_set_entry(mwm_column_of(&found, MWM_TOTALS, "healed"), 0, reported_.healed);
    }
    return !same;
}

FixCspDefects::Summary::Summary(const mwm_output &output)
    : became(mwm_total(&output, "became")), healed(mwm_total(&output, "healed")) {
    size_t k = 0;
    for (const char *name : {"atoms", "clusters", "largest", "vacancies", "interstitials"})
        defects.at(k++) = std::fmax(mwm_total(&output, name), 0);
}

void FixCspDefects::show(Detection found) {
    mwm_output_trim(&found);
    state_.output = std::exchange<mwm_output>(found, {});
    show_tables();
}

void FixCspDefects::show_nothing() {
    mwm_output_free(&state_.output);
    history_.forget_outputs();
    show_tables();
}

void FixCspDefects::show_tables() {
    size_array_rows = static_cast<int>(latest().tables[MWM_CLUSTERS].rows);
    const size_t rows = local_rows(MWM_POINTS);
    points_ = Table();
    points_.resize(rows, size_local_cols);
    points_.fill(
        [&](size_t row, size_t column) { return value_in(latest(), MWM_POINTS, column, row); });
    size_local_rows = static_cast<int>(rows);
    array_local = points_.rows();
}

void FixCspDefects::report(Detection found, bool repeated) {
    advice_.give(found);
    if (take_over(found, repeated)) {
        reported_ = Summary(found);
        std::swap(state_.tracks, found.tracks);
        remember(identifies() ? "track" : "cluster", history_.slots.marks);
        files_.write(found);
    } else {
        std::swap(state_.tracks.grains, found.tracks.grains);
        std::swap(state_.tracks.phases, found.tracks.phases);
    }
    if (identifies()) remember("grain", history_.slots.grains);
    show(std::move(found));
}

// A preview overwrites the per-atom outputs, so the next output needs a copy of its own.
void FixCspDefects::remember(const char *name, std::vector<int64_t> &values) const {
    const mwm_column &column = history_.slots.outputs[mwm_find_column(MWM_ATOMS, name)];
    for (size_t i = 0; i < owned_.count(); i++)
        values[i] = static_cast<int64_t>(mwm_entry(&column, i));
}

double FixCspDefects::total(size_t column) const {
    return readers_.safe(mwm_total(&latest(), mwm_quantities_of(MWM_TOTALS)->all[column].name));
}

double FixCspDefects::value_of_atom(size_t i, size_t column) const {
    return latest().tables[MWM_ATOMS].columns[column].known
               ? or_no_answer(mwm_entry(&history_.slots.outputs[column], i))
               : double{MWM_NO_ANSWER};
}

// LAMMPS itself gives 0 for the rows beyond the last, where it sees them.
double FixCspDefects::compute_array(int row, int column) {
    return row < size_array_rows ? value_in(latest(), MWM_CLUSTERS, column, row) : 0;
}

// ---- The state that travels with an atom ----

double FixCspDefects::memory_usage() {
    return history_.bytes() + static_cast<double>(rows_.size() * sizeof(double *));
}

void FixCspDefects::grow_arrays(int nmax) {
    Records &slots = history_.slots;
    rows_.resize(std::max(nmax, 1));
    slots.resize(rows_.size());
    for (size_t i = 0; i < rows_.size(); i++) rows_[i] = &slots.by_number[i * size_peratom_cols];
    array_atom = rows_.data();
}

int FixCspDefects::pack_exchange(int i, double *buffer) {
    history_.slots.pack(i, buffer);
    return maxexchange;
}

int FixCspDefects::unpack_exchange(int i, double *buffer) {
    history_.slots.unpack(i, buffer);
    return maxexchange;
}

// ---- Restart files ----

std::string FixCspDefects::settings_in_words() const {
    const auto or_auto = [](double value) {
        return value > 0 && std::isfinite(value) ? to_text(value) : "auto";
    };
    const cspmwm_crystal crystal = settings_.options.crystal;
    // Saved states call fcc 12 and bcc 8.
    const std::string lattice = settings_.is_auto()     ? "auto"
                                : crystal == CSPMWM_BCC ? "8"
                                : crystal > CSPMWM_FCC  ? cspmwm_crystal_name(crystal)
                                                        : to_text(settings_.options.n);
    return to_text(nevery) + " " + to_text(schedule_.repeat()) + " " +
           to_text(schedule_.frequency()) + " " + lattice + " identify " +
           (detector_.identifies ? "yes" : "no") + " threshold " +
           or_auto(detector_.options.threshold) + " link " + or_auto(detector_.options.link) +
           " minsize " + std::to_string(detector_.options.minsize) + " cutoff " +
           or_auto(settings_.options.cutoff) + " " + settings_.groups_in_words(igroup) +
           (detector_.angle() == Detector::default_angle()
                ? ""
                : " angle " + to_text(detector_.angle())) +
           (detector_.ordered ? " ordered yes" : "");
}

void FixCspDefects::write_restart(FILE *file) {
    history_.restore(after_commands_ || !in_run_);
    state_.progress = schedule_.progress;
    files_.save(state_);
    restart_peratom = saved_.write(file, state_, settings_in_words(), schedule_.in_window());
}

int FixCspDefects::pack_restart(int i, double *buffer) {
    if (restart_peratom) saved_.pack(i, buffer);
    return size_restart(i);
}

// All of it happens here, since hosts differ in what they call before and after.
void FixCspDefects::restart(char *bytes) {
    State saved;
    const mwm_resumption outcome = saved_.read(this, bytes, saved, settings_in_words());
    files_.resume(outcome == MWM_DAMAGED || outcome == MWM_OTHER_FORMAT ? nullptr : &saved);
    // The files go on, so the numbers of their tracks and grains are not given out again.
    state_.tracks.numbers = saved.tracks.numbers;
    state_.tracks.grains.numbers = saved.tracks.grains.numbers;
    if (outcome != MWM_RESUMED) return;
    std::swap<mwm_state>(state_, saved);
    schedule_.progress = state_.progress;
    history_.save();
    // Format 1 does not tell the step of its output, and nor does a state that has come from it.
    const auto is_undated = [&] { return mwm_total(&latest(), "step") < 0; };
    if (is_undated() && (state_.format == 1 || mwm_total(&latest(), "atoms") > 0))
        mwm_set_step(&state_.output, schedule_.last_output());
    if (is_undated()) show_nothing();
    reported_ = Summary(latest());
    show_tables();
}

} // namespace cspmwm
