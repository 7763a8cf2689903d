// fix csp/defects: parse, gather, call the core, publish.
#include "fix_csp_defects.h"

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
      advice_(reporter_, settings_), files_(ranks_, reporter_, run_) {
    if (!owned_.have_ids()) reporter_.fail("clusters need atom IDs; use 'atom_modify id yes'");
    settings_.parse_n(arguments);
    parse_keywords(arguments);

    peratom_flag = vector_flag = array_flag = size_array_rows_variable = 1;
    const bool identifies = detector_.identifies;
    history_.slots.columns = size_peratom_cols =
        identifies ? Column::PER_ATOM : Column::PLAIN_PER_ATOM;
    size_vector = identifies ? Column::GLOBAL : Column::PLAIN_GLOBAL;
    size_array_rows = size_local_rows = 0;
    size_array_cols = identifies ? Column::PER_CLUSTER : Column::PLAIN_PER_CLUSTER;
    local_flag = identifies;
    size_local_cols = Column::PER_POINT;
    show({});
    extvector = extarray = 0;
    nevery = schedule_.every();
    peratom_freq = local_freq = global_freq = schedule_.frequency();
    dynamic_group_allow = create_attribute = restart_global = 1;
    maxexchange = static_cast<int>(history_.slots.width());
    set_reading(this, true);
    FixCspDefects::grow_arrays(static_cast<int>(owned_.slots()));
    set_travelling(lmp, this, true);
}

FixCspDefects::~FixCspDefects() { set_travelling(lmp, this, false); }

void FixCspDefects::parse_keywords(Arguments &arguments) {
    while (!arguments.done())
        if (!files_.parse_keyword(arguments) && !detector_.parse_keyword(arguments) &&
            !settings_.parse_keyword(arguments))
            arguments.reject_keyword(
                "append, cutoff, events, file, identify, link, minsize, neighbors and threshold");
    detector_.check_keywords(arguments);
    files_.open(arguments, detector_.identifies);
}

// ---- When. Only setup() and end_of_step() change what is remembered, and only once per step. ----

int FixCspDefects::setmask() { return FixConst::END_OF_STEP; }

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
    schedule_.end(run_.step());
    in_run_ = false;
    set_reading(this, true);
}

// Whichever hook comes first does this, in each run and in each frame of a rerun.
void FixCspDefects::enter_run(bigint first_step) {
    if (std::exchange(in_run_, true)) return;
    ever_called_ = after_commands_ = true;
    schedule_.begin(first_step);
    files_.start(first_step, settings_.options, detector_.identifies);
}

// Shows what the output would be if the step ended now.
void FixCspDefects::preview() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (!turn.output) return;
    std::vector<cspmwm_average> averages;
    sample(turn, averages);
    publish(detect(averages), turn.repeated);
}

void FixCspDefects::advance() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (!turn.due) return;
    schedule_.finish(run_.step(), turn);
    if (turn.missed && !std::exchange(warned_of_gap_, true))
        reporter_.warn("the window that ends at step " + std::to_string(run_.step()) +
                       " missed samples, so the outputs keep their earlier values");

    if (turn.sample)
        sample(turn, history_.slots.averages);
    else
        history_.restore(after_commands_);
    if (turn.output) report(detect(history_.slots.averages), turn.repeated);
    memory_.sampled = domain_of(lmp).shape;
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
        &ranks_.processes(), &system, turn.opens ? nullptr : &memory_.sampled, averages.data()));
}

Detection FixCspDefects::detect(const std::vector<cspmwm_average> &averages) {
    const mwm_shape shape = domain_of(lmp).shape;
    const cspmwm_system system = owned_.system_in(shape);
    std::vector<Vec> means(system.count);
    cspmwm_average_positions(&system, averages.data(), flat(means));
    std::vector<int64_t> marks(system.count);
    for (size_t i = 0; i < marks.size(); i++)
        marks[i] = static_cast<int64_t>(history_.slots.marks[i].cluster);
    Tracks &kept = memory_.tracks;
    const mwm_tracks tracks{kept.tracks.data(), kept.tracks.size(), kept.numbers, kept.shape};
    return detector_.detect(means, groupbit, {run_.step(), marks.data(), &tracks});
}

// Returns what is to be remembered, or nothing if a repeated step shows the same defects.
std::optional<Memory> FixCspDefects::publish(const Detection &found, bool repeated) {
    const mwm_tracks &tracks = found.tracks;
    Memory next{domain_of(lmp).shape,
                Outputs(found, owned_.count(), history_.slots),
                {{tracks.tracks, tracks.tracks + tracks.count}, tracks.numbers, tracks.shape}};
    const bool same = repeated && next.outputs.repeats(memory_.outputs);
    for (const int column : {Column::BECAME, Column::HEALED})
        if (same) next.outputs.counts[column] = memory_.outputs.counts[column];
    show(next.outputs);
    return same ? std::nullopt : std::optional(std::move(next));
}

