// Wetting: the contact lines on a solid, and on the faces of the box that have a contact angle.
#include "bodies/wetted.h"
#include "diagnostics/measures.h"
#include "physics/models.h"
#include "physics/wetting/hysteresis.h"
#include "physics/wetting/line_slip.h"
#include "physics/wetting/line_viscosity.h"
#include "physics/wetting/small_bodies.h"
#include "physics/wetting/spurious_cuts.h"
#include "physics/wetting/young_stress.h"
#include "registry/rollback.h"
#include "wall/angle_law.h"

typedef struct {
  PetscReal *angle_offset; // see hysteresis.h; null if no wall's angle depends on the line's motion
  PetscReal *slip_weight;  // of the numerical slip in the last solve; see line_slip.h
  PetscBool keeps_slip_weight; // it was read from a checkpoint, and outlasts the next list of cuts
  LIST(Contact) contacts;      // for each of PressureCuts
  SpuriousCuts spurious;
} Wetting;

// The names are those in checkpoints.
static const FieldDeclaration Fields[] = {
    {{"angle_lead"},
     offsetof(Wetting, angle_offset),
     .ghosts = GHOSTS_EVEN,
     .is_needed = CaseHasDynamicAngle},
    {{"contact_line_nearness"}, offsetof(Wetting, slip_weight), .ghosts = GHOSTS_EVEN},
    {.name = {NULL}}};

static PetscErrorCode Destroy(void *model) {
  Wetting *self = model;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(self->contacts.item));
  PetscCall(RowsDestroy(&self->spurious.means));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(void *model, Flow *flow) {
  Wetting *self = model;
  if (!self->angle_offset) return PETSC_SUCCESS;
  return UpdateAngleOffset(&flow->level_set, &(Step){.t = flow->state.t}, NULL, NULL,
                           self->angle_offset);
}

// The wall shear of the saved velocity needs the slip of the solve that gave it. That cannot be
// recomputed, since the interface may have been displaced after the solve.
static PetscErrorCode Resume(void *model, Flow *flow) {
  Wetting *self = model;
  self->keeps_slip_weight = RegistryFind(&flow->registry, &self->slip_weight)->was_read;
  return PETSC_SUCCESS;
}

static PetscErrorCode Advect(void *model, Flow *flow, const Step *step) {
  Wetting *self = model;
  if (!self->angle_offset) return PETSC_SUCCESS;
  return UpdateAngleOffset(
      &flow->level_set, step, *RollbackPrevious(&flow->registry, &flow->level_set.extended),
      *RollbackPrevious(&flow->registry, &self->angle_offset), self->angle_offset);
}

// The Young stress is added as a curvature, so the tension model must have set each cut's beta. The
// numerical slip and viscosity are coefficients of A, and so must be set here, before JumpAssemble.
static PetscErrorCode AddTraction(void *model, Flow *flow, PetscReal t) {
  Wetting *self = model;
  Jump *jump = &flow->jump;
  const Cut *cuts = PressureCuts(&jump->cuts);

  PetscFunctionBeginUser;
  self->contacts.count = PressureCutCount(&jump->cuts);
  PetscCall(ListReserve(self->contacts, self->contacts.count));
  for (PetscInt n = 0; n < self->contacts.count; n++)
    AddCurvature(
        cuts + n,
        YoungCurvature(&flow->walls, self->angle_offset, cuts + n, t, &self->contacts.item[n]),
        PressureTractions(jump) + n);
  PetscCall(SpuriousCutsBuild(jump, &self->spurious));
  if (!self->keeps_slip_weight)
    PetscCall(MarkContactLines(jump, self->contacts.item, self->slip_weight));
  self->keeps_slip_weight = PETSC_FALSE;
  if (CaseUses(flow->problem, CONTACT_LINE_VISCOSITY)) SetLineViscosity(self->slip_weight, jump);
  if (CaseHasTension(flow->problem) && CaseUses(flow->problem, NUMERICAL_SLIP))
    SetLineSlip(self->slip_weight, &flow->walls);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSources(void *model PETSC_UNUSED, Flow *flow, StepSystem *system) {
  const PetscReal t = system->step.t + system->step.dt;
  if (CaseUses(flow->problem, SUBGRID_TENSION_CUTOFF))
    RemoveTensionOfSmallBodies(&flow->bodies, t, &flow->jump);
  return PETSC_SUCCESS;
}

static PetscErrorCode LinearizeCurvature(const void *model, const Flow *flow, PetscReal t,
                                         Derivatives *response) {
  const Wetting *self = model;
  for (PetscInt n = 0; n < self->contacts.count; n++)
    AddYoungResponse(&flow->walls, self->angle_offset, PressureCuts(&flow->jump.cuts) + n, t,
                     &response[n]);
  return PETSC_SUCCESS;
}

static PetscErrorCode FilterTraction(const void *model, const Flow *flow, PetscReal *change) {
  return SpuriousCutsFilter(&((const Wetting *)model)->spurious, &flow->jump, change);
}

typedef struct {
  const Flow *flow;
  PetscReal energy;
} WallEnergy;

static void AddWettedPiece(void *context, const Boundary *wall, const PetscInt at[3],
                           const PetscReal x[3], PetscReal area) {
  WallEnergy *sum = context;
  const PetscReal t = sum->flow->state.t;
  PetscReal centre[3];
  GridPosition(sum->flow->grid, CENTRE, at, centre);
  sum->energy -= FormulaTry(sum->flow->problem->surface_tension, centre, t, NULL) *
                 cos(StaticAngle(wall, x, t)) * area;
}

// By Young's law, the inside fluid lowers a wall's surface energy by beta cos(theta) per wetted
// area.
static PetscErrorCode AddEnergy(const void *model PETSC_UNUSED, const Flow *flow,
                                Measures *measures) {
  WallEnergy sum = {flow, 0};

  PetscFunctionBeginUser;
  for (PetscInt w = 0; w < WALLS; w++)
    if (!HasRightAngle(CaseWall(flow->problem, w)))
      VisitWetted(&flow->level_set, &flow->bodies.cut_cells, w, AddWettedPiece, &sum);
  PetscCall(GridReduce(flow->grid, MPI_SUM, 1, &sum.energy));
  measures->surface_energy += sum.energy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ModelOps WettingModel = {.applies = CaseHasContactAngles,
                               .size = sizeof(Wetting),
                               .state.fields = Fields,
                               .destroy = Destroy,
                               .start = Start,
                               .resume = Resume,
                               .advect = Advect,
                               .traction = AddTraction,
                               .sources = AddSources,
                               .linearize_curvature = LinearizeCurvature,
                               .filter_traction = FilterTraction,
                               .measure = AddEnergy};
