// The plugin's calls of MPI. They keep to what the stubs of a serial LAMMPS offer: those take no
// const buffers, and cannot send to themselves.
#include "ranks.h"

#include <algorithm>
#include <climits>

namespace cspmwm {
namespace {

// LAMMPS receives from any source under its own tag, 0.
constexpr int TAG = 0x637;

} // namespace

Ranks::Ranks(MPI_Comm world, const Reporter &reporter) : world_(world), reporter_(reporter) {
    MPI_Comm_rank(world_, &me_);
    MPI_Comm_size(world_, &count_);
}

Ranks::Layout Ranks::layout(const Counts &counts, size_t size) const {
    if (total(counts) * size > INT_MAX)
        reporter_.fail_alone("cannot send over 2 GB at once: use more ranks, or a larger minsize");
    Layout layout;
    int offset = 0;
    for (const size_t count : counts) {
        layout.offsets.push_back(offset);
        layout.bytes.push_back(static_cast<int>(count * size));
        offset += layout.bytes.back();
    }
    return layout;
}

void Ranks::reduce(double *values, size_t count, MPI_Op operation) const {
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation, world_);
}

int Ranks::from_first(int value) const {
    MPI_Bcast(&value, 1, MPI_INT, 0, world_);
    return value;
}

Ranks::Counts Ranks::share_count(size_t count) const {
    Counts counts(count_);
    MPI_Allgather(&count, sizeof count, MPI_BYTE, counts.data(), sizeof count, MPI_BYTE, world_);
    return counts;
}

void Ranks::share_bytes(const void *from, void *to, const Counts &counts, size_t size) const {
    if (total(counts) == 0) return;
    Layout in = layout(counts, size);
    MPI_Allgatherv(const_cast<void *>(from), in.bytes[me_], MPI_BYTE, to, in.bytes.data(),
                   in.offsets.data(), MPI_BYTE, world_);
}

Ranks::Counts Ranks::swap_counts(const std::vector<int> &partners, const Counts &out) const {
    const Counts ones(partners.size(), 1);
    Counts in(partners.size());
    swap(partners, out.data(), ones, in.data(), ones);
    return in;
}

void Ranks::swap_bytes(const std::vector<int> &partners, const void *from, const Counts &out,
                       void *to, const Counts &in, size_t size) const {
    const Layout sent = layout(out, size), received = layout(in, size);
    const char *source = static_cast<const char *>(from);
    char *target = static_cast<char *>(to);
    std::vector<MPI_Request> requests;
    requests.reserve(2 * partners.size());
    for (size_t k = 0; k < partners.size(); k++)
        if (partners[k] != me_ && in[k] > 0)
            MPI_Irecv(target + received.offsets[k], received.bytes[k], MPI_BYTE, partners[k], TAG,
                      world_, &requests.emplace_back());
    for (size_t k = 0; k < partners.size(); k++) {
        if (out[k] == 0) continue;
        if (partners[k] == me_)
            std::copy_n(source + sent.offsets[k], sent.bytes[k], target + received.offsets[k]);
        else
            MPI_Isend(source + sent.offsets[k], sent.bytes[k], MPI_BYTE, partners[k], TAG, world_,
                      &requests.emplace_back());
    }
    // No MPI_Status: in the 2 Aug 2023 wheel's MPICH it is larger than in today's header.
    for (MPI_Request &request : requests) MPI_Wait(&request, MPI_STATUS_IGNORE);
}

Ranks::Counts Ranks::scatter_counts(Counts out) const {
    Counts in(count_);
    MPI_Alltoall(out.data(), sizeof(size_t), MPI_BYTE, in.data(), sizeof(size_t), MPI_BYTE, world_);
    return in;
}

void Ranks::scatter_bytes(const void *from, const Counts &out, void *to, const Counts &in,
                          size_t size) const {
    std::vector<int> everyone(count_);
    std::iota(everyone.begin(), everyone.end(), 0);
    swap_bytes(everyone, from, out, to, in, size);
}

} // namespace cspmwm
