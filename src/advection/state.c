#include "advection/state.h"
#include "grid/boundary.h"

// The names are those in checkpoints, where "carrier" stands for the extension velocity.
static const FieldDeclaration Fields[] = {
    {{"u", "v", "w"},
     .offset = offsetof(State, x),
     REQUIRED | SET_ON_ACCEPTANCE,
     .interpolation = INTERPOLATE_CUBIC,
     .output = "velocity"},
    {{"pressure"},
     .offset = offsetof(State, x[CENTRE]),
     REQUIRED | SET_ON_ACCEPTANCE,
     .interpolation = INTERPOLATE_ONE_SIDED,
     .output = "pressure"},
    {{"pressure_rate"}, .offset = offsetof(State, pressure_rate), REQUIRED | SET_ON_ACCEPTANCE},
    {{"old_u", "old_v", "old_w"},
     .offset = offsetof(State, old_velocity),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_BY_OWNER},
    {{"acceleration_u", "acceleration_v", "acceleration_w"},
     .offset = offsetof(State, acceleration),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_MIRRORED},
    {{"to_inside_u", "to_inside_v", "to_inside_w"},
     .offset = offsetof(State, ghost.to_fluid[INSIDE]),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_MIRRORED,
     INTERPOLATE_CUBIC},
    {{"to_outside_u", "to_outside_v", "to_outside_w"},
     .offset = offsetof(State, ghost.to_fluid[OUTSIDE]),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_MIRRORED,
     INTERPOLATE_CUBIC},
    {{"to_carrier_u", "to_carrier_v", "to_carrier_w"},
     .offset = offsetof(State, ghost.to_extension),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_MIRRORED},
    {{"old_to_carrier_u", "old_to_carrier_v", "old_to_carrier_w"},
     .offset = offsetof(State, old_to_extension),
     REQUIRED | SET_ON_ACCEPTANCE,
     GHOSTS_MIRRORED},
    {.name = {NULL}}};

static const NumberDeclaration Numbers[] = {
    {"t", offsetof(State, t), REQUIRED | KEPT_ON_NEW_GRID},
    {"last_dt", offsetof(State, last_dt), REQUIRED},
    {"trusted_steps", offsetof(State, usable_steps), REQUIRED},
    {"denser_volume", offsetof(State, denser.volume), KEPT_ON_NEW_GRID},
    {"denser_u", offsetof(State, denser.velocity[0]), KEPT_ON_NEW_GRID},
    {"denser_v", offsetof(State, denser.velocity[1]), KEPT_ON_NEW_GRID},
    {"denser_w", offsetof(State, denser.velocity[2]), KEPT_ON_NEW_GRID},
    {.name = NULL}};

const Declarations StateDeclarations = {.fields = Fields, .numbers = Numbers};

PetscErrorCode FillSolution(Walls *walls, PetscReal t, PetscReal *const x[LOCATIONS]) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < walls->grid->dim; c++) PetscCall(WallsFillVelocity(walls, t, c, x[c]));
  PetscCall(FillPressure(walls->grid, x[CENTRE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal NormalSpeed(const Grid *grid, const Cut *cut, PetscReal *const u[3],
                      PetscReal *const to_extension[3]) {
  PetscReal speed = 0;
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscReal s[3] = {cut->s[0], cut->s[1], cut->s[2]};
    s[c] += 0.5;
    const StencilPlace place = PlaceStencil(grid, s, 2);
    speed += cut->geometry.normal[c] *
             (LinearAt(grid, u[c], place) + LinearAt(grid, to_extension[c], place));
  }
  return speed;
}
