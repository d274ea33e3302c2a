#include "registry/registry.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include <string.h>

static PetscErrorCode AddField(Registry *registry, const FieldDeclaration *declared, void *owner) {
  const Field field = {.declared = declared,
                       .grid = registry->grid,
                       .owner = owner,
                       .components = declared->name[1] ? registry->grid->dim : 1,
                       .values = (PetscReal **)((char *)owner + declared->offset)};

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < field.components; c++)
    if (!field.values[c]) PetscCall(FieldCreate(registry->grid, &field.values[c]));
  PetscCall(ListAppend(registry->fields));
  ListLast(registry->fields) = field;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryDeclare(Registry *registry, const Case *problem,
                               const Declarations *declarations, void *owner) {
  PetscFunctionBeginUser;
  for (const FieldDeclaration *field = declarations->fields; field && field->name[0]; field++)
    if (!field->is_needed || field->is_needed(problem)) PetscCall(AddField(registry, field, owner));
  for (const NumberDeclaration *number = declarations->numbers; number && number->name; number++) {
    PetscCall(ListAppend(registry->numbers));
    ListLast(registry->numbers) =
        (Number){number, (PetscReal *)((char *)owner + number->offset), 0};
  }
  for (const TableDeclaration *table = declarations->tables; table && table->name; table++) {
    PetscCall(ListAppend(registry->tables));
    ListLast(registry->tables) = (StateTable){.declared = table, .owner = owner};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryDestroy(Registry *registry) {
  PetscFunctionBeginUser;
  FOR_EACH (StateTable, table, registry->tables) PetscCall(PetscFree(table->previous.item));
  PetscCall(PetscFree(registry->fields.item));
  PetscCall(PetscFree(registry->numbers.item));
  PetscCall(PetscFree(registry->tables.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Field *RegistryFind(const Registry *registry, PetscReal *const *values) {
  FOR_EACH (const Field, field, registry->fields)
    if (field->values == values) return field;
  return NULL;
}

PetscErrorCode RegistryFillGhosts(const Registry *registry, const void *owner) {
  PetscFunctionBeginUser;
  FOR_EACH (const Field, field, registry->fields)
    for (PetscInt c = 0; c < field->components && (!owner || field->owner == owner); c++) {
      const GhostRule rule = field->declared->ghosts;
      if (rule == GHOSTS_EVEN)
        PetscCall(FillEven(field->grid, FieldLocation(field, c), field->values[c]));
      if (rule == GHOSTS_MIRRORED) PetscCall(FillMirrored(field->grid, c, field->values[c]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FieldSample(const PetscReal x[3], FieldTrace trace PETSC_UNUSED, const void *context) {
  const Field *field = context;
  PetscReal s[3];
  NearestImage(field->grid, x, s);
  return InterpolateLinear(field->grid, field->values[0], s);
}

void RegistryBind(const Registry *registry, FormulaFields *variables) {
  FOR_EACH (const Field, field, registry->fields)
    for (FormulaField *variable = variables->item; variable < variables->item + variables->count;
         variable++)
      if (!strcmp(variable->name, field->declared->name[0]))
        *variable = (FormulaField){variable->name, SamplerOf(field), field};
}
