#include "fix_csp_defects.h"

#include "atom.h"
#include "group.h"
#include "modify.h"
#include "update.h"

#include <algorithm>
#include <cstring>

using namespace LAMMPS_NS;

namespace cspmwm {

using Track = PositionAverage::Track;
constexpr int TRACK_DOUBLES = sizeof(Track) / sizeof(double);
// Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours.
constexpr double LINK_FACTOR = 1.2;

FixCspDefects::FixCspDefects(LAMMPS *lmp, int narg, char **arg)
    : Fix(lmp, narg, arg), analysis_(lmp, std::string("Fix csp/defects ") + id), average_(lmp) {
    Arguments arguments(lmp, "fix csp/defects", narg, arg);
    parse_schedule(arguments);
    analysis_.parse_n(arguments);
    std::string path;
    while (!arguments.done()) parse_keyword(arguments, path);
    if (!atom->tag_enable) analysis_.fail("clusters need atom IDs; use 'atom_modify id yes'");
    if (!path.empty()) file_.emplace(lmp, analysis_, path);

    peratom_flag = vector_flag = array_flag = size_array_rows_variable = 1;
    size_peratom_cols = COLUMNS;
    size_vector = COUNTS;
    size_array_rows = 0;
    size_array_cols = 6;
    extvector = extarray = 0;
    peratom_freq = global_freq = nfreq_;
    dynamic_group_allow = create_attribute = 1;
    maxexchange = TRACK_DOUBLES + COLUMNS;

    FixCspDefects::grow_arrays(atom->nmax);
    atom->add_callback(Atom::GROW);
}

FixCspDefects::~FixCspDefects() { atom->delete_callback(id, Atom::GROW); }

void FixCspDefects::parse_schedule(Arguments &arguments) {
    nevery = arguments.integer("Nevery");
    nrepeat_ = arguments.integer("Nrepeat");
    nfreq_ = arguments.integer("Nfreq");
    if (nfreq_ % nevery) arguments.reject("Nfreq", "a multiple of Nevery");
    if (nrepeat_ > nfreq_ / nevery) arguments.reject("Nfreq", "at least Nevery * Nrepeat");
}

void FixCspDefects::parse_keyword(Arguments &arguments, std::string &path) {
    if (arguments.accept("threshold")) {
        const std::string allowed = "auto or a positive squared distance";
        threshold_ = arguments.accept("auto") ? NAN : arguments.positive("threshold", allowed);
    } else if (arguments.accept("link")) {
        link_ = arguments.positive("link");
    } else if (arguments.accept("minsize")) {
        minsize_ = arguments.integer("minsize");
    } else if (arguments.accept("file")) {
        path = arguments.word("file", "a path");
        if (path.empty()) arguments.reject("file", "a path");
    } else if (!analysis_.parse_keyword(arguments)) {
        arguments.reject_keyword("cutoff, file, link, minsize, neighbors and threshold");
    }
}

// ---- When ----

int FixCspDefects::setmask() {
    return FixConst::POST_NEIGHBOR | FixConst::PRE_FORCE | FixConst::END_OF_STEP;
}

void FixCspDefects::init() {
    analysis_.init();
    analysis_.require_ghosts_for("link", link_);
    // Samples belong at the end of a step, as in fix ave/atom. But dynamic groups are updated just
    // after the forces, and one that reads this fix would lag by a whole window. So act before the
    // forces if there is one, unless this fix reads it in turn. rRESPA never calls pre_force().
    bool any_dynamic = false;
    for (int k = 0; k < modify->nfix; k++)
        any_dynamic |= modify->fix[k]->style == std::string("GROUP");
    acts_before_forces_ =
        any_dynamic && !group->dynamic[igroup] && !group->dynamic[analysis_.neighbor_group()];
}

void FixCspDefects::setup_pre_force(int) {
    if (acts_before_forces_) begin_run();
}

void FixCspDefects::setup(int) {
    if (!acts_before_forces_) begin_run();
}

void FixCspDefects::pre_force(int) {
    if (acts_before_forces_) advance();
}

// Also for each frame of a rerun.
void FixCspDefects::begin_run() {
    if (file_) file_->start();
    if (first_step_ < 0 || update->ntimestep < sampled_step_) first_step_ = update->ntimestep;
    average_.follow_box();
    average_.distrust_images();
    if (nrepeat_ == 1 && update->ntimestep == sampled_step_) {
        // Commands since the last run may have changed the atoms, but not the step.
        average_.restart();
        average_.sample();
        detect(true);
    }
    advance();
}

void FixCspDefects::advance() {
    const bigint step = update->ntimestep, ahead = (nfreq_ - step % nfreq_) % nfreq_;
    const bigint window = static_cast<bigint>(nrepeat_ - 1) * nevery;
    if (step == sampled_step_ || ahead % nevery || ahead > window) return;

    if (ahead == window) average_.restart();
    if (ahead == window || step != sampled_step_ + nevery) samples_ = 0;
    sampled_step_ = step;
    if (ahead == window || samples_ > 0) {
        average_.sample();
        samples_++;
    }

    if (ahead > 0) return;
    if (samples_ == nrepeat_) {
        detect(false);
    } else if (step - window >= first_step_ && !warned_of_gap_) {
        warned_of_gap_ = true;
        analysis_.warn("the window that ends at step " + std::to_string(step) +
                       " missed samples, so the outputs keep their earlier values");
    }
}

// ---- What ----

void FixCspDefects::detect(bool repeated) {
    const size_t owned = atom->nlocal;
    Atoms atoms{average_.positions(), {}};
    analysis_.assign_roles(atoms, groupbit);
    analysis_.add_halo(atoms);

    // Atoms outside the group keep these values, which make no defect and no spacing.
    std::vector<double> values(owned, 0), mean_squares(owned, 0);
    std::vector<double> spacings(link_ > 0 ? 0 : owned, NAN);
    cspmwm_results results{};
    results.values = values.data();
    results.mean_square = mean_squares.data();
    results.spacing = spacings.empty() ? nullptr : spacings.data();
    analysis_.run(atoms.system(), results);
    std::vector<uint8_t> flags(owned);
    analysis_.check(
        cspmwm_flag_defects(owned, values.data(), mean_squares.data(), threshold_, flags.data()));

    Defects defects;
    for (size_t i = 0; i < owned; i++) {
        if (!flags[i]) continue;
        defects.positions.push_back(atoms.positions[i]);
        defects.ids.push_back(atom->tag[i]);
        defects.values.push_back(values[i]);
    }
    const double link = link_ > 0 ? link_ : default_link(spacings);
    Clusters clusters = find_clusters(lmp, analysis_, std::move(defects), link, minsize_);

    std::vector<Row> found(owned);
    for (size_t i = 0, defect = 0; i < owned; i++)
        found[i] = {values[i], flags[i] ? static_cast<double>(clusters.ids[defect++]) : 0};
    const bool is_news = record(found, std::move(clusters.table), repeated);
    if (file_ && is_news) file_->write(table_);
}

double FixCspDefects::default_link(const std::vector<double> &spacings) const {
    double mine[2] = {}, all[2];
    for (const double spacing : spacings) {
        if (std::isnan(spacing)) continue;
        mine[0] += spacing;
        mine[1]++;
    }
    MPI_Allreduce(mine, all, 2, MPI_DOUBLE, MPI_SUM, world);
    return all[0] > 0 ? LINK_FACTOR * all[0] / all[1] : analysis_.options.cutoff;
}

// Returns false, and keeps the counts of changes, if a repeated step shows the same defects.
bool FixCspDefects::record(const std::vector<Row> &found, std::vector<Cluster> table,
                           bool repeated) {
    std::array<bigint, COUNTS> mine{}, counts{};
    for (size_t i = 0; i < found.size(); i++) {
        const bool was = outputs_[i][CLUSTER] > 0, is = found[i][CLUSTER] > 0;
        mine[ATOMS] += is;
        mine[BECAME] += is && !was;
        mine[HEALED] += was && !is;
        outputs_[i] = found[i];
    }
    MPI_Allreduce(mine.data(), counts.data(), COUNTS, MPI_LMP_BIGINT, MPI_SUM, world);
    counts[CLUSTERS] = static_cast<bigint>(table.size());
    for (const Cluster &cluster : table) counts[LARGEST] = std::max(counts[LARGEST], cluster.size);
    table_ = std::move(table);
    size_array_rows = static_cast<int>(table_.size());

    const bool same = counts[BECAME] == 0 && counts[HEALED] == 0 &&
                      std::equal(counts.begin(), counts.begin() + BECAME, counts_.begin());
    if (repeated && same) return false;
    counts_ = counts;
    return true;
}

double FixCspDefects::compute_array(int row, int column) {
    if (row >= size_array_rows) return 0;
    const Cluster &c = table_[row];
    const std::array<double, 6> columns{static_cast<double>(c.id),
                                        static_cast<double>(c.size),
                                        c.center[0],
                                        c.center[1],
                                        c.center[2],
                                        c.largest};
    return columns.at(column);
}

// ---- The state that travels with an atom ----

double FixCspDefects::memory_usage() {
    return static_cast<double>(rows_.size() * (sizeof(Track) + sizeof(Row) + sizeof(double *)));
}

void FixCspDefects::grow_arrays(int nmax) {
    const size_t size = std::max(nmax, 1);
    average_.tracks.resize(size);
    outputs_.resize(size);
    rows_.resize(size);
    for (size_t i = 0; i < size; i++) rows_[i] = outputs_[i].data();
    array_atom = rows_.data();
}

void FixCspDefects::copy_arrays(int from, int to, int) {
    average_.tracks[to] = average_.tracks[from];
    outputs_[to] = outputs_[from];
}

void FixCspDefects::set_arrays(int i) {
    average_.tracks[i] = {};
    outputs_[i] = {};
}

int FixCspDefects::pack_exchange(int i, double *buffer) {
    std::memcpy(buffer, &average_.tracks[i], sizeof(Track));
    std::memcpy(buffer + TRACK_DOUBLES, &outputs_[i], sizeof(Row));
    return maxexchange;
}

int FixCspDefects::unpack_exchange(int i, double *buffer) {
    std::memcpy(&average_.tracks[i], buffer, sizeof(Track));
    std::memcpy(&outputs_[i], buffer + TRACK_DOUBLES, sizeof(Row));
    return maxexchange;
}

} // namespace cspmwm
