// One validated description of the problem.
#pragma once

#include "case/axis.h"
#include "formula/formula.h"
#include "input/input.h"
#include "stabilizers/stabilizers.h"
#include <petscviewer.h>

// Inside is where the level set is negative; a jump [q] is outside minus inside.
typedef enum { INSIDE, OUTSIDE } Side;

static inline Side OtherSide(Side side) {
  return side == INSIDE ? OUTSIDE : INSIDE;
}

typedef enum {
  BOUNDARY_WALL,
  BOUNDARY_SLIP, // also the axis of an axisymmetric case
  BOUNDARY_VELOCITY,
  BOUNDARY_OUTFLOW,
  BOUNDARY_PERIODIC,
  BOUNDARY_PRESSURE
} BoundaryType;

typedef enum { SOLVER_ICC, SOLVER_MULTIGRID, SOLVER_FUSED } SolverPreset;

typedef struct {
  PetscReal density;   // 0 in a steady case that gives none
  PetscReal viscosity; // only a scale, if either formula is given
  Formula *varying_viscosity, *yield_stress;
  Formula *force[3];
  Formula *initial_velocity[3];
  Formula *exact_velocity[3];
  Formula *exact_pressure;
} Fluid;

// The developed profile of a face that has -FACE_inflow_rate. See case/inlet.c.
typedef struct {
  const Formula *rate;
  PetscInt along[2], count[2]; // the face's own axes, and its cells along them
  PetscReal *centre[2];        // of those cells
  PetscReal *shape;            // at those, with the first axis fastest
  PetscReal scale;             // turns that into the velocity along the axis, at a unit rate
} Inlet;

typedef struct {
  BoundaryType type;
  Formula *velocity[3], *pressure;
  Formula *interface; // which fluid enters; null means the case's own interface
  Formula *angle[2];  // receding and advancing, in degrees through the inside fluid; null for 90
  PetscReal slip_length;
  Inlet *inlet; // or null; it gives the normal velocity
} Boundary;

enum { RECEDING, ADVANCING };

static inline PetscBool HasRightAngle(const Boundary *face) {
  return !face->angle[RECEDING] && !face->angle[ADVANCING];
}

// Whether the contact angle depends on how the line moves.
static inline PetscBool HasDynamicAngle(const Boundary *face) {
  return face->angle[RECEDING] != face->angle[ADVANCING] ||
         FormulaUsesSpeed(face->angle[ADVANCING]);
}

// Whether the flow decides what crosses the face.
static inline PetscBool IsOpen(const Boundary *face) {
  return face->type == BOUNDARY_OUTFLOW || face->type == BOUNDARY_PRESSURE;
}

// A velocity face with no flow through it is a wall that moves.
static inline PetscBool IsPermeable(const Boundary *face, PetscInt axis) {
  const Formula *normal = face->velocity[axis];
  return IsOpen(face) || (face->type == BOUNDARY_VELOCITY &&
                          !(FormulaIsConstant(normal) && FormulaTry(normal, NULL, 0, NULL) == 0));
}

// The sides of the box, as 2 axis + end, and then the solid's surface.
enum { SOLID_WALL = 6, WALLS };

enum { MAX_SCALARS = 20, MAX_SCALAR_NAME = 32 };

// The temperature, or a dissolved species. Its value in a fluid is `scale` theta, and
//
//   capacity D(theta)/Dt = div(conductivity grad theta) + source,   [theta] = 0.
//
// A fluid that holds none of it has no capacity.
typedef struct {
  char name[MAX_SCALAR_NAME + 1];
  PetscBool is_heat;
  PetscReal capacity[2], conductivity[2], scale[2];
  Formula *initial[2], *source[2], *exact[2];
  Formula *saturation; // the outside fluid's value at the interface, or null
  Formula *adsorption; // the rate per area at which it becomes surfactant, or null
  Formula *wall_value[WALLS], *wall_flux[WALLS];
} ScalarCase;

// The surfactant on the interface.
typedef struct {
  Formula *initial, *exact; // the first is null if there is none
  PetscReal diffusivity;
} SurfactantCase;

// Mass that crosses the interface. At most one of the first two is given.
typedef struct {
  Formula *mass_flux;       // from the outside fluid to the inside one
  const ScalarCase *driver; // the scalar whose flux at its saturation sets that
  PetscReal latent_heat;
} PhaseChangeCase;

// The formula of -stop_when, and the columns that it names. The run sets their values.
typedef struct {
  Formula *formula;
  FormulaFields columns;
  char name[MOST_FORMULA_FIELDS][2 * MAX_WORD];
  PetscReal value[MOST_FORMULA_FIELDS];
} StopCondition;

enum { MAX_PROBES = 64, MAX_PROBE_NAME = 40 };
typedef struct {
  char name[MAX_PROBE_NAME + 1];
  PetscReal x[3];
} Probe;

// An option in force: its name without dash or prefix, and its value as UTF-8 text.
typedef struct {
  char *name, *value;
} Setting;

