/* Merges subgrains of crystal that touch, the most alike first.
 *
 * Two subgrains are compared by their means. Comparing neighbouring blocks alone would not do:
 * midway between the dislocations of a low-angle boundary, the lattice turns as gently as in a bent
 * wire.
 */
#include "merging.h"

#include <string.h>

/* Atoms per bond of the rim. A sheet of 3.6 d has this many, and a ball with a radius of 5.4 d. */
#define THIN 0.3
/* Of the angle. From one block to the next, a boundary turns the lattice by more than this. */
#define GENTLE 0.4
enum { FEWEST_BONDS = 200 }; /* of a contact that can show as much */

void mwm_add_contact(void *sum, const void *contact) {
    mwm_contact *to = sum;
    const mwm_contact *from = contact;
    to->bonds += from->bonds;
    for (int k = 0; k < 4; k++) to->turn[k] += from->turn[k];
}

void mwm_add_bond(const mwm_rotations *symmetry, mwm_packed_quaternion first,
                  mwm_packed_quaternion second, mwm_contact *contact) {
    const mwm_packed_quaternion named = mwm_nearest_packed_name(symmetry, second, first);
    const int16_t *p = named.part, *q = first.part;
    double turn[3];
    for (int a = 1; a < 4; a++) {
        const int b = a % 3 + 1, c = b % 3 + 1;
        turn[a - 1] = MWM_TURN_UNIT * (q[0] * p[a] - p[0] * q[a] + (q[b] * p[c] - q[c] * p[b]));
    }
    contact->bonds += 2;
    /* Beyond 30 degrees, symmetry may give a turn and its opposite the same size. */
    if (mwm_packed_closeness(named, first) < MWM_SURELY_NEAREST)
        contact->turn[3] += (int64_t)mwm_round(2 * mwm_norm(turn));
    else
        for (int d = 0; d < 3; d++) contact->turn[d] += (int64_t)mwm_round(2 * turn[d]);
}

/* A contact that is up for a decision. */
typedef struct {
    double closeness;
    uint64_t ends;
    const mwm_contact *contact;
} candidate;

static bool comes_first(const candidate *a, const candidate *b) {
    return (a->closeness > b->closeness) | ((a->closeness == b->closeness) & (a->ends < b->ends));
}

/* By merging runs, with room for as many again. Returns where they lie. qsort would take most of
 * the time that grains do. */
static const candidate *most_alike_first(candidate *from, size_t count) {
    candidate *to = from + count;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t first = 0; first < count; first += 2 * run) {
            const size_t middle = first + run < count ? first + run : count,
                         end = middle + run < count ? middle + run : count;
            size_t a = first, b = middle, next = first;
            while (a < middle && b < end) {
                const size_t later = comes_first(&from[b], &from[a]);
                to[next++] = from[a + (-later & (b - a))];
                a += 1 - later;
                b += later;
            }
            while (a < middle) to[next++] = from[a++];
            while (b < end) to[next++] = from[b++];
        }
        candidate *const sorted = to;
        to = from;
        from = sorted;
    }
    return from;
}

static const mwm_rotations *symmetry_of(const mwm_merging *m, const mwm_subgrain *subgrain) {
    return &m->known->all[subgrain->structure]->symmetry;
}

/* Those of two phases are never close enough. */
static double closeness_of(const mwm_merging *m, const mwm_subgrain *a, const mwm_subgrain *b) {
    return mwm_are_akin(a, b->structure, b->size)
               ? mwm_best_closeness(symmetry_of(m, a), a->mean, b->mean)
               : -1;
}

static uint64_t key_of(const mwm_contact *contact) {
    return (uint64_t)contact->ends[0] << 32 | (uint64_t)contact->ends[1];
}

