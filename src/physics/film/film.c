// -coalescence false. A film of the outside fluid between two bodies, of thickness d, bears the
// disjoining pressure
//
//   p_in - p_out = beta kappa + Pi,     Pi = (beta / h) (3 - d / h)^3   for d < 3 h.
//
// At two cells that is the Laplace pressure of the sharpest curve that the grid can hold, so a film
// is two to three cells thick. The cube lets Pi start with no jump in its stiffness.

#include "flow/flow.h"
#include "grid/boundary.h"
#include "grid/filter.h"
#include "physics/film/gap.h"
#include "physics/film/one_sided_fit.h"
#include "physics/models.h"
#include "physics/tension/net_force.h"

// In cells: the one-sided curvature holds alone up to the first gap. From the second on, the
// central differences that stand in for the quintic near a ridge no longer reach that.
#define FITTED_GAP 4.0
#define CLEAR_GAP 5.0

// A cut between cells that faces another body.
typedef struct {
  PetscInt cut, other; // among PressureCuts; and the body that it faces, or -1 for a mirror image
  PetscReal share;     // of the one-sided curvature
  PetscReal pressure, stiffness, probe[3]; // Pi, -dPi/dd, and where d is read
} FilmCut;

typedef struct {
  LIST(FilmCut) cuts;
  AffineRows response;  // a row for each; see FitOwnSide
  NetForce net_force;   // of the step
  PetscReal *near_film; // see LevelSet
  PetscReal touching;   // how many bodies are at a film
  PetscReal has_warned;
} Films;

static const FieldDeclaration Fields[] = {{{"near_film"}, .offset = offsetof(Films, near_film)},
                                          {.name = {NULL}}};

static const NumberDeclaration Numbers[] = {
    {"film_has_warned", .offset = offsetof(Films, has_warned)}, {.name = NULL}};

static PetscBool Applies(const Case *problem) {
  return problem->prevents_coalescence;
}

