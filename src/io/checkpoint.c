#include "io/checkpoint.h"
#include "io/traits.h"
#include "io/writer.h"

enum { FORMAT_VERSION = 1, MAX_TABLE_LENGTH = 1 << 28 };

// The rank's nodes and, on a periodic axis, the last face, which repeats the first.
static Box StoredBox(const Grid *grid, Location location) {
  Box box = grid->owned;
  if (location != CENTRE && box.hi[location] == grid->cells[location]) box.hi[location]++;
  return box;
}

static PetscErrorCode WriteField(Writer *writer, const Grid *grid, const NamedField *field) {
  const Box box = StoredBox(grid, field->location);
  const Slab slab = GridSlab(grid, field->location, &box, 1);
  PetscReal *copy, *packed;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(grid->size, &copy, SlabSize(&slab), &packed));
  PetscCall(PetscArraycpy(copy, field->values, grid->size));
  PetscCall(HaloExchange(grid->halo, copy));
  FieldPack(grid, &box, copy, packed);
  PetscCall(WriteArray(writer, field->name, &slab, packed));
  PetscCall(PetscFree2(copy, packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadField(Archive *archive, const Grid *grid, const NamedField *field) {
  const Box box = StoredBox(grid, field->location);
  const Slab slab = GridSlab(grid, field->location, &box, 1);
  PetscReal *packed;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(SlabSize(&slab), &packed));
  PetscCall(ArchiveReadArray(archive, field->name, &slab, packed));
  FOR_EACH_NODE (at, box) field->values[GridOffset(grid, at)] = packed[BoxOffset(&box, at)];
  PetscCall(PetscFree(packed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  char text[64];
} LengthName;

static LengthName LengthNameOf(const NamedTable *table) {
  LengthName name;
  snprintf(name.text, sizeof name.text, "%s_length", table->name);
  return name;
}

static PetscErrorCode WriteTable(Writer *writer, MPI_Comm comm, const NamedTable *table) {
  const Slab slab = ListSlab(comm, table->length);

  PetscFunctionBeginUser;
  PetscCall(WriteNumbers(writer, LengthNameOf(table).text, H5T_STD_I64LE, 1,
                         &(PetscReal){(PetscReal)table->length}));
  if (table->length > 0) PetscCall(WriteArray(writer, table->name, &slab, table->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointReadTable(Archive *archive, PetscBool required, NamedTable *table) {
  const LengthName name = LengthNameOf(table);
  PetscReal stored = 0;

  PetscFunctionBeginUser;
  if (required || ArchiveHas(archive, name.text))
    PetscCall(ArchiveReadNumbers(archive, name.text, 1, &stored));
  if (!(stored >= 0 && stored <= MAX_TABLE_LENGTH))
    IoFaultSet(archive->fault, "%.800s is damaged: its %s has %g entries", archive->path.text,
               table->name, stored);
  table->length = Faulted(archive->fault) ? 0 : (PetscInt)stored;
  PetscCall(PetscCalloc1(table->length, &table->values));
  if (table->length == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const Slab slab = ListSlab(archive->comm, table->length);
  PetscCall(ArchiveReadArray(archive, table->name, &slab, table->values));
  PetscCallMPI(MPI_Bcast(table->values, (PetscMPIInt)table->length, MPIU_REAL, 0, archive->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFormat(Archive *archive) {
  const char *path = archive->path.text;
  PetscReal format = 0;

  PetscFunctionBeginUser;
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  if (ArchiveHas(archive, "format_version"))
    PetscCall(ArchiveReadNumbers(archive, "format_version", 1, &format));
  if (format > FORMAT_VERSION)
    IoFaultSet(archive->fault,
               "%.800s has format_version %g, from a newer Meniscus; this one reads up to %d", path,
               format, FORMAT_VERSION);
  if (!(format >= 1) || !ArchiveIsOurs(archive))
    IoFaultSet(archive->fault, "%.800s is not a Meniscus checkpoint", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNumbers(Archive *archive, Checkpoint *checkpoint) {
  Record *numbers = &checkpoint->numbers, *notes = &checkpoint->notes;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < numbers->count; i++)
    PetscCall(ArchiveReadNumbers(archive, numbers->name[i], 1, &numbers->value[i]));
  for (PetscInt i = 0; i < notes->count; i++)
    if (ArchiveHas(archive, notes->name[i]))
      PetscCall(ArchiveReadNumbers(archive, notes->name[i], 1, &notes->value[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointOpen(MPI_Comm comm, const char *folder, IoFault *fault, Archive *archive) {
  const Path path = PathJoin(folder, CHECKPOINT_FILE);

  PetscFunctionBeginUser;
  if (IsRoot(comm) && !PathExists(path.text))
    IoFaultSet(fault, "there is no checkpoint to go on from: %.800s does not exist", path.text);
  PetscCall(ArchiveOpen(comm, path.text, fault, archive));
  PetscCall(CheckFormat(archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointPlaceGrid(Archive *archive, const Grid *grid) {
  PetscReal shift[3] = {0, 0, 0};

  PetscFunctionBeginUser;
  if (!ArchiveHas(archive, SHIFT_ATTRIBUTE)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArchiveReadNumbers(archive, SHIFT_ATTRIBUTE, grid->dim, shift));
  GridMove(grid, shift);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointRead(const Grid *grid, const char *folder, Checkpoint *checkpoint,
                              IoFault *fault) {
  Archive archive;

  PetscFunctionBeginUser;
  PetscCall(CheckpointOpen(grid->comm, folder, fault, &archive));
  PetscCall(CheckpointPlaceGrid(&archive, grid));
  PetscCall(ArchiveMatchGrid(&archive, grid));
  PetscCall(ReadNumbers(&archive, checkpoint));
  for (PetscInt i = 0; i < checkpoint->fields; i++)
    if (i < checkpoint->required_fields || ArchiveHasArray(&archive, checkpoint->field[i].name))
      PetscCall(ReadField(&archive, grid, &checkpoint->field[i]));
  for (PetscInt i = 0; i < checkpoint->tables; i++)
    PetscCall(CheckpointReadTable(&archive, i == 0, &checkpoint->table[i]));
  ArchiveClose(&archive);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteRecord(Writer *writer, const Record *record) {
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < record->count; i++)
    PetscCall(WriteNumbers(writer, record->name[i], H5T_IEEE_F64LE, 1, &record->value[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointWrite(const Grid *grid, const char *folder, const Checkpoint *checkpoint,
                               IoFault *fault) {
  const Path path = PathJoin(folder, CHECKPOINT_FILE);
  const PetscReal format = FORMAT_VERSION;
  const PetscInt items = checkpoint->fields + checkpoint->numbers.count + checkpoint->notes.count;
  Writer writer;

  PetscFunctionBeginUser;
  PetscCall(WriterOpen(grid, path.text, items, fault, &writer));
  PetscCall(WriteNumbers(&writer, "format_version", H5T_STD_I64LE, 1, &format));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(WriteCoordinates(&writer, grid, d));
  PetscCall(WriteRecord(&writer, &checkpoint->numbers));
  PetscCall(WriteRecord(&writer, &checkpoint->notes));
  for (PetscInt i = 0; i < checkpoint->fields; i++)
    PetscCall(WriteField(&writer, grid, &checkpoint->field[i]));
  for (PetscInt i = 0; i < checkpoint->tables; i++)
    PetscCall(WriteTable(&writer, grid->comm, &checkpoint->table[i]));
  PetscCall(WriterClose(&writer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