/* Leaves one contact for each two subgrains that are still apart, with their closeness. */
static mwm_contact *renew_contacts(mwm_merging *m) {
    mwm_contact *all = m->contacts.items;
    size_t kept = 0, slots = 1;
    while (slots < 2 * m->contacts.count) slots *= 2;
    uint32_t *places = memset(m->scratch.data, 0, slots * sizeof *places); /* each plus one */
    for (size_t k = 0; k < m->contacts.count; k++) {
        mwm_contact *c = &all[k];
        const uint32_t a = mwm_merged_into(m, (size_t)c->ends[0]),
                       b = mwm_merged_into(m, (size_t)c->ends[1]);
        if (a == b) continue;
        c->ends[a > b] = a;
        c->ends[a < b] = b;
        for (int d = 0; d < 3; d++) c->turn[d] *= a > b ? -1 : 1;
        const uint64_t key = key_of(c);
        size_t slot = (size_t)(key * 0x9e3779b97f4a7c15U >> 32) & (slots - 1);
        while (places[slot] && key_of(&all[places[slot] - 1]) != key)
            slot = (slot + 1) & (slots - 1);
        if (places[slot]) {
            mwm_add_contact(&all[places[slot] - 1], c);
            continue;
        }
        if (!m->subgrains.items[a].settled || !m->subgrains.items[b].settled)
            c->closeness =
                closeness_of(m, &m->subgrains.items[c->ends[0]], &m->subgrains.items[c->ends[1]]);
        all[kept] = *c;
        places[slot] = (uint32_t)++kept;
    }
    m->contacts.count = kept;
    for (size_t k = 0; k < kept; k++)
        m->subgrains.items[all[k].ends[0]].settled = m->subgrains.items[all[k].ends[1]].settled =
            true;
    return all;
}

static bool start_sets(mwm_merging *m) {
    if (!MWM_MAKE_ROOM(&m->parents, m->subgrains.count)) return false;
    mwm_start_sets(m->parents.items, m->subgrains.count);
    return true;
}

static bool start(mwm_merging *m) {
    if (!start_sets(m) || !mwm_reserve(&m->scratch, m->contacts.count + 1, 2 * sizeof(candidate)))
        return false;
    const mwm_contact *all = m->contacts.items;
    for (size_t k = 0; k < m->contacts.count; k++)
        m->subgrains.items[all[k].ends[0]].settled = m->subgrains.items[all[k].ends[1]].settled =
            false;
    renew_contacts(m);
    return true;
}

static void merge(const mwm_merging *m, mwm_subgrain *a, mwm_subgrain *b) {
    mwm_subgrain *kept = a < b ? a : b, *gone = a < b ? b : a;
    const mwm_quaternion other = mwm_nearest_name(symmetry_of(m, kept), gone->mean, kept->mean);
    for (int k = 0; k < 4; k++)
        kept->mean.part[k] = kept->atoms * kept->mean.part[k] + gone->atoms * other.part[k];
    kept->mean = mwm_unit_quaternion(kept->mean);
    kept->atoms += gone->atoms;
    kept->size += (gone->size - kept->size) * gone->atoms / kept->atoms;
    kept->rim = 0;
    kept->settled = false;
    mwm_unite(m->parents.items, a - m->subgrains.items, b - m->subgrains.items);
}

typedef bool (*criterion)(const mwm_merging *m, const mwm_contact *contact, const mwm_subgrain *a,
                          const mwm_subgrain *b, double least);

/* Goes once through the contacts that are at least this close, the most alike first. Returns
 * whether any merged. */
static bool merge_where(const mwm_merging *m, criterion holds, double least) {
    const mwm_contact *all = m->contacts.items;
    candidate *chosen = m->scratch.data;
    size_t count = 0;
    for (size_t k = 0; k < m->contacts.count; k++) {
        chosen[count] = (candidate){all[k].closeness, key_of(&all[k]), &all[k]};
        count += all[k].closeness > least;
    }
    const candidate *sorted = most_alike_first(chosen, count);
    bool merged = false;
    for (size_t k = 0; k < count; k++) {
        const mwm_contact *contact = sorted[k].contact;
        mwm_subgrain *a = &m->subgrains.items[mwm_merged_into(m, (size_t)contact->ends[0])],
                     *b = &m->subgrains.items[mwm_merged_into(m, (size_t)contact->ends[1])];
        if (a == b || !holds(m, contact, a, b, least)) continue;
        merge(m, a, b);
        merged = true;
    }
    return merged;
}