// The greatest values that the formulas take on the grid at t = 0.
typedef struct {
  PetscReal has_interface; // 1 or 0
  PetscReal curvature, tension;
  PetscReal speed,
      rate; // of a given velocity's components, and the cells that they cross in a unit of time
  PetscReal acceleration;  // in cells, by the body forces
  PetscReal pressure_drop; // among the open faces
} Scales;

// Of gravity, over a span of time.
typedef struct {
  PetscReal peak[3]; // the greatest size of each component
  PetscReal swing;   // the most that any of them departs from its value at t = 0
} GravityRange;

typedef struct {
  PetscInt dim;
  PetscInt cells[3];            // of the core; 1 on the unused axis
  PetscReal lower[3], upper[3]; // 0 and 1 on the unused axis
  PetscReal core[3][2];
  Axis axis[3];
  PetscInt ranks[3]; // along each axis; 0 where the program is to choose
  PetscBool follows[3];
  PetscBool axisymmetric;
  Boundary boundary[3][2]; // [axis][lower, upper]
  Formula *solid;          // negative within it; null if there is none
  Boundary surface;        // of the solid

  Fluid fluid[2];
  PetscReal least_shear_rate; // 0 if not given
  PetscReal *shear_rate;      // what the viscosities' formulas read under that name
  Formula *interface;
  Formula *exact_interface;
  Formula *surface_tension;
  Formula *interface_force[3];
  ScalarCase *scalars; // the temperature first, and then the species by name
  PetscInt scalar_count;
  SurfactantCase surfactant;
  PhaseChangeCase phase_change;
  PetscBool prevents_coalescence;
  Formula *depth;             // between the floor and the lid of a planar case, or null
  PetscReal depth_angle;      // on those, in radians through the inside fluid
  Formula *gravity[3];        // of time alone
  GravityRange gravity_range; // over CaseDuration
  // In each layer of cells across an axis: how often the rows along x cross the interface at t = 0,
  // and the surface of the solid.
  PetscReal *interface_crossings[3], *solid_crossings[3];
  Scales scales;

  PetscBool steady;
  PetscBool frozen_interface;
  PetscBool conserve_volume;
  PetscBool implicit_tension; // never if the interface stands still
  PetscInt order;
  SolverPreset solver;
  PetscBool switched_off[STABILIZERS];

  PetscReal end_time;  // PETSC_MAX_REAL if not given
  PetscInt max_steps;  // PETSC_MAX_INT if not given
  StopCondition *stop; // null if not given
  PetscReal dt;        // 0 for an automatic step
  PetscReal max_dt;    // PETSC_MAX_REAL if not given
  PetscReal cfl, step_tolerance;

  Probe *probes; // by name
  PetscInt probe_count;
  PetscBool forces;

  char output[PETSC_MAX_PATH_LEN],
      start_from[PETSC_MAX_PATH_LEN]; // the second is empty if not given
  PetscBool overwrite, restart, check, checks_options_only;
  PetscReal output_interval, checkpoint_interval; // 0 if not given
  PetscReal checkpoint_wall_time, max_wall_time;  // likewise

  char name[256];    // the case file's, without folder or extension; "case" if there is none
  Setting *settings; // defaults and PETSc's own options included
  PetscInt setting_count;
  struct Shapes *shapes; // those of -shape_NAME, which the formulas use
  FormulaFields fields;  // of the flow, which the formulas may use
  Formula **formulas;    // owns all those above
  PetscInt formula_count;
  char *result_warnings; // those that summary.json keeps, a line each, or null
} Case;

extern const char *const FaceNames[3][2];

static inline const Boundary *CaseWall(const Case *problem, PetscInt wall) {
  return wall == SOLID_WALL ? &problem->surface : &problem->boundary[wall / 2][wall % 2];
}

static inline const char *WallName(PetscInt wall) {
  return wall == SOLID_WALL ? "solid" : FaceNames[wall / 2][wall % 2];
}

// Whether the case has that side or surface, and it is neither periodic nor the axis.
static inline PetscBool CaseIsBoundedBy(const Case *problem, PetscInt wall) {
  if (wall == SOLID_WALL) return problem->solid != NULL;
  if (wall >= 2 * problem->dim || (wall == 0 && problem->axisymmetric)) return PETSC_FALSE;
  return CaseWall(problem, wall)->type != BOUNDARY_PERIODIC;
}

static inline PetscBool CaseUses(const Case *problem, Stabilizer stabilizer) {
  return !problem->switched_off[stabilizer];
}

static inline PetscReal CaseSpacing(const Case *problem, PetscInt d) {
  return (problem->core[d][1] - problem->core[d][0]) / (PetscReal)problem->cells[d];
}

static inline PetscReal CaseCells(const Case *problem) {
  return (PetscReal)problem->axis[0].count * (PetscReal)problem->axis[1].count *
         (PetscReal)problem->axis[2].count;
}

static inline PetscBool CaseIsStretched(const Case *problem) {
  return problem->axis[0].face || problem->axis[1].face || problem->axis[2].face;
}

static inline PetscBool CaseFollows(const Case *problem) {
  return problem->follows[0] || problem->follows[1] || problem->follows[2];
}

