// Registers the styles, once gate.c has checked the host.
#include "compute_csp_mwm.h"
#include "fix_csp_defects.h"

#include "modify.h"

#if __has_include("lammpsplugin.h")
#include "lammpsplugin.h"
#else
// Installed LAMMPS headers leave this one out.
struct lammpsplugin_t {
    const char *version, *style, *name, *info, *author;
    void *creator;
    void *handle;
};
#endif

#include <cstring>

using namespace LAMMPS_NS;

namespace {

template <class Base, class Style> Base *create(LAMMPS *lmp, int narg, char **arg) {
    return new Style(lmp, narg, arg);
}

struct Registrar {
    LAMMPS *lmp;
    void *handle;
    void (*register_style)(lammpsplugin_t *, void *);

    template <class Map>
    void add(Map &styles, const char *kind, const char *name, const char *info,
             typename Map::mapped_type creator) const {
        lammpsplugin_t record{};
        record.version = lmp->version;
        record.style = kind;
        record.name = name;
        record.info = info;
        record.author = "the lammps-csp-mwm developers";
        std::memcpy(static_cast<void *>(&record.creator), static_cast<void *>(&creator),
                    sizeof creator);
        record.handle = handle;
        register_style(&record, lmp);
        // LAMMPS keeps one plugin list per process, and may skip a second instance as a duplicate.
        styles[name] = creator;
    }
};

} // namespace

extern "C" void lammpsplugin_init_styles(void *host, void *handle, void *register_style) {
    auto *lmp = static_cast<LAMMPS *>(host);
    const Registrar registrar{lmp, handle,
                              reinterpret_cast<void (*)(lammpsplugin_t *, void *)>(register_style)};
    registrar.add(*lmp->modify->compute_map, "compute", "csp/mwm",
                  "the exact centrosymmetry parameter", create<Compute, cspmwm::ComputeCspMwm>);
    registrar.add(*lmp->modify->fix_map, "fix", "csp/defects", "on-the-fly defect detection",
                  create<Fix, cspmwm::FixCspDefects>);
    registrar.add(*lmp->modify->fix_map, "fix", cspmwm::Ghosts::STYLE, "a helper of csp/mwm",
                  create<Fix, cspmwm::Ghosts>);
}
