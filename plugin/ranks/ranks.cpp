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
    MPI_Comm_rank(world_, &processes_.rank);
    MPI_Comm_size(world_, &processes_.count);
    processes_.context = this;
    processes_.reduce = [](void *self, double *values, size_t count, mwm_reduction how) {
        static_cast<Ranks *>(self)->reduce(values, count, how == MWM_SUM ? MPI_SUM : MPI_MAX);
    };
    processes_.gather = [](void *self, auto... rest) {
        return static_cast<Ranks *>(self)->gather(rest...);
    };
    processes_.exchange = [](void *self, auto... rest) {
        return static_cast<Ranks *>(self)->exchange(rest...);
    };
}

void Ranks::fail_for_memory() const {
    reporter_.fail_alone(too_large_
                             ? "cannot send over 2 GB at once: use more ranks, or a larger minsize"
                             : cspmwm_status_message(CSPMWM_ERROR_MEMORY));
}

bool Ranks::fits(const size_t *counts, size_t parts, size_t size) const {
    too_large_ = std::accumulate(counts, counts + parts, size_t{0}) * size > INT_MAX;
    return !too_large_;
}

void Ranks::reduce(double *values, size_t count, MPI_Op operation) const {
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, operation, world_);
}

int Ranks::from_first(int value) const {
    MPI_Bcast(&value, 1, MPI_INT, 0, world_);
    return value;
}

bool Ranks::gather(const void *from, void *to, const size_t *counts, size_t size) const {
    void *source = const_cast<void *>(from);
    if (!counts) {
        const int bytes = static_cast<int>(size);
        MPI_Allgather(source, bytes, MPI_BYTE, to, bytes, MPI_BYTE, world_);
        return true;
    }
    if (!fits(counts, count(), size)) return false;
    std::vector<int> bytes(count()), offsets(count());
    for (int rank = 0, offset = 0; rank < count(); offset += bytes[rank++]) {
        bytes[rank] = static_cast<int>(counts[rank] * size);
        offsets[rank] = offset;
    }
    MPI_Allgatherv(source, bytes[me()], MPI_BYTE, to, bytes.data(), offsets.data(), MPI_BYTE,
                   world_);
    return true;
}

bool Ranks::exchange(const int *partners, size_t partner_count, const void *from, const size_t *out,
                     void *to, const size_t *in, size_t size) const {
    if (!fits(out, partner_count, size) || !fits(in, partner_count, size)) return false;
    std::vector<MPI_Request> requests;
    requests.reserve(2 * partner_count);
    char *target = static_cast<char *>(to), *own = nullptr;
    for (size_t k = 0; k < partner_count; target += in[k++] * size)
        if (partners[k] == me())
            own = target;
        else if (in[k] > 0)
            MPI_Irecv(target, static_cast<int>(in[k] * size), MPI_BYTE, partners[k], TAG, world_,
                      &requests.emplace_back());
    const char *source = static_cast<const char *>(from);
    for (size_t k = 0; k < partner_count; source += out[k++] * size)
        if (partners[k] == me())
            std::copy_n(source, out[k] * size, own);
        else if (out[k] > 0)
            MPI_Isend(source, static_cast<int>(out[k] * size), MPI_BYTE, partners[k], TAG, world_,
                      &requests.emplace_back());
    // No MPI_Status: in the 2 Aug 2023 wheel's MPICH it is larger than in today's header.
    for (MPI_Request &request : requests) MPI_Wait(&request, MPI_STATUS_IGNORE);
    return true;
}

Ranks::Counts Ranks::scatter_counts(Counts out) const {
    Counts in(count());
    MPI_Alltoall(out.data(), sizeof(size_t), MPI_BYTE, in.data(), sizeof(size_t), MPI_BYTE, world_);
    return in;
}

void Ranks::scatter_bytes(const void *from, const Counts &out, void *to, const Counts &in,
                          size_t size) const {
    std::vector<int> everyone(count());
    std::iota(everyone.begin(), everyone.end(), 0);
    if (!exchange(everyone.data(), everyone.size(), from, out.data(), to, in.data(), size))
        fail_for_memory();
}

} // namespace cspmwm
