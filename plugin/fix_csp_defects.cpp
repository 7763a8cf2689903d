// fix csp/defects: parse, gather, call the core, publish.
#include "fix_csp_defects.h"

#include "cluster_table.h"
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
      history_(lmp, ranks_), sampler_(lmp, ranks_), detector_(lmp, ranks_, reporter_, settings_) {
    if (!owned_.have_ids()) reporter_.fail("clusters need atom IDs; use 'atom_modify id yes'");
    settings_.parse_n(arguments);
    parse_keywords(arguments);

    peratom_flag = vector_flag = array_flag = size_array_rows_variable = 1;
    history_.slots.columns = size_peratom_cols = COLUMNS;
    size_vector = COUNTS;
    size_array_rows = 0;
    size_array_cols = CLUSTER_COLUMNS;
    extvector = extarray = 0;
    nevery = schedule_.every();
    peratom_freq = global_freq = schedule_.frequency();
    dynamic_group_allow = create_attribute = 1;
    maxexchange = static_cast<int>(history_.slots.width());
    set_reading(this, true);
    FixCspDefects::grow_arrays(static_cast<int>(owned_.slots()));
    set_travelling(lmp, this, true);
}

FixCspDefects::~FixCspDefects() { set_travelling(lmp, this, false); }

void FixCspDefects::parse_keywords(Arguments &arguments) {
    std::string path;
    bool appends = false;
    while (!arguments.done()) {
        if (arguments.accept("file")) {
            path = arguments.path("file");
            appends = false;
        } else if (arguments.accept("append")) {
            path = arguments.path("append");
            appends = true;
        } else if (!detector_.parse_keyword(arguments) && !settings_.parse_keyword(arguments)) {
            arguments.reject_keyword(
                "append, cutoff, file, link, minsize, neighbors and threshold");
        }
    }
    if (!path.empty()) file_.emplace(ranks_, reporter_, path, appends);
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
    if (file_) file_->start(cluster_header(reporter_.label(), settings_.options.n, run_.units()));
}

// Shows what the output would be if the step ended now.
void FixCspDefects::preview() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (!turn.output) return;
    const Box box(lmp, reporter_);
    std::vector<cspmwm_average> averages;
    sample(box, turn, averages);
    publish(detect(box, averages), turn.repeated);
}

void FixCspDefects::advance() {
    const Schedule::Turn turn = schedule_.turn(run_.step());
    if (!turn.due) return;
    schedule_.finish(run_.step(), turn);
    if (turn.missed && !std::exchange(warned_of_gap_, true))
        reporter_.warn("the window that ends at step " + std::to_string(run_.step()) +
                       " missed samples, so the outputs keep their earlier values");

    const Box box(lmp, reporter_);
    if (turn.sample)
        sample(box, turn, history_.slots.averages);
    else
        history_.restore(after_commands_);
    if (turn.output) report(detect(box, history_.slots.averages), turn.repeated);
    sampler_.remember(box);
    history_.save();
    after_commands_ = false;
}

// ---- What ----

// Leaves in averages those of the history, with this step added.
void FixCspDefects::sample(const Box &box, const Schedule::Turn &turn,
                           std::vector<cspmwm_average> &averages) {
    history_.restore(after_commands_);
    averages = history_.slots.averages;
    sampler_.add(box, turn.opens, averages.data());
}

Detection FixCspDefects::detect(const Box &box, const std::vector<cspmwm_average> &averages) {
    Atoms atoms;
    owned_.copy_to(atoms, groupbit, settings_.neighbor_bit());
    sampler_.replace_by_means(box, averages.data(), atoms);
    return detector_.detect(box, std::move(atoms));
}

// Returns false, and keeps the counts of changes, if a repeated step shows the same defects.
bool FixCspDefects::publish(const Detection &found, bool repeated) {
    Counts counts{};
    for (size_t i = 0; i < found.values.size(); i++) {
        const bool was = history_.slots.marks[i].cluster > 0, is = found.clusters[i] > 0;
        counts[ATOMS] += is;
        counts[BECAME] += is && !was;
        counts[HEALED] += was && !is;
        rows_[i][VALUE] = found.values[i];
        rows_[i][CLUSTER] = static_cast<double>(found.clusters[i]);
    }
    counts = ranks_.sum(counts);
    table_ = found.table;
    size_array_rows = static_cast<int>(table_.size());
    counts[CLUSTERS] = size_array_rows;
    for (const Cluster &cluster : table_)
        counts[LARGEST] = std::max(counts[LARGEST], static_cast<double>(cluster.size));

    const bool same = repeated && counts[BECAME] == 0 && counts[HEALED] == 0 &&
                      std::equal(counts.begin(), counts.begin() + BECAME, counts_.begin());
    shown_counts_ = same ? counts_ : counts;
    return !same;
}

void FixCspDefects::report(const Detection &found, bool repeated) {
    const bool is_news = publish(found, repeated);
    counts_ = shown_counts_;
    for (size_t i = 0; i < found.values.size(); i++)
        history_.slots.marks[i].cluster = rows_[i][CLUSTER];
    detector_.diagnose(found);
    if (file_ && is_news) file_->write(ranks_.me() == 0 ? cluster_lines(run_.step(), table_) : "");
}

double FixCspDefects::compute_array(int row, int column) {
    return row < size_array_rows ? row_of(table_[row]).at(column) : 0;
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

} // namespace cspmwm
