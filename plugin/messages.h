// Collective exchanges of plain records.
#ifndef CSPMWM_MESSAGES_H
#define CSPMWM_MESSAGES_H

#include "comm.h"
#include "error.h"

#include <climits>
#include <vector>

namespace cspmwm {

// Bytes per rank, in the form that MPI takes.
struct Layout {
    std::vector<int> bytes, offsets;
    size_t total = 0;

    Layout(LAMMPS_NS::LAMMPS *lmp, const std::vector<int> &counts, size_t size) {
        for (const int count : counts) {
            offsets.push_back(static_cast<int>(total * size));
            bytes.push_back(static_cast<int>(count * size));
            total += count;
        }
        if (total * size > INT_MAX)
            lmp->error->one(FLERR, std::string("The csp/mwm plugin cannot send over 2 GB at once: "
                                               "use more ranks, or a larger minsize"));
    }
};

// Sends counts[r] records to rank r, in order of rank, and returns those received in that order.
template <class Record>
std::vector<Record> exchange(LAMMPS_NS::LAMMPS *lmp, std::vector<Record> records,
                             std::vector<int> counts) {
    std::vector<int> incoming(counts.size());
    MPI_Alltoall(counts.data(), 1, MPI_INT, incoming.data(), 1, MPI_INT, lmp->world);
    Layout out(lmp, counts, sizeof(Record)), in(lmp, incoming, sizeof(Record));
    std::vector<Record> received(in.total);
    // Some MPIs take two null buffers for the same one.
    received.reserve(1);
    MPI_Alltoallv(records.data(), out.bytes.data(), out.offsets.data(), MPI_BYTE, received.data(),
                  in.bytes.data(), in.offsets.data(), MPI_BYTE, lmp->world);
    return received;
}

// Every rank's records, in order of rank.
template <class Record>
std::vector<Record> share(LAMMPS_NS::LAMMPS *lmp, std::vector<Record> records) {
    int count = static_cast<int>(records.size());
    std::vector<int> counts(lmp->comm->nprocs);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, lmp->world);
    Layout in(lmp, counts, sizeof(Record));
    std::vector<Record> received(in.total);
    received.reserve(1);
    MPI_Allgatherv(records.data(), in.bytes[lmp->comm->me], MPI_BYTE, received.data(),
                   in.bytes.data(), in.offsets.data(), MPI_BYTE, lmp->world);
    return received;
}

} // namespace cspmwm
#endif
