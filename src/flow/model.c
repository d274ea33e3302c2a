#include "flow/model.h"

PetscErrorCode ModelsCreate(const ModelTypes *types, const Case *problem, Models *models) {
  PetscFunctionBeginUser;
  *models = (Models){0};
  FOR_EACH (const ModelOps *const, type, *types) {
    char *data;
    if ((*type)->applies && !(*type)->applies(problem)) continue;
    PetscCall(PetscCalloc1(PetscMax((*type)->size, 1), &data));
    PetscCall(ListAppend(*models));
    ListLast(*models) = (Model){*type, data};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelsDestroy(Models *models) {
  PetscFunctionBeginUser;
  FOR_EACH (Model, model, *models) {
    if (model->ops->destroy) PetscCall(model->ops->destroy(model->data));
    PetscCall(PetscFree(model->data));
  }
  PetscCall(PetscFree(models->item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelTypesListFields(const ModelTypes *types, FormulaFields *fields) {
  PetscFunctionBeginUser;
  fields->count = 0;
  FOR_EACH (const ModelOps *const, type, *types)
    for (const FieldDeclaration *field = (*type)->state.fields; field && field->name[0]; field++) {
      if (!(field->flags & SAMPLED)) continue;
      PetscCheck(fields->count < MOST_FORMULA_FIELDS, PETSC_COMM_SELF, PETSC_ERR_SUP,
                 "The models declare more than %d fields for formulas and probes",
                 MOST_FORMULA_FIELDS);
      fields->item[fields->count++] = (FormulaField){.name = field->name[0]};
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void *ModelsFind(const Models *models, const ModelOps *type) {
  FOR_EACH (const Model, model, *models)
    if (model->ops == type) return model->data;
  return NULL;
}