// At t = 0, of a cell's centre or of its lower face.
static inline PetscReal CaseCoordinate(const Case *problem, PetscInt d, PetscBool on_face,
                                       PetscInt index) {
  return problem->core[d][0] +
         (AxisPlace(&problem->axis[d], on_face, index) - (PetscReal)problem->axis[d].first) *
             CaseSpacing(problem, d);
}

// About the bytes that a run needs, on all ranks together.
static inline PetscReal CaseMemory(const Case *problem) {
  return CaseCells(problem) *
         ((problem->dim == 2 ? 1000 : 1500) + 200 * (PetscReal)problem->scalar_count);
}

typedef struct {
  PetscReal along[3];
} Gravity;

static inline Gravity CaseGravity(const Case *problem, PetscReal t) {
  Gravity g;
  for (PetscInt d = 0; d < 3; d++)
    g.along[d] = FormulaEvaluate(problem->gravity[d], problem->lower, t, NULL);
  return g;
}

static inline Side DenserSide(const Case *problem) {
  return problem->fluid[INSIDE].density > problem->fluid[OUTSIDE].density ? INSIDE : OUTSIDE;
}

// Widens a range to hold the values between two times.
void GravitySample(const Case *problem, PetscReal from, PetscReal to, GravityRange *range);

// |[rho]| |g|, at its greatest.
PetscReal GravityBuoyancy(const Case *problem, const GravityRange *range);

static inline PetscReal CaseBuoyancy(const Case *problem) {
  return GravityBuoyancy(problem, &problem->gravity_range);
}

static inline PetscBool ViscosityVaries(const Fluid *fluid) {
  return fluid->varying_viscosity || fluid->yield_stress;
}

static inline PetscBool CaseHasVaryingViscosity(const Case *problem) {
  return ViscosityVaries(&problem->fluid[INSIDE]) || ViscosityVaries(&problem->fluid[OUTSIDE]);
}

static inline PetscBool CaseHasSurfactant(const Case *problem) {
  return problem->surfactant.initial != NULL;
}

static inline PetscBool CaseChangesPhase(const Case *problem) {
  return problem->phase_change.mass_flux || problem->phase_change.driver;
}

static inline PetscBool CaseHasTension(const Case *problem) {
  const Formula *tension = problem->surface_tension;
  return !FormulaIsConstant(tension) || FormulaEvaluate(tension, NULL, 0, NULL) > 0;
}

// Whether any formula does.
static inline PetscBool CaseVariesInTime(const Case *problem) {
  for (PetscInt i = 0; i < problem->formula_count; i++)
    if (FormulaVariesInTime(problem->formulas[i])) return PETSC_TRUE;
  return PETSC_FALSE;
}

// Without either, only -stop_when, the wall time or a signal ends the run.
static inline PetscBool CaseHasEndTimeOrMaxSteps(const Case *problem) {
  return problem->end_time < PETSC_MAX_REAL || problem->max_steps < PETSC_MAX_INT;
}

// As far as the case tells how long it runs.
static inline PetscReal CaseDuration(const Case *problem) {
  const PetscReal step = problem->dt > 0 ? problem->dt : problem->max_dt;
  if (problem->end_time < PETSC_MAX_REAL) return problem->end_time;
  return step < PETSC_MAX_REAL && problem->max_steps < PETSC_MAX_INT
             ? step * (PetscReal)problem->max_steps
             : 1;
}

// A C function in place of a formula option, such as "interface" or "inside_force_x".
typedef struct {
  const char *option;
  FormulaFunction function;
  void *context;
} CaseCallback;

// Any member may be zero; null `options` are the global database.
typedef struct {
  PetscOptions options;
  const char *prefix;
  const Input *input; // names file and line in messages; its unknown options are refused
  const CaseCallback *callbacks;
  PetscInt callback_count;
  FormulaFields fields; // by name alone
} CaseSource;

// Collective. Reads and checks everything but the rank count and the output folder. Bad input is
// raised on all ranks as PETSC_ERR_USER_INPUT and leaves nothing allocated. Options that the caller
// has already asked the database for are not unknown.
PetscErrorCode CaseCreate(MPI_Comm comm, const CaseSource *source, Case **problem);
PetscErrorCode CaseDestroy(Case **problem);

// Collective. Describes the first invalid value that any rank has had from a formula since the last
// call, as
// "-option is NaN at x = 1, y = 2, t = 3". The text is empty if there was none.
typedef struct {
  char text[320];
} EvaluationError;
PetscErrorCode CaseTakeEvaluationError(MPI_Comm comm, const Case *problem,
                                       EvaluationError *evaluation_error);

// A summary of a few lines.
PetscErrorCode CaseView(const Case *problem, PetscViewer viewer);
PetscErrorCode CaseViewRow(PetscViewer viewer, const char *label, const char *text);

// Every option, grouped, with its default.
PetscErrorCode CaseViewHelp(PetscViewer viewer);

// Warns on standard error of solver options that nothing has read. Call after the first solve.
PetscErrorCode CaseWarnUnusedSolverOptions(MPI_Comm comm, PetscOptions options, const char *prefix);
