// Keeps NaN from those of LAMMPS's commands that cannot take it.
#include "readers.h"

#include "core.h"

#include <dlfcn.h>
#include <execinfo.h>

namespace cspmwm {

double Readers::safe(double value) const {
    return std::isnan(value) && is_fragile() ? double{MWM_NO_ANSWER} : value;
}

// The mangled name. A host that can load plugins exports them all.
std::string_view Readers::function_at(void *address) const {
    const auto [name, is_new] = names_.try_emplace(address);
    if (Dl_info info; is_new && dladdr(address, &info) && info.dli_sname)
        name->second = info.dli_sname;
    return name->second;
}

bool Readers::is_fragile() const {
    std::array<void *, 256> callers;
    const int count = backtrace(callers.data(), callers.size());
    const auto is = [&](int k, std::string_view part) {
        return k < count && function_at(callers[k]).find(part) != std::string_view::npos;
    };
    for (int k = 0; k < count; k++)
        if (is(k, "FixAveHisto") || is(k, "FixHalt") ||
            (is(k, "Variable8retrieve") && is(k + 1, "Variable8evaluate")))
            return true;
    return false;
}

} // namespace cspmwm
