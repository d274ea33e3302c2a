#include "wall/checks.h"
#include "grid/metric.h"
#include "text/line.h"
#include "wall/apertures.h"

// The net inflow into a closed pore, over all that crosses its boundary, at which a case is refused
// and at which it gets a warning. The discretisation error of a balanced flow reaches a few
// hundredths.
#define REFUSED_IMBALANCE 0.05
#define WARNED_IMBALANCE 0.005

// A net inflow below this fraction of the flow into all pores is round-off.
#define ROUND_OFF 1e-9

// The solid's velocity counts as tangential up to this mean square of its normal part, relative to
// its own. The error of the normals stays below it.
#define MOST_NORMAL_PART 0.04

// Two surfaces bound a sheet if the cosine between their normals is below the first. It is too thin
// below the second, in cells, which lets a wall of exactly one cell pass.
#define OPPOSITE_NORMALS (-0.98)
#define LEAST_THICKNESS 0.95

// 1 / the golden ratio, and the fraction of an interval at which golden-section search samples it.
#define GOLDEN 0.6180339887498949
#define GOLDEN_SECTION 0.382

// The steps of that search, and the times at which velocities that vary are checked.
enum { SEARCH_STEPS = 16, SAMPLED_TIMES = 12 };

// The given flow into one pore: the sum over its faces, and the sum of the absolute values.
typedef struct {
  PetscReal net, gross;
} Inflow;

static void AddInflow(const Solid *solid, const PetscInt at[3], PetscInt side, PetscReal t,
                      Inflow *inflows) {
  const Grid *grid = solid->grid;
  const PetscInt c = side / 2, end = side % 2;
  PetscInt face[3] = {at[0], at[1], at[2]};
  face[c] += end;
  const SolidPoint point = SolidAtFace(solid, c, face);
  const PetscBool is_inlet =
      at[c] == end * (grid->cells[c] - 1) && grid->boundary[c][end] == BOUNDARY_VELOCITY;
  const PetscReal given = is_inlet ? GivenFlux(solid, c, face, t) : 0;
  const PetscReal flow =
      (given + (point.distance > 0 ? 0 : SolidVelocity(solid, c, &point, point.distance, t))) *
      SideArea(grid, at, c, end);
  Inflow *inflow = &inflows[(PetscInt)solid->pores.label[GridOffset(grid, at)]];
  inflow->net += end ? -flow : flow;
  inflow->gross += fabs(flow);
}

static void AddInflowsOfCell(const Solid *solid, const PetscInt at[3], PetscReal t,
                             Inflow *inflows) {
  const Grid *grid = solid->grid;
  const PetscInt n = GridOffset(grid, at);
  for (PetscInt side = 0; side < 2 * grid->dim && solid->pores.label[n] >= 0; side++)
    if (at[side / 2] == side % 2 * (grid->cells[side / 2] - 1) ||
        (SolidMoves(solid) && solid->distance[n] < grid->h_max))
      AddInflow(solid, at, side, t, inflows);
}

