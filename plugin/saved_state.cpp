// The fix's state in restart files.
#include "saved_state.h"

#include "host/box.h"
#include "host/restart_file.h"

#include <algorithm>
#include <climits>
#include <utility>

namespace cspmwm {
namespace {

// LAMMPS gives a global state to every rank, so a large one would fill a node. With per-atom state
// it refuses commands such as change_box until the first run. So that is used only above this size.
constexpr size_t MOST_GLOBAL_BYTES = 256'000'000;

} // namespace

bool SavedState::parse_keyword(Arguments &arguments) {
    if (!arguments.accept("store")) return false;
    store_ = static_cast<Store>(arguments.choice("store", {"auto", "global", "atoms"}));
    return true;
}

mwm_records SavedState::records(const std::vector<int64_t> &ids) const {
    return {{ids.size(), owned_.positions(), nullptr, ids.data(), {}},
            slots_.marks.data(),
            slots_.grains.data(),
            slots_.averages.data(),
            slots_.outputs.data(),
            slots_.outputs.size(),
            false};
}

bool SavedState::write(FILE *file, State &state, const std::string &settings, bool in_window) {
    GlobalState sink{file};
    std::snprintf(state.file, MWM_TEXT, "%s", ranks_.me() == 0 ? sink.file_name().c_str() : "");
    std::snprintf(state.settings, MWM_TEXT, "%s", settings.c_str());
    state.step = Run(lmp_).step();
    const std::vector<int64_t> ids = owned_.wide_ids();
    mwm_records all = records(ids);
    if (!in_window) all.averages = nullptr;
    all.blank = mwm_is_blank(&state.output);
    const mwm_domain domain = domain_of(lmp_);
    const size_t limit = store_ == Store::AUTO     ? MOST_GLOBAL_BYTES
                         : store_ == Store::GLOBAL ? INT_MAX
                                                   : 0;
    const mwm_sink write = [](void *to, auto... rest) {
        static_cast<GlobalState *>(to)->write(rest...);
    };
    bool apart = false;
    division_.check(
        mwm_save(&ranks_.processes(), &domain, &state, &all, limit, &apart, write, &sink));
    exported_.resize(apart ? ids.size() * (record_size() - 1) : 0);
    if (apart) division_.check(mwm_export_records(&domain, &all, exported_.data()));
    return apart;
}

void SavedState::pack(size_t i, double *buffer) {
    const size_t width = record_size() - 1;
    buffer[0] = record_size();
    std::copy_n(&exported_.at(i * width), width, buffer + 1);
    if (i + 1 == owned_.count()) exported_ = std::vector<double>();
}

bool SavedState::check_for_dropped() const {
    const bool dropped = has_dropped_states(lmp_);
    if (dropped)
        reporter_.warn("a command after read_restart, such as reset_atoms, balance or delete_atoms "
                       "overlap, has made LAMMPS drop any state that the restart file held, so the "
                       "fix starts afresh; to go on from it, define the fix before that command");
    return dropped;
}

mwm_resumption SavedState::read(const LAMMPS_NS::Fix *fix, char *bytes, State &state,
                                const std::string &settings) {
    nth_ = place_among_stored(lmp_, fix);
    const auto record = [](void *context, size_t slot, size_t *width) {
        const auto *self = static_cast<const SavedState *>(context);
        return stored_record(self->lmp_, slot, self->nth_, *width);
    };
    const mwm_saved saved{bytes, readable_size(bytes), record, this};
    const std::vector<int64_t> ids = owned_.wide_ids();
    mwm_records all = records(ids);
    const mwm_domain domain = domain_of(lmp_);
    mwm_resumption outcome = MWM_DAMAGED;
    division_.check(mwm_resume(&ranks_.processes(), &domain, &saved,
                               settings.substr(0, MWM_TEXT - 1).c_str(), &state, &all, &outcome));
    warn(outcome, state, settings);
    return outcome;
}

void SavedState::warn(mwm_resumption outcome, const State &state,
                      const std::string &settings) const {
    const std::string name = state.file[0] ? std::string(", written as ") + state.file + "," : "",
                      file = "the restart file" + name,
                      afresh = ", so the fix starts afresh, with no averages and new tracks";
    if (outcome == MWM_DAMAGED) reporter_.warn(file + " holds a damaged state" + afresh);
    if (outcome == MWM_OTHER_FORMAT)
        reporter_.warn(file + " holds its state in format " + std::to_string(state.format) +
                       ", from a newer version of the plugin or damaged" + afresh);
    if (outcome == MWM_OTHER_SETTINGS)
        reporter_.warn(file + " holds its state for '" + state.settings + "', not '" + settings +
                       "'" + afresh);
    if (outcome == MWM_OTHER_ATOMS)
        reporter_.warn("the atoms have been edited since " + file +
                       " was read, and cannot be matched with their saved histories" + afresh +
                       "; to go on from them, define the fix before the edits");
}

} // namespace cspmwm
