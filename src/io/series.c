#include "io/series.h"
#include "io/archive.h"
#include "io/record.h"
#include <dirent.h>
#include <string.h>

#define FRAME_PREFIX "fields-"
#define FRAME_NAME FRAME_PREFIX "%06" PetscInt_FMT ".h5"

// An array's shape goes between these two.
#define ITEM_START "<DataItem Format=\"HDF\" NumberType=\"Float\" Precision=\"8\" Dimensions=\""
#define ITEM_END "\">" FRAME_NAME ":/%s</DataItem>"

static Path FramePath(const Series *series, PetscInt step) {
  char name[64];
  snprintf(name, sizeof name, FRAME_NAME, step);
  return PathJoin(series->folder, name);
}

static const char *const axes[] = {"x", "y", "z"};

// The counts of cells or, with `more` = 1, of their corners, slowest axis first.
static void PrintShape(FILE *file, const Grid *grid, PetscInt more) {
  for (PetscInt d = grid->dim - 1; d >= 0; d--)
    fprintf(file, "%" PetscInt_FMT "%s", grid->cells[d] + more, d ? " " : "");
}

static void PrintAttribute(FILE *file, const Grid *grid, PetscInt step, const char *name,
                           PetscBool is_vector) {
  fprintf(file, "  <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Cell\">" ITEM_START, name,
          is_vector ? "Vector" : "Scalar");
  PrintShape(file, grid, 0);
  fprintf(file, "%s" ITEM_END "</Attribute>\n", is_vector ? " 3" : "", step, name);
}

// Listed coordinates leave readers no doubt about which axis is which. ParaView's older reader lays
// a rectilinear 2D mesh in the y-z plane, so there every corner is listed.
static void PrintFrame(FILE *file, const Grid *grid, Frame frame) {
  const PetscBool flat = grid->dim == 2;
  fprintf(file,
          "<Grid Name=\"fields\" GridType=\"Uniform\">\n  <Time Value=\"%s\"/>\n"
          "  <Topology TopologyType=\"%s\" Dimensions=\"",
          FormatReal(frame.t).text, flat ? "2DSMesh" : "3DRectMesh");
  PrintShape(file, grid, 1);
  fprintf(file, "\"/>\n  <Geometry GeometryType=\"%s\">\n", flat ? "XY" : "VXVYVZ");
  if (flat) {
    fputs("    " ITEM_START, file);
    PrintShape(file, grid, 1);
    fprintf(file, " 2" ITEM_END "\n", frame.step, "corners");
  } else
    for (PetscInt d = 0; d < grid->dim; d++)
      fprintf(file, "    " ITEM_START "%" PetscInt_FMT ITEM_END "\n", grid->cells[d] + 1,
              frame.step, axes[d]);
  fputs("  </Geometry>\n", file);
  PrintAttribute(file, grid, frame.step, "velocity", PETSC_TRUE);
  PrintAttribute(file, grid, frame.step, "pressure", PETSC_FALSE);
  PrintAttribute(file, grid, frame.step, "level_set", PETSC_FALSE);
  fputs("</Grid>\n", file);
}

static void WriteIndex(const Series *series, IoFault *fault) {
  const Path path = PathJoin(series->folder, SERIES_FILE);
  if (series->count == 0) {
    FileRemove(path.text, fault);
    return;
  }
  FILE *file = DraftOpen(path.text, fault);
  if (!file) return;
  fputs(SERIES_SIGNATURE
        "<Xdmf Version=\"2.0\">\n<Domain>\n"
        "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
        file);
  for (PetscInt i = 0; i < series->count; i++) PrintFrame(file, series->grid, series->frames[i]);
  fputs("</Grid>\n</Domain>\n</Xdmf>\n", file);
  DraftClose(file, path.text, fault);
}

static PetscErrorCode ListFrame(Series *series, Frame frame) {
  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((size_t)(series->count + 1) * sizeof frame, &series->frames));
  series->frames[series->count++] = frame;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists a file of the folder if it has a frame's name and Meniscus wrote it. Removes a draft.
