// The jump conditions at first order, as in Cho and Kang (2020). The velocity at the cuts is
// extended along the normals (extension.h), and differences of that give its surface gradient.
//
// The velocity at a cut depends on the jump of its gradient, and that on the extension. So the
// jump's part of the velocity at each cut is an extra unknown of the outer iteration.
#include "jump/extension.h"
#include "jump/ghost_fluid.h"

typedef struct {
  Extension extension;
  RealList jump_part; // those unknowns
} FirstOrder;

static PetscErrorCode Create(Jump *jump) {
  FirstOrder *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  jump->data = self;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Jump *jump) {
  FirstOrder *self = jump->data;

  PetscFunctionBeginUser;
  PetscCall(ExtensionDestroy(&self->extension));
  PetscCall(PetscFree(self->jump_part.item));
  PetscCall(PetscFree(jump->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(Jump *jump, const JumpInput *input, PetscReal *row_values,
                            PetscReal *extra_values) {
  FirstOrder *self = jump->data;

  PetscFunctionBeginUser;
  PetscCall(ExtensionSolve(jump, input->u, input->extra, PETSC_FALSE, &self->extension));
  for (PetscInt n = 0; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    Quad gradient[3] = {{0}};
    PetscReal radial_velocity;
    ExtensionAt(jump->grid, &self->extension, cut, gradient, &radial_velocity);
    const CutContext context = ContextOfCut(jump, input, n, gradient, radial_velocity);
    if (cut->location != CENTRE) extra_values[n] = CorrectViscousFlux(&context, 0, 0, row_values);
    else if (cut->row[ROW_FACE] >= 0)
      row_values[cut->row[ROW_FACE]] = CorrectPressureGradient(&context);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Two fixed-point steps from zero give the first guess of the extra unknowns.
static PetscErrorCode Assemble(Jump *jump, PetscReal t PETSC_UNUSED, PetscReal *const u[3]) {
  FirstOrder *self = jump->data;
  const PetscInt count = jump->correction.extras = jump->cuts.first[CENTRE];
  PetscReal *rows, *first;

  PetscFunctionBeginUser;
  PetscCall(ExtensionBuild(jump->level_set, &jump->cuts, &self->extension));
  PetscCall(ListReserve(self->jump_part, count));
  jump->extra = self->jump_part.item;
  PetscCall(PetscArrayzero(jump->extra, count));
  PetscCall(PetscMalloc2(jump->correction.rows, &rows, count, &first));
  PetscCall(Apply(jump, &(JumpInput){PETSC_TRUE, u, jump->extra, NULL}, rows, first));
  PetscCall(Apply(jump, &(JumpInput){PETSC_TRUE, u, first, NULL}, rows, jump->extra));
  PetscCall(PetscFree2(rows, first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The fluids get no ghost velocities of their own.
static PetscErrorCode Extend(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost) {
  Extension *extension = &((FirstOrder *)jump->data)->extension;

  PetscFunctionBeginUser;
  PetscCall(ExtensionSolve(jump, u, jump->extra, PETSC_TRUE, extension));
  for (PetscInt c = 0; c < jump->grid->dim; c++)
    for (PetscInt n = 0; n < jump->grid->size; n++) {
      ghost->to_extension[c][n] = extension->velocity[c][n] - u[c][n];
      ghost->to_fluid[INSIDE][c][n] = ghost->to_fluid[OUTSIDE][c][n] = 0;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const JumpMethod FirstOrderJumps = {
    .create = Create, .destroy = Destroy, .assemble = Assemble, .apply = Apply, .extend = Extend};
