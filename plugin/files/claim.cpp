// Keeps two outputs of one LAMMPS from writing one file.
#include "claim.h"

#include <algorithm>
#include <mutex>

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

} // namespace

Claim::Claim(const Ranks &ranks, const Reporter &reporter, const std::string &keyword,
             const std::string &path)
    : instance_(reporter.instance()),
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