static bool are_alike(const mwm_merging *m, const mwm_contact *contact, const mwm_subgrain *a,
                      const mwm_subgrain *b, double least) {
    (void)contact;
    return closeness_of(m, a, b) > least;
}

static bool one_is_thin(const mwm_merging *m, const mwm_contact *contact, const mwm_subgrain *a,
                        const mwm_subgrain *b, double least) {
    return (a->atoms < THIN * a->rim || b->atoms < THIN * b->rim) &&
           are_alike(m, contact, a, b, least);
}

static bool is_bend(const mwm_merging *m, const mwm_contact *contact, const mwm_subgrain *a,
                    const mwm_subgrain *b, double least) {
    (void)a, (void)b, (void)least;
    double square = 0;
    for (int k = 0; k < 4; k++) square += (double)contact->turn[k] * (double)contact->turn[k];
    const double sine = sqrt(square) * MWM_TURN_UNIT / (double)contact->bonds,
                 gentle = mwm_closeness_at(GENTLE * m->angle);
    return contact->bonds >= FEWEST_BONDS && sine * sine < 1 - gentle * gentle;
}

/* The tolerance rises in steps, so that the grains' insides are whole before they meet. */
static void merge_alike(mwm_merging *m, double degrees) {
    for (int halvings = 2; halvings >= 0; halvings--)
        while (merge_where(m, are_alike, mwm_closeness_at(ldexp(degrees, -halvings))))
            renew_contacts(m);
}

/* A tube beside a core, or a sheet in a boundary, joins the neighbour that it is most like. */
static void merge_thin(mwm_merging *m) {
    const double least = mwm_closeness_at(mwm_max(MWM_LOW_ANGLE, m->angle));
    for (const mwm_contact *all = m->contacts.items;; all = renew_contacts(m)) {
        for (size_t k = 0; k < m->contacts.count; k++)
            m->subgrains.items[all[k].ends[0]].rim = m->subgrains.items[all[k].ends[1]].rim = 0;
        for (size_t k = 0; k < m->contacts.count; k++)
            for (int end = 0; end < 2 && all[k].closeness > least; end++)
                m->subgrains.items[all[k].ends[end]].rim += (double)all[k].bonds;
        if (!merge_where(m, one_is_thin, least)) return;
    }
}

bool mwm_merge_if_uniform(mwm_merging *m, bool *merged) {
    const size_t count = m->subgrains.count;
    mwm_subgrain *all = m->subgrains.items, whole = {.structure = all->structure};
    for (size_t k = 0; k < count; k++) {
        const mwm_quaternion own = mwm_nearest_name(symmetry_of(m, all), all[k].mean, all->mean);
        mwm_add_quaternion(&whole.mean, all[k].atoms, own);
        whole.atoms += all[k].atoms;
        whole.size += all[k].atoms * all[k].size;
    }
    whole.mean = mwm_unit_quaternion(whole.mean);
    whole.size /= whole.atoms;
    const double least = mwm_closeness_at(m->angle / 4);
    for (size_t k = 0; k < count; k++)
        if (closeness_of(m, &all[k], &whole) <= least) return true;
    if (!start_sets(m)) return false;
    for (size_t k = 0; k < count; k++) mwm_unite(m->parents.items, 0, (int64_t)k);
    *all = whole;
    *merged = true;
    return true;
}

void mwm_merging_release(mwm_merging *m) {
    MWM_CLEAR(&m->subgrains);
    MWM_CLEAR(&m->contacts);
    MWM_CLEAR(&m->parents);
    mwm_release(&m->scratch);
}

bool mwm_merge_the_alike(mwm_merging *m) {
    if (!start(m)) return false;
    merge_alike(m, m->angle / 2);
    return true;
}

bool mwm_merge_cautiously(mwm_merging *m) {
    if (!mwm_merge_the_alike(m)) return false;
    merge_thin(m);
    return true;
}

bool mwm_merge_into_grains(mwm_merging *m) {
    if (!start(m)) return false;
    merge_alike(m, m->angle);
    merge_thin(m);
    merge_alike(m, m->angle);
    merge_where(m, is_bend, -1);
    return true;
}