static PetscErrorCode Create(void *model, Flow *flow) {
  if (CaseUses(flow->problem, UNSMOOTHED_FILMS))
    flow->level_set.near_film = ((Films *)model)->near_film;
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(void *model) {
  Films *films = model;
  PetscCall(PetscFree(films->cuts.item));
  PetscCall(NetForceEnd(&films->net_force));
  return RowsDestroy(&films->response);
}

static PetscErrorCode AddFilmCut(const Surroundings *around, PetscInt n, PetscReal beta,
                                 Traction *traction, Films *films) {
  const Jump *jump = around->jump;
  const Cut *cut = PressureCuts(&jump->cuts) + n;
  const PetscReal h = jump->grid->h_max;
  Gap gap = GapAlong(around, cut, cut->geometry.normal);
  FilmCut film = {.cut = n};
  Plane other;

  PetscFunctionBeginUser;
  if (gap.thickness >= CLEAR_GAP * h || !IsFilm(around, cut, &gap, &other, &film.other))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RowsStart(&films->response, n));
  if (CaseUses(jump->problem, FILM_CURVATURE)) {
    Geometry own;
    film.share = SmoothStepDown(gap.thickness / h, FITTED_GAP, CLEAR_GAP);
    PetscCall(FitOwnSide(jump->level_set, cut, &other, film.share, &own, &films->response));
    AddCurvature(cut, film.share * (own.curvature - cut->geometry.curvature), traction);
    gap = GapAlong(around, cut, own.normal);
  }
  const PetscReal overlap = PetscMax(FILM_CELLS - gap.thickness / h, 0);
  film.pressure = beta / h * PetscPowRealInt(overlap, 3);
  AddNormalTraction(cut, film.pressure, traction);
  film.stiffness = 3 * beta * PetscSqr(overlap / h);
  PetscCall(PetscArraycpy(film.probe, gap.probe, 3));
  PetscCall(ListAppend(films->cuts));
  ListLast(films->cuts) = film;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Both sides of a film have the greatest tension on the interface as beta, so that their forces
// cancel. A film drains fastest in waves with k h near 1. There the stiffness K of its two sides
// limits a step as the tension 2 K h^2 / pi does at k h = pi.
static PetscErrorCode AddTraction(void *model, Flow *flow, PetscReal t PETSC_UNUSED) {
  const LevelSet *level_set = &flow->level_set;
  Surroundings around = {.jump = &flow->jump};
  Tractions *tractions = &flow->jump.tractions;
  Films *films = model;
  PetscReal beta = 0;

  PetscFunctionBeginUser;
  films->cuts.count = films->response.rows.count = films->response.terms.count = 0;
  FOR_EACH (const Traction, traction, *tractions) beta = PetscMax(beta, traction->tension);
  PetscCall(GridReduce(flow->grid, MPI_MAX, 1, &beta));
  PetscCall(GetWideCopy(flow->grid, flow->bodies.label, level_set->wide, &around.labels));
  PetscCall(GetWideCopy(flow->grid, level_set->extended, level_set->wide, &around.phi));
  for (PetscInt n = 0; n < PressureCutCount(&flow->jump.cuts); n++)
    PetscCall(AddFilmCut(&around, n, beta, PressureTractions(&flow->jump) + n, films));
  PetscCall(FieldsRestore(level_set->wide, 1, &around.phi));
  PetscCall(FieldsRestore(level_set->wide, 1, &around.labels));
  FOR_EACH (const FilmCut, film, films->cuts)
    tractions->most_tension = PetscMax(tractions->most_tension, 2 / PETSC_PI * film->stiffness *
                                                                    PetscSqr(flow->grid->h_max));
  PetscCall(GridReduce(flow->grid, MPI_MAX, 1, &tractions->most_tension));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The forces on the two sides of a film cancel only to the error of d, which would propel an
// emulsion. So each of the two bodies gives up half of their sum. `pressure` has an entry for each
// of the films' cuts.
static PetscErrorCode BalanceFilms(const Films *films, const Jump *jump, const PetscReal *pressure,
                                   PetscReal *jumps) {
  PetscReal *net;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(3 * jump->bodies->list.count, &net));
  for (PetscInt k = 0; k < films->cuts.count; k++) {
    const FilmCut *film = &films->cuts.item[k];
    const NetForceCut *own = &films->net_force.cuts.item[film->cut];
    for (PetscInt d = 0; d < 3 && film->other >= 0; d++) {
      net[3 * own->body + d] += 0.5 * own->area[d] * pressure[k];
      net[3 * film->other + d] += 0.5 * own->area[d] * pressure[k];
    }
  }
  PetscCall(NetForceCancel(&films->net_force, jump, net, jumps));
  PetscCall(PetscFree(net));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ridge runs on from a film into the Plateau border, so the mark is widened.
static PetscErrorCode MarkFilms(Films *films, const Jump *jump, PetscBool any) {
  enum { PASSES = 2 };

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(films->near_film, jump->grid->size));
  FOR_EACH (const FilmCut, film, films->cuts) {
    const Cut *cut = PressureCuts(&jump->cuts) + film->cut;
    films->near_film[cut->node] = films->near_film[cut->node + jump->grid->stride[cut->axis]] = 1;
  }
  for (PetscInt pass = 0; pass < PASSES && any; pass++) {
    PetscCall(FillEven(jump->grid, CENTRE, films->near_film));
    PetscCall(TriangularFilter(jump->grid, films->near_film));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A body at a film also has the net force of its curvature removed, in any step.
static PetscErrorCode RemoveNetForces(void *model, Flow *flow, StepSystem *system PETSC_UNUSED) {
  Jump *jump = &flow->jump;
  const PetscInt count = PressureCutCount(&jump->cuts), bodies = flow->bodies.list.count;
  Films *films = model;
  PetscReal *is_at_film, *pressure, *correction;

  PetscFunctionBeginUser;
  PetscCall(NetForceEnd(&films->net_force));
  PetscCall(PetscCalloc3(bodies, &is_at_film, films->cuts.count, &pressure, count, &correction));
  FOR_EACH (const FilmCut, film, films->cuts) {
    is_at_film[InsideBodyOfCut(jump, PressureCuts(&jump->cuts) + film->cut)] = 1;
    pressure[film - films->cuts.item] = film->pressure;
  }
  PetscCall(GridReduce(flow->grid, MPI_MAX, bodies, is_at_film));
  films->touching = 0;
  for (PetscInt b = 0; b < bodies; b++) films->touching += is_at_film[b];
  PetscCall(MarkFilms(films, jump, films->touching > 0));
  if (!CaseUses(flow->problem, FILM_BALANCE)) films->touching = 0;
  if (films->touching > 0) {
    PetscCall(NetForceBegin(&flow->bodies, is_at_film, jump, &films->net_force));
    PetscCall(BalanceFilms(films, jump, pressure, correction));
    for (PetscInt n = 0; n < count; n++)
      AddNormalTraction(PressureCuts(&jump->cuts) + n, correction[n], PressureTractions(jump) + n);
  }
  PetscCall(PetscFree3(is_at_film, pressure, correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The quintic keeps the share that the fit does not take.
static PetscErrorCode LinearizeCurvature(const void *model, const Flow *flow PETSC_UNUSED,
                                         PetscReal t PETSC_UNUSED, Derivatives *response) {
  FOR_EACH (const FilmCut, film, ((const Films *)model)->cuts) {
    Derivatives *factors = &response[film->cut];
    factors->value *= 1 - film->share;
    for (PetscInt d = 0; d < 3; d++) {
      factors->gradient[d] *= 1 - film->share;
      for (PetscInt e = 0; e < 3; e++) factors->hessian[d][e] *= 1 - film->share;
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ChangeCurvature(const void *model, const Flow *flow,
                                      const PetscReal *displacement, PetscReal *change) {
  const Films *films = model;
  const Traction *tractions = flow->jump.tractions.item + flow->jump.cuts.first[CENTRE];
  for (PetscInt k = 0; k < films->cuts.count; k++) {
    const PetscInt n = films->cuts.item[k].cut;
    change[n] += tractions[n].tension * RowValue(&films->response, k, PETSC_FALSE,
                                                 (PetscReal *[3]){(PetscReal *)displacement});
  }
  return PETSC_SUCCESS;
}

// The film thickens by d(phi) on each of its sides.
static PetscErrorCode ChangePressure(const void *model, const Flow *flow,
                                     const PetscReal *displacement, PetscReal *change) {
  const Films *films = model;
  PetscReal *pressure;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(films->cuts.count, &pressure));
  for (PetscInt k = 0; k < films->cuts.count; k++) {
    const FilmCut *film = &films->cuts.item[k];
    pressure[k] =
        -film->stiffness *
        (InterpolateLinear(flow->grid, displacement, PressureCuts(&flow->jump.cuts)[film->cut].s) +
         InterpolateLinear(flow->grid, displacement, film->probe));
    change[film->cut] += pressure[k];
  }
  if (films->touching > 0) PetscCall(BalanceFilms(films, &flow->jump, pressure, change));
  PetscCall(PetscFree(pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfMerge(void *model, const Flow *flow, Line *warning) {
  Films *films = model;
  FOR_EACH (const Event, event, flow->bodies.events) {
    if (event->kind != EVENT_MERGE || films->has_warned != 0) continue;
    LineAppend(warning,
               "bodies have merged at t = %.4g in spite of -coalescence false, as they do if they "
               "start less than two cells apart or hit too hard for the grid; events.csv lists "
               "them, and more -cells make the film stronger",
               (double)flow->state.t);
    films->has_warned = 1;
  }
  return PETSC_SUCCESS;
}

const ModelOps FilmModel = {.applies = Applies,
                            .size = sizeof(Films),
                            .state = {Fields, .numbers = Numbers},
                            .create = Create,
                            .destroy = Destroy,
                            .traction = AddTraction,
                            .sources = RemoveNetForces,
                            .linearize_curvature = LinearizeCurvature,
                            .change_curvature = ChangeCurvature,
                            .change_pressure = ChangePressure,
                            .warn = WarnOfMerge};
