#include "io/stripes.h"
#include <fcntl.h>
#include <unistd.h>

enum { SHORTEST_STRIPE = 1 << 17, LONGEST_STRIPE = 1 << 19 }; // 1 and 4 MiB

PetscErrorCode StripesOpen(MPI_Comm comm, const char *path, uint64_t header, PetscReal values,
                           Stripes *file, IoFault *fault) {
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  *file = (Stripes){comm, PathOf(path), NewDraftPath(path), -1, header, SHORTEST_STRIPE};
  while (file->stripe < LONGEST_STRIPE && 2.0 * (PetscReal)file->stripe * ranks <= values)
    file->stripe *= 2;
  PetscCallMPI(MPI_Bcast(file->draft.text, sizeof file->draft.text, MPI_CHAR, 0, comm));
  if (IsRoot(comm)) file->handle = DraftCreate(&file->draft, path, fault);
  PetscCall(IoFaultShare(comm, fault));
  if (Faulted(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!IsRoot(comm)) file->handle = open(file->draft.text, O_WRONLY | O_CLOEXEC);
  if (file->handle < 0) IoFaultFromErrno(fault, "write", path);
  PetscCall(IoFaultShare(comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The rounds of stripes, one for each rank, that an array touches. Positions are in values.
typedef struct {
  uint64_t first, end; // of the array
  uint64_t stripe, round;
  uint64_t start;    // of its first round
  PetscInt capacity; // values in one rank's stripes
} Layout;

static Layout LayoutOfArray(const Stripes *file, PetscMPIInt ranks, uint64_t offset,
                            const Slab *slab) {
  Layout layout = {.first = offset / sizeof(PetscReal), .stripe = file->stripe};
  layout.end = layout.first + SlabTotal(slab);
  layout.round = layout.stripe * (uint64_t)ranks;
  layout.start = layout.first - layout.first % layout.round;
  layout.capacity =
      (PetscInt)((layout.end - layout.start + layout.round - 1) / layout.round * layout.stripe);
  return layout;
}

static void Address(const Layout *layout, const Slab *slab, PetscSFNode *to) {
  const size_t size = SlabSize(slab), row = slab->count[slab->axes - 1];
  for (size_t first = 0; first < size; first += row) {
    const uint64_t start = layout->first + SlabIndex(slab, first) - layout->start;
    for (size_t i = 0; i < row;) {
      const uint64_t place = start + i, within = place % layout->stripe;
      PetscSFNode node = {.rank = (PetscInt)(place % layout->round / layout->stripe),
                          .index = (PetscInt)(place / layout->round * layout->stripe + within)};
      for (const size_t end = PetscMin(row, i + layout->stripe - within); i < end; node.index++)
        to[first + i++] = node;
    }
  }
}

// Sends each value to the rank whose stripe holds it.
static PetscErrorCode Collect(MPI_Comm comm, const Layout *layout, const Slab *slab,
                              const PetscReal *values, PetscReal *stripes) {
  const PetscInt size = (PetscInt)SlabSize(slab);
  PetscSFNode *to;
  PetscSF forest;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(size, &to));
  Address(layout, slab, to);
  PetscCall(PetscSFCreate(comm, &forest));
  PetscCall(PetscSFSetGraph(forest, layout->capacity, size, NULL, PETSC_OWN_POINTER, to,
                            PETSC_OWN_POINTER));
  PetscCall(PetscSFReduceBegin(forest, MPIU_REAL, values, stripes, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(forest, MPIU_REAL, values, stripes, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&forest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteOwn(const Stripes *file, const Layout *layout, PetscMPIInt rank,
                     const PetscReal *stripes, IoFault *fault) {
  uint64_t start = layout->start + (uint64_t)rank * layout->stripe;
  for (; start < layout->end; start += layout->round, stripes += layout->stripe) {
    const uint64_t first = PetscMax(start, layout->first);
    const uint64_t end = PetscMin(start + layout->stripe, layout->end);
    if (first < end)
      FileWrite(file->handle, first * sizeof *stripes, stripes + (first - start),
                (end - first) * sizeof *stripes, file->path.text, fault);
  }
}

PetscErrorCode StripesWrite(const Stripes *file, uint64_t offset, const Slab *slab,
                            const PetscReal *values, IoFault *fault) {
  PetscMPIInt rank, ranks;
  PetscReal *stripes;

  PetscFunctionBeginUser;
  if (Faulted(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(file->comm, &rank));
  PetscCallMPI(MPI_Comm_size(file->comm, &ranks));
  if (ranks == 1)
    FileWrite(file->handle, offset, values, SlabSize(slab) * sizeof *values, file->path.text,
              fault);
  else {
    const Layout layout = LayoutOfArray(file, ranks, offset, slab);
    PetscCall(PetscMalloc1(layout.capacity, &stripes));
    PetscCall(Collect(file->comm, &layout, slab, values, stripes));
    WriteOwn(file, &layout, rank, stripes, fault);
    PetscCall(PetscFree(stripes));
  }
  PetscCall(IoFaultShare(file->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StripesClose(Stripes *file, const void *header, size_t size, IoFault *fault) {
  PetscFunctionBeginUser;
  if (IsRoot(file->comm)) FileWrite(file->handle, 0, header, size, file->path.text, fault);
  FileClose(&file->handle, file->path.text, fault);
  PetscCall(IoFaultShare(file->comm, fault));
  if (IsRoot(file->comm)) DraftCommit(&file->draft, file->path.text, fault);
  PetscCall(IoFaultShare(file->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