static PetscErrorCode Examine(Series *series, const char *name, IoFault *fault) {
  const Path path = PathJoin(series->folder, name);
  IoFault unreadable = {""};
  Archive archive;

  PetscFunctionBeginUser;
  if (strncmp(name, FRAME_PREFIX, strlen(FRAME_PREFIX)) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  Frame frame = {.step = (PetscInt)strtoll(name + strlen(FRAME_PREFIX), NULL, 10)};
  const Path expected = FramePath(series, frame.step), draft = DraftPath(expected.text);
  if (!strcmp(path.text, draft.text)) FileRemove(path.text, fault);
  if (strcmp(path.text, expected.text) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArchiveOpen(PETSC_COMM_SELF, path.text, &unreadable, &archive));
  PetscCall(ArchiveReadNumbers(&archive, "t", 1, &frame.t));
  if (!Faulted(&unreadable) && ArchiveIsOurs(&archive)) PetscCall(ListFrame(series, frame));
  PetscCall(ArchiveClose(&archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareSteps(const void *a, const void *b) {
  const Frame *first = a, *second = b;
  return (first->step > second->step) - (first->step < second->step);
}

// The index goes first, so that it never names a file that is gone.
static PetscErrorCode TakeOver(Series *series, PetscInt end_step, IoFault *fault) {
  PetscFunctionBeginUser;
  DIR *folder = opendir(series->folder);
  if (!folder) {
    IoFaultFromErrno(fault, "list", series->folder);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (const struct dirent *entry; (entry = readdir(folder));)
    PetscCall(Examine(series, entry->d_name, fault));
  closedir(folder);

  const PetscInt found = series->count;
  if (found > 1) qsort(series->frames, (size_t)found, sizeof(Frame), CompareSteps);
  while (series->count && series->frames[series->count - 1].step >= end_step) series->count--;
  if (series->count) series->last_step = series->frames[series->count - 1].step;
  WriteIndex(series, fault);
  for (PetscInt i = series->count; i < found; i++)
    FileRemove(FramePath(series, series->frames[i].step).text, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesOpen(const Grid *grid, const char *folder, PetscInt end_step, Series *series,
                          IoFault *fault) {
  PetscFunctionBeginUser;
  *series = (Series){.grid = grid, .folder = folder, .last_step = -1};
  if (IsRoot(grid->comm) && !Faulted(fault)) PetscCall(TakeOver(series, end_step, fault));
  PetscCallMPI(MPI_Bcast(&series->last_step, 1, MPIU_INT, 0, grid->comm));
  PetscCall(IoFaultShare(grid->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesClose(Series *series) {
  return PetscFree(series->frames);
}

static PetscErrorCode WriteCoordinates(Archive *archive, const Grid *grid, PetscInt axis) {
  const PetscInt nodes = grid->cells[axis] + 1;
  const Slab slab = ListSlab(grid->comm, nodes);
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(nodes, &x));
  for (PetscInt i = 0; i < nodes; i++) x[i] = GridCoordinate(grid, axis, axis, i);
  PetscCall(ArchiveWriteArray(archive, axes[axis], &slab, x));
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteCorners(Archive *archive, const Grid *grid) {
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
  PetscCall(ArchiveWriteArray(archive, "corners", &slab, packed));
  PetscCall(PetscFree(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteCells(Archive *archive, const Grid *grid,
                                 PetscReal *const solution[LOCATIONS], const PetscReal *level_set) {
  const Box *cells = &grid->owned;
  const Slab vector = GridSlab(grid, CENTRE, cells, 3), scalar = GridSlab(grid, CENTRE, cells, 1);
  PetscReal *packed;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(SlabSize(&vector), &packed));
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, *cells) {
      const PetscReal *u = solution[c] + GridOffset(grid, at);
      packed[3 * (size_t)BoxOffset(cells, at) + (size_t)c] = 0.5 * (u[0] + u[grid->stride[c]]);
    }
  PetscCall(ArchiveWriteArray(archive, "velocity", &vector, packed));
  FieldPack(grid, cells, solution[CENTRE], packed);
  PetscCall(ArchiveWriteArray(archive, "pressure", &scalar, packed));
  FieldPack(grid, cells, level_set, packed);
  PetscCall(ArchiveWriteArray(archive, "level_set", &scalar, packed));
  PetscCall(PetscFree(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesAppend(Series *series, Frame frame, PetscReal *const solution[LOCATIONS],
                            const PetscReal *level_set, IoFault *fault) {
  const Grid *grid = series->grid;
  const Path path = FramePath(series, frame.step);
  const PetscReal step = (PetscReal)frame.step;
  PetscReal values = grid->dim == 2 ? 7 : 5; // for each cell
  Archive archive;

  PetscFunctionBeginUser;
  if (frame.step <= series->last_step) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt d = 0; d < grid->dim; d++) values *= (PetscReal)grid->cells[d] + 1;
  PetscCall(ArchiveCreate(grid, path.text, values, fault, &archive));
  PetscCall(ArchiveWriteNumbers(&archive, "step", H5T_STD_I64LE, 1, &step));
  PetscCall(ArchiveWriteNumbers(&archive, "t", H5T_IEEE_F64LE, 1, &frame.t));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(WriteCoordinates(&archive, grid, d));
  if (grid->dim == 2) PetscCall(WriteCorners(&archive, grid));
  PetscCall(WriteCells(&archive, grid, solution, level_set));
  PetscCall(ArchiveClose(&archive));
  PetscCall(ArchiveCommit(&archive));
  if (Faulted(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  series->last_step = frame.step;
  if (IsRoot(grid->comm)) {
    PetscCall(ListFrame(series, frame));
    WriteIndex(series, fault);
  }
  PetscCall(IoFaultShare(grid->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
