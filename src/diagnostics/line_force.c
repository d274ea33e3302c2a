// The force of the contact lines, as a surface integral. Let the test function chi be 1 on a wall,
// and 0 on all other walls and from about three cells away. By the surface divergence theorem, the
// lines pull that wall with the integral over the interface of
//
//   chi (beta kappa n - grad_s beta) - beta (I - n n) grad chi
//
// That needs no contact angle, and balances the discrete pressure jump.
#include "diagnostics/line_force.h"
#include "grid/metric.h"

// In cells: chi falls from 1 at a height of one cell to 0 at this height.
#define REACH 3.2

// Floors on two divisors: a height in cells, and a component of the unit normal.
#define LEAST_HEIGHT 0.01
#define LEAST_COMPONENT 0.01

// In cells: bounds on the step of the finite differences of chi.
#define SHORTEST_STEP 1e-4
#define LONGEST_STEP 2.0

// A wall has a contact line if a cut lies below this height in cells: the first layer of cell
// centres on a side of the box, and its greatest height on the solid.
#define SIDE_LINE_HEIGHT 0.501
#define SOLID_LINE_HEIGHT 1.0

// A cut's height above each wall in cells, and the gradient of that height.
typedef struct {
  PetscReal height[WALLS], gradient[WALLS][3];
} Heights;

static void SetHeight(const LevelSet *level_set, PetscInt wall, const Cut *cut, Heights *heights) {
  const Grid *grid = level_set->grid;
  const PetscInt d = wall / 2;
  Wall near;
  heights->height[wall] = 2 * SOLID_DEPTH;
  if (wall == SOLID_WALL) {
    if (!SolidNear(level_set->walls, cut->s, SOLID_DEPTH, PETSC_TRUE, &near)) return;
    heights->height[wall] = near.distance / near.cell;
    for (PetscInt e = 0; e < 3; e++) heights->gradient[wall][e] = near.normal[e] / near.cell;
  } else if (d < grid->dim && !GridIsPeriodic(grid, d) && !(wall == 0 && grid->axisymmetric)) {
    heights->height[wall] =
        wall % 2 ? (PetscReal)grid->cells[d] - 0.5 - cut->s[d] : cut->s[d] + 0.5;
    heights->gradient[wall][d] = (wall % 2 ? -1 : 1) / grid->h[d];
  }
}

// The profile of chi. Its slope is a squared sine, so it has two continuous derivatives.
static PetscReal Falloff(PetscReal height) {
  const PetscReal s = PetscClipInterval((height - 1) / (REACH - 1), 0, 1);
  return s < 1 ? 1 - s + sin(2 * PETSC_PI * s) / (2 * PETSC_PI) : 0;
}

// In a corner, chi changes from one wall's to the other's with the ratio of the two heights.
static PetscReal Chi(PetscInt wall, const PetscReal height[WALLS]) {
  const PetscReal own = PetscMax(height[wall], LEAST_HEIGHT);
  PetscReal chi = Falloff(own);
  for (PetscInt other = 0; other < WALLS; other++)
    if (other != wall && height[other] < SOLID_DEPTH)
      chi *= 1 - Falloff(height[other]) *
                     (1 - SmoothStepDown(own / (own + PetscMax(height[other], 0)), 0, 1));
  return chi;
}

// The change of a height from a cut to the next cut on an edge of the same axis.
static PetscReal HeightStep(const Grid *grid, const Cut *cut, const PetscReal gradient[3]) {
  const PetscReal *n = cut->geometry.normal;
  const PetscReal along = copysign(PetscMax(fabs(n[cut->axis]), LEAST_COMPONENT), n[cut->axis]);
  PetscReal step = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    step = PetscMax(step, fabs(gradient[d] - gradient[cut->axis] * n[d] / along) * grid->h[d]);
  return PetscClipInterval(step, SHORTEST_STEP, LONGEST_STEP);
}

