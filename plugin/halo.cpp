#include "halo.h"

#include "domain.h"

#include <algorithm>
#include <cmath>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// In lattice coordinates; empty at first.
struct Box {
    Vec low{HUGE_VAL, HUGE_VAL, HUGE_VAL}, high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

    bool holds(const Vec &at, const Vec &shift) const {
        for (int d = 0; d < 3; d++)
            if (at[d] + shift[d] < low[d] || at[d] + shift[d] > high[d]) return false;
        return true;
    }
};

Vec subdomain_middle(const Domain *domain) {
    const double *low = domain->triclinic ? domain->sublo_lamda : domain->sublo;
    const double *high = domain->triclinic ? domain->subhi_lamda : domain->subhi;
    const Vec middle{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2};
    return domain->triclinic ? box_point(domain, middle) : middle;
}

// Wraps the points around this rank's subdomain, which keeps their box small.
Box gather_round(const Cell &cell, const Vec &middle, std::vector<Vec> &points,
                 std::vector<Vec> &coordinates) {
    Box box;
    for (Vec &point : points) {
        Vec at = cell.to_lattice(point), shift{};
        for (int d = 0; d < 3; d++) {
            if (cell.periodic[d] && std::fabs(middle[d] - at[d]) > 0.5)
                shift[d] = std::round(middle[d] - at[d]);
            at[d] += shift[d];
            box.low[d] = std::min(box.low[d], at[d]);
            box.high[d] = std::max(box.high[d], at[d]);
        }
        point = cell.shifted(point, shift);
        coordinates.push_back(at);
    }
    return box;
}

// The shifts that bring some of one box into another.
std::vector<Vec> overlaps(const Cell &cell, const Box &from, const Box &to) {
    int first[3] = {}, last[3] = {};
    for (int d = 0; d < 3; d++) {
        const double least = to.low[d] - from.high[d], most = to.high[d] - from.low[d];
        if (least > most || (!cell.periodic[d] && (least > 0 || most < 0))) return {};
        if (!cell.periodic[d]) continue;
        first[d] = static_cast<int>(std::ceil(least));
        last[d] = static_cast<int>(std::floor(most));
    }
    std::vector<Vec> shifts;
    for (int a = first[0]; a <= last[0]; a++)
        for (int b = first[1]; b <= last[1]; b++)
            for (int c = first[2]; c <= last[2]; c++) shifts.push_back({1.0 * a, 1.0 * b, 1.0 * c});
    return shifts;
}

} // namespace

Halo::Halo(LAMMPS *lmp, std::vector<Vec> &points, double range)
    : lmp_(lmp), counts_(lmp->comm->nprocs) {
    const Cell cell(lmp->domain);
    std::vector<Vec> coordinates;
    coordinates.reserve(points.size());
    const Box mine =
        gather_round(cell, cell.to_lattice(subdomain_middle(lmp->domain)), points, coordinates);

    Box wanted = mine;
    const Vec margin = cell.span_of(range * (1 + 1e-6));
    for (int d = 0; d < 3; d++) {
        wanted.low[d] -= margin[d];
        wanted.high[d] += margin[d];
    }
    const std::vector<Box> boxes = share<Box>(lmp, {wanted});

    const int count = static_cast<int>(points.size());
    for (int rank = 0; rank < lmp->comm->nprocs; rank++) {
        const size_t before = images_.size();
        for (const Vec &shift : overlaps(cell, mine, boxes[rank])) {
            if (rank == lmp->comm->me && shift == Vec{}) continue;
            for (int i = 0; i < count; i++)
                if (boxes[rank].holds(coordinates[i], shift)) images_.push_back({i, shift});
        }
        counts_[rank] = static_cast<int>(images_.size() - before);
    }

    const auto halo = forward<Vec>(
        [&](const Image &image) { return cell.shifted(points[image.owned], image.shift); });
    points.insert(points.end(), halo.begin(), halo.end());
}

} // namespace cspmwm
