// Keeps two outputs of one LAMMPS from writing one file.
#include "claim.h"

#include <algorithm>
#include <mutex>
#include <set>

namespace cspmwm {
namespace {

// A process may hold several instances of LAMMPS, on several threads. These are never destroyed,
// since an instance may outlive the plugin's static objects.
std::mutex &claims_guard() {
    static auto *guard = new std::mutex;
    return *guard;
}

std::vector<const Claim *> &all_claims() {
    static auto *claims = new std::vector<const Claim *>;
    return *claims;
}

// Each with the start time of its LAMMPS, since a later one may get the same address.
std::set<std::pair<double, std::filesystem::path>> &written_paths() {
    static auto *paths = new std::set<std::pair<double, std::filesystem::path>>;
    return *paths;
}

} // namespace

Claim::Claim(const Ranks &ranks, const Reporter &reporter, const Run &run,
             const std::string &keyword, const std::string &path)
    : instance_(reporter.instance()), start_time_(run.start_time()),
      owner_("'" + keyword + " " + path + "' of " + reporter.label()) {
    std::error_code ignored;
    path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
    std::string rival;
    {
        const std::lock_guard lock(claims_guard());
        for (const Claim *other : all_claims())
            if (collides(*other)) rival = other->owner_;
    }
    if (ranks.from_first(!rival.empty()))
        reporter.fail(keyword + " needs a file of its own, but '" + path + "' is that of " + rival);
    const std::lock_guard lock(claims_guard());
    all_claims().push_back(this);
    if (!run.has_run()) written_paths().erase({start_time_, path_});
    was_written_ = written_paths().count({start_time_, path_}) > 0;
}

void Claim::note_written() const {
    const std::lock_guard lock(claims_guard());
    written_paths().emplace(start_time_, path_);
}

Claim::~Claim() {
    const std::lock_guard lock(claims_guard());
    all_claims().erase(std::find(all_claims().begin(), all_claims().end(), this));
}

// Any number of outputs may go to a device such as /dev/null.
bool Claim::collides(const Claim &other) const {
    std::error_code ignored;
    return instance_ == other.instance_ && !path_.empty() &&
           !std::filesystem::is_other(path_, ignored) &&
           (path_ == other.path_ || std::filesystem::equivalent(path_, other.path_, ignored));
}

} // namespace cspmwm