// Collective. Names the cell of a pore through which the most is given.
static PetscErrorCode LocateInflow(const Solid *solid, PetscInt pore, PetscReal t, Inflow *inflows,
                                   Line *place) {
  const Grid *grid = solid->grid;
  PetscReal x[3] = {0, 0, 0}, most = -1;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned) {
    if (solid->pores.label[GridOffset(grid, at)] != (PetscReal)pore) continue;
    inflows[pore] = (Inflow){0, 0};
    AddInflowsOfCell(solid, at, t, inflows);
    if (fabs(inflows[pore].net) <= most) continue;
    most = fabs(inflows[pore].net);
    GridPosition(grid, CENTRE, at, x);
  }
  struct {
    double value;
    int rank;
  } best = {most, 0};
  PetscCallMPI(MPI_Comm_rank(grid->comm, &best.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, grid->comm));
  PetscCallMPI(MPI_Bcast(x, 3, MPIU_REAL, best.rank, grid->comm));
  for (PetscInt d = 0; d < grid->dim; d++)
    LineAppend(place, "%s%c = %.3g", d ? ", " : "", "xyz"[d], (double)x[d]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// An incompressible fluid can take no net inflow into a closed pore.
static PetscErrorCode CheckMassBalance(const Solid *solid, PetscReal t, WarningSink warnings) {
  const Grid *grid = solid->grid;
  const Pores *pores = &solid->pores;
  Inflow *inflows, worst = {0, 1};
  PetscReal total = 0;
  PetscInt pore = 0;
  Line place = {""};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(pores->count, &inflows));
  FOR_EACH_NODE (at, grid->owned) AddInflowsOfCell(solid, at, t, inflows);
  PetscCall(GridReduce(grid, MPI_SUM, 2 * pores->count, (PetscReal *)inflows));
  for (PetscInt p = 0; p < pores->count; p++) total += inflows[p].gross;
  for (PetscInt p = 0; p < pores->count; p++)
    if (pores->closed[p] && fabs(inflows[p].net) > ROUND_OFF * total &&
        fabs(inflows[p].net) * worst.gross > fabs(worst.net) * inflows[p].gross) {
      worst = inflows[p];
      pore = p;
    }
  if (fabs(worst.net) > REFUSED_IMBALANCE * worst.gross)
    PetscCall(LocateInflow(solid, pore, t, inflows, &place));
  PetscCall(PetscFree(inflows));
  PetscCheck(fabs(worst.net) <= REFUSED_IMBALANCE * worst.gross, grid->comm, PETSC_ERR_USER_INPUT,
             "-solid: the given velocities feed a net inflow of %.3g at t = %g into a pore with no "
             "way out, near %s; "
             "open a path to an outflow or pressure face, at least two cells wide, or balance them",
             (double)worst.net, (double)t, place.text);
  if (fabs(worst.net) > WARNED_IMBALANCE * worst.gross)
    PetscCall(
        warnings.tell(warnings.context,
                      "-solid: the given velocities do not quite balance in a closed pore, so the "
                      "rest is spread over it as a source; balance them, or use more -cells"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Whether the formula is negative anywhere within a cell of x along axis d, by golden-section
// search. If so, moves x there.
static PetscBool HasNegativeMinimum(const Surface *shape, PetscInt d, PetscReal x[3]) {
  const PetscReal centre = x[d], h = shape->grid->h[d];
  PetscReal end[2] = {-h, h}, best = 0, least = SurfaceValue(shape, x);
  for (PetscInt step = 0; step < SEARCH_STEPS && least >= 0; step++) {
    const PetscInt wider = end[1] - best > best - end[0];
    const PetscReal trial = best + GOLDEN_SECTION * (end[wider] - best);
    x[d] = centre + trial;
    const PetscReal value = SurfaceValue(shape, x);
    end[value < least ? 1 - wider : wider] = value < least ? best : trial;
    if (value < least) best = trial;
    least = PetscMin(least, value);
  }
  return least < 0;
}

// Whether the solid at x is a sheet: it ends on both sides within a cell along axis d, in surfaces
// that have opposite normals and are less than a cell apart.
static PetscBool IsSheet(const Surface *shape, PetscInt d, const PetscReal x[3]) {
  const PetscReal h = shape->grid->h[d];
  PetscReal normal[2][3], length = 0;
  for (PetscInt end = 0; end < 2; end++) {
    PetscReal y[3] = {x[0], x[1], x[2]};
    const PetscReal share = SurfaceRoot(shape, x, d, end ? h : -h);
    if (share == 1) return PETSC_FALSE;
    y[d] += end ? share * h : -share * h;
    UnitNormal(SurfaceDerivatives(shape, y).gradient, d, end ? 1 : -1, normal[end]);
    length += share;
  }
  return Dot(normal[0], normal[1]) < OPPOSITE_NORMALS &&
         length * fabs(normal[0][d]) < LEAST_THICKNESS;
}

// A sheet may lie between all the nodes. It then shows as a sharp valley in the formula.
static PetscBool IsThin(const Solid *solid, const PetscInt at[3], PetscReal x[3]) {
  const Grid *grid = solid->shape.grid;
  const PetscReal *f = solid->shape.samples + GridOffset(grid, at);
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal before = f[-grid->stride[d]], after = f[grid->stride[d]];
    if (*f > PetscMin(before, after) || PetscMin(before, after) < 0 ||
        2 * *f >= PetscMax(before, after))
      continue;
    GridPosition(grid, CENTRE, at, x);
    if (HasNegativeMinimum(&solid->shape, d, x) && IsSheet(&solid->shape, d, x)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode CheckThickness(const Solid *solid, WarningSink warnings) {
  const Grid *grid = solid->grid;
  PetscReal x[3], first = INFINITY, where[3] = {-INFINITY, -INFINITY, -INFINITY};

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned)
    if (isinf(first) && IsThin(solid, at, x)) {
      first = ((PetscReal)at[2] * grid->cells[1] + at[1]) * grid->cells[0] + at[0];
      PetscCall(PetscArraycpy(where, x, 3));
    }
  PetscReal least = first;
  PetscCall(GridReduce(grid, MPI_MIN, 1, &least));
  for (PetscInt d = 0; d < 3 && first != least; d++) where[d] = -INFINITY;
  PetscCall(GridReduce(grid, MPI_MAX, 3, where));
  if (isinf(least)) PetscFunctionReturn(PETSC_SUCCESS);
  Line line = {"-solid: has a wall or part thinner than a cell near"};
  for (PetscInt d = 0; d < grid->dim; d++)
    LineAppend(&line, " %c = %.3g,", "xyz"[d], (double)where[d]);
  LineAppend(&line, " so fluid may leak through it; use more -cells, or thicken it");
  PetscCall(warnings.tell(warnings.context, line.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Compares the mean squares, over the surface, of the solid's velocity and of its normal part.
static PetscErrorCode CheckTangency(const Walls *walls, PetscReal t, WarningSink warnings) {
  const WallLinks *links = &walls->links;
  PetscReal squares[2] = {0, 0};

  PetscFunctionBeginUser;
  for (const WallLink *link = links->item; link < links->item + links->solids; link++) {
    PetscReal u[3] = {0, 0, 0};
    PetscInt at[3];
    GridIndices(walls->grid, link->node, at);
    const SolidPoint point = SolidAtFace(walls->solid, link->component, at);
    for (PetscInt c = 0; c < walls->grid->dim; c++)
      u[c] = SolidVelocity(walls->solid, c, &point, 0, t);
    squares[0] += Dot(u, u);
    squares[1] += PetscSqr(Dot(u, point.normal));
  }
  PetscCall(GridReduce(walls->grid, MPI_SUM, 2, squares));
  if (squares[1] > MOST_NORMAL_PART * squares[0])
    PetscCall(warnings.tell(warnings.context,
                            "-solid_u, -solid_v or -solid_w crosses the solid's surface; a solid "
                            "keeps its place, so fluid is blown and sucked through it there"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The sampled times are multiples of the golden ratio, which cannot all be zeros of a periodic
// flow.
PetscErrorCode CheckSolid(const Walls *walls, WarningSink warnings) {
  const Case *problem = walls->problem;
  const PetscInt times = CaseVariesInTime(problem) && !problem->steady ? SAMPLED_TIMES : 1;

  PetscFunctionBeginUser;
  if (!walls->solid) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < times; i++) {
    const PetscReal t = PetscFmodReal(GOLDEN * (PetscReal)i, 1) * CaseDuration(problem);
    if (walls->solid->pores.closed_count > 0)
      PetscCall(CheckMassBalance(walls->solid, t, warnings));
    if (SolidMoves(walls->solid) && i < 2) PetscCall(CheckTangency(walls, t, warnings));
  }
  PetscCall(CheckThickness(walls->solid, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
