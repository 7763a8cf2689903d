// All that differs between releases of LAMMPS, found by what the headers offer and not by date.
#ifndef CSPMWM_COMPAT_H
#define CSPMWM_COMPAT_H

#include "fix.h"
#include "modify.h"
#include "neighbor.h"

#if __has_include("atom_masks.h")
#include "atom_masks.h"
#endif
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

namespace cspmwm::compat {

// Kokkos's bits for positions, IDs, types, group masks and masses. Installed headers leave out
// their names.
constexpr unsigned READ_ATOMS = 0x1 | 0x8 | 0x10 | 0x20 | 0x200;
#ifdef X_MASK
static_assert(READ_ATOMS == (X_MASK | TAG_MASK | TYPE_MASK | MASK_MASK | RMASS_MASK));
#endif

// Of each pair of overloads below, a last argument of 0 picks the first if it compiles.

// Where each instance has its own map of styles, LAMMPS still keeps one list of plugins per
// process, and may skip a second instance as a duplicate. Since 2026 the maps are per process too.
template <class Modify, class Creator>
auto add_compute(Modify *modify, const char *name, Creator creator, int)
    -> decltype(void(modify->compute_map)) {
    (*modify->compute_map)[name] = creator;
}
template <class Modify, class Creator> void add_compute(Modify *, const char *, Creator, long) {}

template <class Modify, class Creator>
auto add_fix(Modify *modify, const char *name, Creator creator, int)
    -> decltype(void(modify->fix_map)) {
    (*modify->fix_map)[name] = creator;
}
template <class Modify, class Creator> void add_fix(Modify *, const char *, Creator, long) {}

template <class Modify>
auto set_hook(Modify *modify, LAMMPS_NS::Fix *fix, int hook, bool on, int)
    -> decltype(modify->set_fix_mask(fix, hook)) {
    if (on)
        modify->set_fix_mask(fix, hook);
    else
        modify->clear_fix_mask(fix, hook);
}
template <class Modify>
void set_hook(Modify *modify, LAMMPS_NS::Fix *fix, int hook, bool on, long) {
    int &mask = modify->fmask[modify->find_fix(fix->id)];
    mask = on ? mask | hook : mask & ~hook;
}

// In 2026, a callback is registered by the fix's address.
template <class Atom>
auto set_callback(Atom *atom, LAMMPS_NS::Fix *fix, int occasion, bool on, int)
    -> decltype(atom->add_callback(fix, occasion)) {
    if (on)
        atom->add_callback(fix, occasion);
    else
        atom->delete_callback(fix, occasion);
}
template <class Atom>
void set_callback(Atom *atom, LAMMPS_NS::Fix *fix, int occasion, bool on, long) {
    if (on)
        atom->add_callback(occasion);
    else
        atom->delete_callback(fix->id, occasion);
}

// Unless pressed, this form keeps a list from an earlier reneighbouring on the same step.
template <class Neighbor>
auto build_list(Neighbor *neighbor, LAMMPS_NS::NeighList *list, int)
    -> decltype(neighbor->build_one(list, 1)) {
    neighbor->build_one(list, neighbor->ago == 0);
}
template <class Neighbor> void build_list(Neighbor *neighbor, LAMMPS_NS::NeighList *list, long) {
    neighbor->build_one(list);
}

} // namespace cspmwm::compat
#endif
