#include "io/series.h"
#include "io/archive.h"
#include "io/writer.h"
#include "text/text.h"
#include <dirent.h>
#include <string.h>

static Path FramePath(const Series *series, PetscInt step) {
  char name[64];
  snprintf(name, sizeof name, FRAME_NAME, step);
  return PathJoin(series->folder, name);
}

static PetscErrorCode ListFrame(Series *series, Frame frame) {
  PetscFunctionBeginUser;
  PetscCall(ListAppend(series->index.frames));
  ListLast(series->index.frames) = frame;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists a file that has a frame's name, or says why not.
static PetscErrorCode ReadFrame(Series *series, Frame frame, Listener listener) {
  const Path path = FramePath(series, frame.step);
  IoFault fault = {""};
  Archive archive;

  PetscFunctionBeginUser;
  PetscCall(ArchiveOpen(PETSC_COMM_SELF, path.text, &fault, &archive));
  if (!ArchiveIsOurs(&archive)) IoFaultSet(&fault, "%.800s is not by Meniscus", path.text);
  PetscCall(ArchiveReadNumbers(&archive, "t", 1, &frame.t));
  ArchiveClose(&archive);
  if (Faulted(&fault)) {
    char *text = TextFormat("%s; it is left in place, and out of " SERIES_FILE, fault.text);
    listener.tell(listener.context, text);
    free(text);
  } else PetscCall(ListFrame(series, frame));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Examine(Series *series, const char *name, Listener listener, IoFault *fault) {
  const Path path = PathJoin(series->folder, name);

  PetscFunctionBeginUser;
  if (strncmp(name, FRAME_PREFIX, strlen(FRAME_PREFIX)) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  const Frame frame = {.step = (PetscInt)strtoll(name + strlen(FRAME_PREFIX), NULL, 10)};
  const Path expected = FramePath(series, frame.step);
  if (!strncmp(path.text, expected.text, strlen(expected.text)) && TextEndsWith(name, DRAFT_SUFFIX))
    FileRemove(path.text, fault);
  if (!strcmp(path.text, expected.text)) PetscCall(ReadFrame(series, frame, listener));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareSteps(const void *a, const void *b) {
  const Frame *first = a, *second = b;
  return (first->step > second->step) - (first->step < second->step);
}

// The index goes first, so that it never names a file that is gone.
static PetscErrorCode TakeOver(Series *series, PetscInt end_step, Listener listener,
                               IoFault *fault) {
  Xdmf *index = &series->index;

  PetscFunctionBeginUser;
  DIR *folder = opendir(series->folder);
  if (!folder) {
    IoFaultFromErrno(fault, "list", series->folder);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (const struct dirent *entry; (entry = readdir(folder));)
    PetscCall(Examine(series, entry->d_name, listener, fault));
  closedir(folder);

  const PetscInt found = index->frames.count;
  if (found > 1) qsort(index->frames.item, (size_t)found, sizeof(Frame), CompareSteps);
  while (index->frames.count && ListLast(index->frames).step >= end_step) index->frames.count--;
  if (index->frames.count) series->last_step = ListLast(index->frames).step;
  XdmfWrite(index, fault);
  for (PetscInt i = index->frames.count; i < found; i++)
    FileRemove(FramePath(series, index->frames.item[i].step).text, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesOpen(const Registry *state, const char *folder, PetscInt end_step,
                          Listener listener, Series *series, IoFault *fault) {
  const Grid *grid = state->grid;

  PetscFunctionBeginUser;
  *series = (Series){.grid = grid, .state = state, .folder = folder, .last_step = -1};
  series->index = (Xdmf){.grid = grid, .state = state, .path = PathJoin(folder, SERIES_FILE)};
  if (IsRoot(grid->comm) && !Faulted(fault)) PetscCall(TakeOver(series, end_step, listener, fault));
  PetscCallMPI(MPI_Bcast(&series->last_step, 1, MPIU_INT, 0, grid->comm));
  PetscCall(IoFaultShare(grid->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesClose(Series *series) {
  return PetscFree(series->index.frames.item);
}

static PetscErrorCode WriteCorners(Writer *writer, const Grid *grid) {
  Box corners = grid->owned;
  PetscReal *packed;

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 2; d++) corners.hi[d] += corners.hi[d] == grid->cells[d];
  Slab slab = GridSlab(grid, CENTRE, &corners, 2);
  for (PetscInt d = 0; d < 2; d++) slab.shape[d]++;
  PetscCall(PetscMalloc1(SlabSize(&slab), &packed));
  FOR_EACH_NODE (at, corners)
    for (PetscInt d = 0; d < 2; d++)
      packed[2 * BoxOffset(&corners, at) + d] = GridCoordinate(grid, d, d, at[d]);
  PetscCall(WriteArray(writer, "corners", &slab, packed));
  PetscCall(PetscFree(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A vector is averaged to the cell centres, and has three components in any dimension.
static PetscErrorCode WriteCells(Writer *writer, const Field *field) {
  const Grid *grid = field->grid;
  const Box *cells = &grid->owned;
  const PetscBool is_vector = field->components > 1;
  const Slab slab = GridSlab(grid, CENTRE, cells, is_vector ? 3 : 1);
  PetscReal *packed;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(SlabSize(&slab), &packed));
  if (!is_vector) FieldPack(grid, cells, field->values[0], packed);
  for (PetscInt c = 0; c < field->components && is_vector; c++)
    FOR_EACH_NODE (at, *cells) {
      const PetscReal *u = field->values[c] + GridOffset(grid, at);
      packed[3 * (size_t)BoxOffset(cells, at) + (size_t)c] = 0.5 * (u[0] + u[grid->stride[c]]);
    }
  PetscCall(WriteArray(writer, field->declared->output, &slab, packed));
  PetscCall(PetscFree(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The step, the time, the coordinates, and the fields.
static PetscInt CountItems(const Registry *state) {
  PetscInt items = 5;
  FOR_EACH (const Field, field, state->fields) items += field->declared->output != NULL;
  return items;
}

PetscErrorCode SeriesAppend(Series *series, Frame frame, IoFault *fault) {
  const Grid *grid = series->grid;
  const Path path = FramePath(series, frame.step);
  const PetscReal step = (PetscReal)frame.step;
  Writer writer;

  PetscFunctionBeginUser;
  if (frame.step <= series->last_step) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WriterOpen(grid, path.text, CountItems(series->state), fault, &writer));
  PetscCall(WriteNumbers(&writer, "step", H5T_STD_I64LE, 1, &step));
  PetscCall(WriteNumbers(&writer, "t", H5T_IEEE_F64LE, 1, &frame.t));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(WriteCoordinates(&writer, grid, d));
  if (grid->dim == 2) PetscCall(WriteCorners(&writer, grid));
  FOR_EACH (const Field, field, series->state->fields)
    if (field->declared->output) PetscCall(WriteCells(&writer, field));
  PetscCall(WriterClose(&writer));
  if (Faulted(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  series->last_step = frame.step;
  if (IsRoot(grid->comm)) {
    PetscCall(ListFrame(series, frame));
    XdmfAddLast(&series->index, fault);
  }
  PetscCall(IoFaultShare(grid->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
