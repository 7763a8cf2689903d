/* The part of MPI that a serial LAMMPS stands in for, in its manner: C++ linkage, plain ints for
 * handles, and no const on the buffers of collective calls. It declares only what the plugin or
 * LAMMPS's headers may use, so any other call fails to compile. */
#ifndef MPI_STUBS
#define MPI_STUBS

#include <cstdlib>

using MPI_Comm = int;
using MPI_Datatype = int;
using MPI_Op = int;
using MPI_Request = int;
struct MPI_Status {
    int MPI_SOURCE;
};

enum { MPI_BYTE, MPI_INT, MPI_LONG, MPI_LONG_LONG, MPI_DOUBLE, MPI_SUM, MPI_MAX };
#define MPI_IN_PLACE NULL

int MPI_Comm_rank(MPI_Comm, int *);
int MPI_Comm_size(MPI_Comm, int *);
int MPI_Isend(const void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
int MPI_Irecv(void *, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request *);
#define MPI_STATUS_IGNORE nullptr
int MPI_Wait(MPI_Request *, MPI_Status *);
int MPI_Bcast(void *, int, MPI_Datatype, int, MPI_Comm);
int MPI_Allreduce(void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm);
int MPI_Allgather(void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm);
int MPI_Allgatherv(void *, int, MPI_Datatype, void *, int *, int *, MPI_Datatype, MPI_Comm);
int MPI_Alltoall(void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm);

#endif
