// Registers the styles, once gate.c has checked the host.
#include "compute_csp_defects.h"
#include "compute_csp_mwm.h"
#include "fix_csp_defects.h"
#include "host/compat.h"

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

    template <class Creator>
    void add(const char *kind, const char *name, const char *info, Creator creator) const {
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
    }

    template <class Style> void add_compute(const char *name, const char *info) const {
        add("compute", name, info, create<Compute, Style>);
        cspmwm::compat::add_compute(lmp->modify, name, create<Compute, Style>, 0);
    }

    template <class Style> void add_fix(const char *name, const char *info) const {
        add("fix", name, info, create<Fix, Style>);
        cspmwm::compat::add_fix(lmp->modify, name, create<Fix, Style>, 0);
    }
};

} // namespace

extern "C" void lammpsplugin_init_styles(void *host, void *handle, void *register_style) {
    auto *lmp = static_cast<LAMMPS *>(host);
    const Registrar registrar{lmp, handle,
                              reinterpret_cast<void (*)(lammpsplugin_t *, void *)>(register_style)};
    using namespace cspmwm;
    registrar.add_compute<ComputeCspMwm>("csp/mwm", "the exact centrosymmetry parameter");
    registrar.add_compute<ComputeCspDefects>("csp/defects", "totals of fix csp/defects, by name");
    registrar.add_compute<ComputeCspDefectsAtom>("csp/defects/atom", "its per-atom results");
    registrar.add_compute<ComputeCspDefectsLocal>("csp/defects/local", "its tables");
    registrar.add_fix<FixCspDefects>(FixCspDefects::STYLE, "on-the-fly defect detection");
    registrar.add_fix<Ghosts>(Ghosts::STYLE, "a helper of csp/mwm");
}