// The finite differences span that step, so that their sum over a row of cuts telescopes.
static void ChiGradient(const Grid *grid, const Cut *cut, PetscInt wall, const Heights *heights,
                        PetscReal gradient[3]) {
  for (PetscInt other = 0; other < WALLS; other++) {
    if (heights->height[other] >= SOLID_DEPTH) continue;
    const PetscReal step = 0.5 * HeightStep(grid, cut, heights->gradient[other]);
    Heights above = *heights, below = *heights;
    above.height[other] += step;
    below.height[other] -= step;
    const PetscReal slope = (Chi(wall, above.height) - Chi(wall, below.height)) / (2 * step);
    for (PetscInt d = 0; d < 3; d++) gradient[d] += slope * heights->gradient[other][d];
  }
}

// The traction without the given -interface_force.
static void CapillaryTraction(const LevelSet *level_set, const Cut *cut, const Traction *whole,
                              PetscReal t, PetscReal traction[3]) {
  const PetscReal *n = cut->geometry.normal;
  PetscReal x[3] = {cut->x[0], cut->x[1], cut->x[2]};
  GridConfine(level_set->grid, x);
  for (PetscInt d = 0; d < level_set->grid->dim; d++)
    traction[d] = whole->vector[d] - FormulaTry(level_set->problem->interface_force[d], x, t, n);
}

// The quadrature gives the cuts on edges of axis a the fraction n_a^4 / sum n^4 of the interface.
// The pressure jump acts on their faces, as in the solve, and on the volume between a face and its
// cut.
static void AddCut(const Grid *grid, const Cut *cut, const PetscReal traction[3], PetscReal tension,
                   PetscReal chi, const PetscReal gradient[3], PetscReal force[3]) {
  const PetscInt a = cut->axis;
  const PetscReal *n = cut->geometry.normal, squares[3] = {n[0] * n[0], n[1] * n[1], n[2] * n[2]};
  const PetscReal area_factor = fabs(n[a]) * squares[a] / Dot(squares, squares);
  const PetscReal area = area_factor * PlainVolume(grid, CENTRE, cut->at) / grid->h[a] *
                         Revolution(grid, cut->x[0]) * GridDepth(grid, CENTRE, cut->node);
  const PetscReal normal = Dot(traction, n), past_face = (cut->theta - 0.5) * grid->h[a];
  const PetscReal pressure_force =
      (cut->side == INSIDE ? 1 : -1) * normal * SideArea(grid, cut->at, a, 1);
  force[a] += pressure_force * (chi - past_face * gradient[a]);
  for (PetscInt d = 0; d < grid->dim; d++)
    force[d] += pressure_force * past_face * area_factor * fabs(n[a]) * gradient[d] +
                area * (chi * (traction[d] - normal * n[d]) -
                        tension * (gradient[d] - Dot(n, gradient) * n[d]));
}

// Without a contact line the integral is only quadrature error, so it is then set to zero.
PetscErrorCode MeasureLineForces(const Jump *jump, PetscReal t, PetscReal force[WALLS][3]) {
  const LevelSet *level_set = jump->level_set;
  PetscReal sums[WALLS][4] = {{0}};

  PetscFunctionBeginUser;
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    Heights heights = {0};
    if (cut->row[ROW_FACE] < 0) continue;
    for (PetscInt wall = 0; wall < WALLS; wall++) SetHeight(level_set, wall, cut, &heights);
    for (PetscInt wall = 0; wall < WALLS; wall++) {
      PetscReal gradient[3] = {0, 0, 0}, traction[3] = {0, 0, 0};
      if (heights.height[wall] >= SOLID_DEPTH) continue;
      ChiGradient(level_set->grid, cut, wall, &heights, gradient);
      CapillaryTraction(level_set, cut, &jump->tractions.item[n], t, traction);
      AddCut(level_set->grid, cut, traction, jump->tractions.item[n].tension,
             Chi(wall, heights.height), gradient, sums[wall]);
      sums[wall][3] +=
          heights.height[wall] < (wall == SOLID_WALL ? SOLID_LINE_HEIGHT : SIDE_LINE_HEIGHT);
    }
  }
  PetscCall(GridReduce(level_set->grid, MPI_SUM, WALLS * 4, &sums[0][0]));
  for (PetscInt wall = 0; wall < WALLS; wall++)
    for (PetscInt d = 0; d < 3; d++) force[wall][d] = sums[wall][3] > 0 ? sums[wall][d] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
