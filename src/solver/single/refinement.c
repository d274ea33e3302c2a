#include "solver/single/refinement.h"
#include "text/line.h"
#include <float.h>
#include <string.h>
#include <strings.h>

// The first cycle is as long as fits in so many bytes, and at least as long as an explicit step
// usually needs.
static const PetscReal first_cycle_memory = 64e6;
enum { SHORTEST_CYCLE = 5 };

// The most that a cycle is asked for: a hundred times the rounding error.
static const PetscReal reduction_limit = 1e-5;

// A whole cycle that leaves more than this share of the residual is too short.
static const PetscReal least_progress = 0.1;

// Rounding has spoilt a cycle if the true residual is this many times the one that it claims.
static const PetscReal largest_gap = 30;

static PetscBool StartsWith(const char *word, const char *prefix, const char *name) {
  Line start = {""};
  LineAppend(&start, "-%s%s", prefix ? prefix : "", name);
  return strncasecmp(word, start.text, strlen(start.text)) == 0;
}

static PetscBool NamesSolver(const char *word, const char *prefix) {
  if (StartsWith(word, prefix, "jump_ksp_rtol") || StartsWith(word, prefix, "jump_ksp_atol") ||
      StartsWith(word, prefix, "jump_ksp_max_it"))
    return PETSC_FALSE;
  return StartsWith(word, prefix, "jump_") || StartsWith(word, prefix, "saddle_");
}

PetscErrorCode RefinementCreate(Outer *outer, SolverPreset preset, const char *prefix,
                                Refinement *refinement) {
  char *options;

  PetscFunctionBeginUser;
  refinement->gmres.preconditioner.outer = outer;
  refinement->is_allowed = preset == SOLVER_FUSED;
  PetscCall(PetscOptionsGetAll(NULL, &options));
  for (const char *word = options; *word; word += strspn(word, " ")) {
    if (NamesSolver(word, prefix)) refinement->is_allowed = PETSC_FALSE;
    word += strcspn(word, " ");
  }
  PetscCall(PetscFree(options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Rounding leaves errors in long waves that the residual shows only divided by the stiffness, so no
// further pass removes them. Single precision serves while that costs under half of its digits.
void RefinementReset(Refinement *refinement, PetscReal stiffness) {
  const Grid *grid = refinement->gmres.preconditioner.outer->system->op->grid;
  refinement->is_active = refinement->is_allowed && PetscSqr(stiffness) * FLT_EPSILON < 1;
  refinement->cycle = OuterIterationsWithin(grid, first_cycle_memory / sizeof(float),
                                            SHORTEST_CYCLE, LONGEST_CYCLE);
}

PetscErrorCode RefinementPass(Refinement *refinement, PetscReal norm, PetscReal reduction,
                              PetscInt budget, PetscInt *iterations) {
  PetscFunctionBeginUser;
  PetscCall(SingleGmresCycle(&refinement->gmres, norm, PetscMax(reduction, reduction_limit),
                             PetscMin(budget, refinement->cycle), iterations,
                             &refinement->reached));
  refinement->was_full = *iterations == refinement->cycle;
  if (!isfinite(refinement->reached))
    PetscCall(VecZeroEntries(refinement->gmres.preconditioner.outer->change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void RefinementJudge(Refinement *refinement, PetscReal reduction) {
  const PetscBool is_slow = reduction > least_progress;
  if (!(reduction < 1) || (is_slow && refinement->cycle == LONGEST_CYCLE) ||
      (is_slow && !(reduction < largest_gap * refinement->reached)))
    refinement->is_active = PETSC_FALSE;
  else if (is_slow && refinement->was_full)
    refinement->cycle = PetscMin(2 * refinement->cycle, LONGEST_CYCLE);
}