// Rank 0 gives all point defects, so that their order does not depend on the ranks.
void FixCspDefects::show(Outputs outputs) {
    shown_ = std::move(outputs);
    size_array_rows = static_cast<int>(shown_.clusters.size());
    size_local_rows = ranks_.me() == 0 ? static_cast<int>(shown_.points.size()) : 0;
    shown_.points.reserve(1);
    point_rows_.assign(std::max(size_local_rows, 1),
                       reinterpret_cast<double *>(shown_.points.data()));
    for (int k = 0; k < size_local_rows; k++) point_rows_[k] = shown_.points[k].data();
    array_local = point_rows_.data();
}

void FixCspDefects::report(const Detection &found, bool repeated) {
    std::optional<Memory> news = publish(found, repeated);
    advice_.give(found);
    if (!news) return;
    memory_ = std::move(*news);
    const int column = detector_.identifies ? Column::TRACK : Column::CLUSTER;
    for (size_t i = 0; i < owned_.count(); i++) history_.slots.marks[i].cluster = rows_[i][column];
    files_.write(memory_.outputs, size_array_cols,
                 {found.events, found.events + found.event_count});
}

double FixCspDefects::compute_array(int row, int column) {
    return row < size_array_rows ? shown_.clusters[row].at(column) : 0;
}

// ---- The state that travels with an atom ----

double FixCspDefects::memory_usage() {
    return history_.bytes() + static_cast<double>(rows_.size() * sizeof(double *));
}

void FixCspDefects::grow_arrays(int nmax) {
    Records &slots = history_.slots;
    rows_.resize(std::max(nmax, 1));
    slots.resize(rows_.size());
    for (size_t i = 0; i < rows_.size(); i++) rows_[i] = &slots.outputs[i * slots.columns];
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
    const bool needs_name = crystal == CSPMWM_HCP || crystal == CSPMWM_DIAMOND;
    return to_text(nevery) + " " + to_text(schedule_.repeat()) + " " +
           to_text(schedule_.frequency()) + " " +
           (needs_name ? cspmwm_crystal_name(crystal) : to_text(settings_.options.n)) +
           " identify " + (detector_.identifies ? "yes" : "no") + " threshold " +
           or_auto(detector_.options.threshold) + " link " + or_auto(detector_.options.link) +
           " minsize " + std::to_string(detector_.options.minsize) + " cutoff " +
           or_auto(settings_.options.cutoff) + " " + settings_.groups_in_words(igroup);
}

void FixCspDefects::write_restart(FILE *file) {
    history_.restore(after_commands_ || !in_run_);
    // After a file with per-atom state, LAMMPS refuses commands such as change_box and
    // create_atoms. So the records are stored with the atoms only where they are too many for the
    // global state.
    const auto records = history_.gather(domain_of(lmp), schedule_.in_window());
    restart_peratom = !records;
    const SavedState state{settings_in_words(), schedule_.progress, history_.stamp(), memory_,
                           records.value_or(std::vector<double>())};
    write_global_state(lmp, file, state.to_bytes());
}

void FixCspDefects::restart(char *bytes) {
    // A fix that starts afresh may give the restart file's own step again.
    files_.resume_after(run_.step() - (schedule_.repeat() == 1));
    const std::string afresh = ", so the fix starts afresh, with no averages and new tracks";
    if (const int64_t version = SavedState::version_of(bytes);
        version < 1 || version > SavedState::VERSION) {
        reporter_.warn("the restart file holds its state in format " + std::to_string(version) +
                       ", from a newer version of the plugin" + afresh);
        return;
    }
    SavedState saved = SavedState::from_bytes(bytes);
    if (saved.settings != settings_in_words()) {
        reporter_.warn("the restart file holds its state for '" + saved.settings + "', not '" +
                       settings_in_words() + "'" + afresh);
        return;
    }
    if (saved.progress.done == run_.step()) files_.resume_after(run_.step());
    schedule_.progress = saved.progress;
    history_.stamp() = saved.stamp;
    history_.adopt(domain_of(lmp), saved.records);
    memory_ = std::move(saved.memory);
    show(memory_.outputs);
    restored_ = true;
}

int FixCspDefects::pack_restart(int i, double *buffer) {
    if (!restart_peratom) return 0;
    buffer[0] = maxsize_restart();
    history_.slots.pack(i, buffer + 1);
    return maxsize_restart();
}

void FixCspDefects::unpack_restart(int i, int nth) {
    if (restored_) history_.slots.unpack(i, stored_record(lmp, i, nth));
}

} // namespace cspmwm
