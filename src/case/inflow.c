// In a box without an open face the prescribed velocity must satisfy ∮ u·n dA = 0.
#include "case/reader.h"

// Sums over the boundary: the net and the gross flow; a bound on the error of the quadrature; and
// the size of the formulas inside the box, to tell the round-off of sin(pi x) at x = 1 from a flow.
enum { NET, GROSS, ERROR, SCALE, SUMS };

// A net flow below this part of the flow through the box passes, so that data can be rounded.
static const PetscReal Imbalance = 1e-3;

typedef struct {
  PetscReal point[3], weight[3];
} Rule;

static const Rule Gauss = {{0.1127016653792583, 0.5, 0.8872983346207417},
                           {5.0 / 18, 8.0 / 18, 5.0 / 18}};
static const Rule Simpson = {{0, 0.5, 1}, {1.0 / 6, 4.0 / 6, 1.0 / 6}};

// A piece of a face: a rectangle along two axes, of which the second is unused in 2D.
typedef struct {
  PetscReal corner[3], width[2];
  PetscInt along[2];
} Panel;

static PetscReal Integrate(const Case *problem, const Formula *u, const Panel *panel,
                           const Rule *rule, PetscReal t) {
  PetscReal sum = 0;
  for (PetscInt j = 0; j < (problem->dim == 3 ? 3 : 1); j++)
    for (PetscInt i = 0; i < 3; i++) {
      PetscReal x[3] = {panel->corner[0], panel->corner[1], panel->corner[2]};
      PetscReal area = rule->weight[i] * panel->width[0];
      x[panel->along[0]] += rule->point[i] * panel->width[0];
      if (problem->dim == 3) {
        x[panel->along[1]] += rule->point[j] * panel->width[1];
        area *= rule->weight[j] * panel->width[1];
      }
      if (problem->axisymmetric) area *= 2 * PETSC_PI * x[0];
      if (problem->depth) area *= FormulaTry(problem->depth, x, t, NULL);
      sum += area * FormulaTry(u, x, t, NULL);
    }
  return sum;
}

// Where the profile jumps inside a panel, Gauss's rule errs by up to twice its gap to Simpson's.
static void AddPanel(const Case *problem, PetscInt axis, PetscInt end, Panel panel, PetscReal t,
                     PetscReal sums[SUMS]) {
  const Formula *u = problem->boundary[axis][end].velocity[axis];
  const PetscReal flow = Integrate(problem, u, &panel, &Gauss, t);
  const PetscReal gap = PetscAbsReal(flow - Integrate(problem, u, &panel, &Simpson, t));
  sums[NET] += end ? -flow : flow;
  sums[GROSS] += PetscAbsReal(flow);
  sums[ERROR] += PetscIsInfOrNanReal(gap) ? PetscAbsReal(flow) : 3 * gap;
  panel.corner[axis] = 0.618 * problem->lower[axis] + 0.382 * problem->upper[axis];
  const PetscReal within = Integrate(problem, u, &panel, &Gauss, t);
  if (!PetscIsInfOrNanReal(within)) sums[SCALE] += PetscAbsReal(within);
}

static PetscErrorCode AddFace(const Reader *reader, PetscInt axis, PetscInt end, PetscReal t,
                              PetscReal sums[SUMS]) {
  const Case *problem = reader->problem;
  Panel panel = {.along = {(axis + 1) % problem->dim, (axis + 2) % 3}};
  PetscInt64 count[2] = {1, 1}, begin, stop;
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < problem->dim - 1; k++) {
    const PetscInt d = panel.along[k];
    count[k] = PetscMax(problem->cells[d], problem->dim == 2 ? 2048 : 48);
    panel.width[k] = (problem->upper[d] - problem->lower[d]) / (PetscReal)count[k];
  }
  panel.corner[axis] = end ? problem->upper[axis] : problem->lower[axis];
  PetscCall(ShareOfRank(reader, count[0] * count[1], &begin, &stop));
  for (PetscInt64 i = begin; i < stop; i++) {
    const PetscInt64 at[2] = {i % count[0], i / count[0]};
    for (PetscInt k = 0; k < problem->dim - 1; k++)
      panel.corner[panel.along[k]] =
          problem->lower[panel.along[k]] + (PetscReal)at[k] * panel.width[k];
    AddPanel(problem, axis, end, panel, t, sums);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAtTime(Reader *reader, PetscReal t) {
  const Case *problem = reader->problem;
  PetscReal faces[6][SUMS] = {{0}}, total[SUMS] = {0};
  PetscInt largest = 0;
  PetscFunctionBeginUser;
  for (PetscInt f = 0; f < 2 * problem->dim; f++)
    if (problem->boundary[f / 2][f % 2].velocity[f / 2])
      PetscCall(AddFace(reader, f / 2, f % 2, t, faces[f]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, faces, 6 * SUMS, MPIU_REAL, MPIU_SUM, reader->comm));
  for (PetscInt f = 0; f < 6; f++) {
    const Inlet *inlet = problem->boundary[f / 2][f % 2].inlet;
    if (inlet) faces[f][NET] = FormulaTry(inlet->rate, problem->lower, t, NULL);
    for (PetscInt k = 0; k < SUMS; k++) total[k] += faces[f][k];
  }
  for (PetscInt f = 0; f < 6; f++)
    if (faces[f][NET] * total[NET] > faces[largest][NET] * total[NET]) largest = f;
  if (PetscAbsReal(total[NET]) > total[ERROR] + Imbalance * total[GROSS] / 2 + 1e-10 * total[SCALE])
    Refuse(reader, FormulaName(problem->boundary[largest / 2][largest % 2].velocity[largest / 2]),
           "the boundary velocities give a closed box a net inflow of %.3g at t = %g; balance "
           "them, or give a face the type outflow",
           (double)total[NET], (double)t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckNetInflow(Reader *reader) {
  enum { TIMES = 12 };
  const Case *problem = reader->problem;
  PetscBool varies = PETSC_FALSE;
  PetscFunctionBeginUser;
  if (problem->solid)
    PetscFunctionReturn(PETSC_SUCCESS); // each of its pores is checked on the grid
  for (PetscInt f = 0; f < 2 * problem->dim; f++) {
    const Boundary *face = &problem->boundary[f / 2][f % 2];
    if (IsOpen(face)) PetscFunctionReturn(PETSC_SUCCESS);
    if (FormulaVariesInTime(face->velocity[f / 2]) && !problem->steady) varies = PETSC_TRUE;
  }
  // Multiples of the golden ratio, from 0, cannot all fall on the zeros of a periodic flow.
  for (PetscInt i = 0; i < (varies ? TIMES : 1) && !Refused(reader); i++)
    PetscCall(CheckAtTime(reader, PetscFmodReal(0.6180339887498949 * (PetscReal)i, 1) *
                                      CaseDuration(problem)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
