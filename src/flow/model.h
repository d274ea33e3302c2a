// A model is one piece of physics beyond two Newtonian fluids: gravity, surface tension, wetting,
// open faces, a moving frame. The time stepper knows each only by this table. physics/models.c
// lists them.
#pragma once

#include "scheme/scheme.h"
#include "solver/saddle.h"
#include "text/line.h"

typedef struct Flow Flow;
typedef struct Measures Measures;
typedef struct BodyTable BodyTable;

// The linear system (A - C) x = b of one step. A and C are those of the flow's jump, until
// a model's `make_implicit` adds to C.
typedef struct {
  Step step;
  PetscReal *const *x; // the first guess, and then the solution
  PetscReal *b[3];     // a force per volume, on the faces
  Correction correction;
  PetscReal *extra; // the correction's own unknowns
  Tolerance tolerance;
  PetscBool is_implicit;  // whether a model has added a stiff term to the correction
  PetscBool is_impulsive; // whether a model has changed the velocity at a stroke
} StepSystem;

// What the limits on a step depend on. An estimate before the run has these, and no flow.
typedef struct {
  const Case *problem;
  const Grid *grid;
  const Materials *materials;
  const Scheme *scheme;
  FlowScales scales;
  PetscReal t;
} StepConditions;

typedef struct {
  PetscReal dt;
  const char *cause;
} StepLimit;

// Upper bounds on dt. Each model lowers those that it has a part in.
typedef struct {
  StepLimit stable;   // with every term explicit
  PetscReal stiff;    // the explicit limit of those terms that can be made implicit
  StepLimit implicit; // the limit that remains when those terms are implicit
  PetscReal growth;   // the iterations of an implicit step grow as this power of its length
} StepLimits;

// A step that passes the stiff limit by less than this factor stays explicit.
#define STIFF_SLACK 1.1

static inline void TightenLimit(StepLimit *limit, PetscReal dt, const char *cause) {
  if (dt < limit->dt) *limit = (StepLimit){dt, cause};
}

// Every operation is optional, and all that return an error code are collective. `model` is the
// model's own struct, which starts zeroed but for its declared fields.
typedef struct {
  PetscBool (*applies)(const Case *problem); // a case that it does not apply to pays nothing
  size_t size;                               // of that struct
  Declarations state;                        // its members that outlast a step
  PetscErrorCode (*create)(void *model, Flow *flow);
  PetscErrorCode (*destroy)(void *model);

  // Sets its state at t = 0, once the level set, the velocity and the bodies are there. After
  // -start_from, a field that was interpolated has Field.was_read.
  PetscErrorCode (*start)(void *model, Flow *flow);
  // The same after a checkpoint has been read: derives what that does not hold.
  PetscErrorCode (*resume)(void *model, Flow *flow);

  // A step calls these in this order.
  PetscErrorCode (*begin)(void *model, Flow *flow, const Step *step);
  // Brings its fields to the end of the step from their RollbackPrevious, once the interface has
  // moved. It is called again if the interface is corrected after the solve; the state's time is
  // then that of the step's end.
  PetscErrorCode (*advect)(void *model, Flow *flow, const Step *step);
  // Adds to the jump's tractions at the time t. It runs between JumpLocate and JumpAssemble.
  PetscErrorCode (*traction)(void *model, Flow *flow, PetscReal t);
  // Adds to b, and adds to the tractions what depends on the last solution or on the bodies. A is
  // fixed by then, while C reads the tractions each time that it is applied.
  PetscErrorCode (*sources)(void *model, Flow *flow, StepSystem *system);
  // If the step is past the model's `stiff` limit, adds its linearised term to the correction.
  // It may also replace the first guess and tighten the tolerance.
  PetscErrorCode (*make_implicit)(void *model, Flow *flow, StepSystem *system);
  // After each converged solve. If it has changed the materials with the solution, it sets `again`,
  // and the same step is solved once more; or it sets `reason` if it gives up.
  PetscErrorCode (*iterate)(void *model, Flow *flow, const StepSystem *system, PetscBool *again,
                            const char **reason);
  // After the last solve. Sets `reason` if the step must be rejected.
  PetscErrorCode (*check)(void *model, const StepSystem *system, const char **reason);
  // The first comes once the state has the new solution, and the second once it has been rolled
  // back.
  PetscErrorCode (*accept)(void *model, Flow *flow, const Step *step);
  PetscErrorCode (*reject)(void *model, Flow *flow);

  // A model that changes the normal traction must change its implicit part alike. Both arrays have
  // an entry for each of PressureCuts. The first adds the derivatives of its own curvature with
  // respect to phi (see LinearizedCurvature). The second applies its linear filter to a change of
  // the normal traction.
  PetscErrorCode (*linearize_curvature)(const void *model, const Flow *flow, PetscReal t,
                                        Derivatives *response);
  PetscErrorCode (*filter_traction)(const void *model, const Flow *flow, PetscReal *change);

  // A model whose curvature is not the quintic's replaces its change, beta d(kappa), for the change
  // `displacement` of phi. The second adds that of a normal traction which is no curvature.
  PetscErrorCode (*change_curvature)(const void *model, const Flow *flow,
                                     const PetscReal *displacement, PetscReal *change);
  PetscErrorCode (*change_pressure)(const void *model, const Flow *flow,
                                    const PetscReal *displacement, PetscReal *change);

  // Lowers the limits on the next step. The second may then shorten the step that was chosen, until
  // it resolves the model's given functions of time.
  PetscErrorCode (*limit)(const void *model, const StepConditions *now, StepLimits *limits);
  PetscErrorCode (*resolve)(void *model, const StepConditions *now, StepLimit *chosen);

  // Adds to a row of the history; and writes a warning about the result, if it has one.
  PetscErrorCode (*measure)(const void *model, const Flow *flow, Measures *measures);
  PetscErrorCode (*warn)(void *model, const Flow *flow, Line *warning);

  // Appends what each body of one fluid holds to their table.
  PetscErrorCode (*measure_bodies)(void *model, const Flow *flow, BodyTable *table);

  // Appends its errors against exact solutions, as columns.
  PetscErrorCode (*compare)(void *model, Flow *flow, Measures *errors);

  // Brings those fields up to date that only saved fields and checkpoints need.
  PetscErrorCode (*prepare_output)(void *model, Flow *flow);
} ModelOps;

typedef struct {
  const ModelOps *ops;
  void *data;
} Model;

typedef LIST(const ModelOps *) ModelTypes;
typedef LIST(Model) Models;

// Of those types that apply to the case, in their order.
PetscErrorCode ModelsCreate(const ModelTypes *types, const Case *problem, Models *models);
PetscErrorCode ModelsDestroy(Models *models);

// The struct of the model of that type, or null if it does not apply.
void *ModelsFind(const Models *models, const ModelOps *type);

// The fields that formulas may name, whichever types turn out to apply.
PetscErrorCode ModelTypesListFields(const ModelTypes *types, FormulaFields *fields);

// Calls one operation of each model that has it, with the arguments that follow `model`.
#define CallModels(models, operation, ...)                                                         \
  do {                                                                                             \
    FOR_EACH (const Model, called, models)                                                         \
      if (called->ops->operation) PetscCall(called->ops->operation(called->data, __VA_ARGS__));    \
  } while (0)
