#include "jump/extension.h"
#include "grid/boundary.h"

// The sweeps are Jacobi's and their number is fixed, so that the result is linear in u and the same
// on any number of ranks. Each carries the values one cell further, and roughly halves the error
// behind that front. The jumps need NEAR_CELLS around the interface, and the level set its whole
// band.
enum { NEAR_CELLS = 3, NEAR_SWEEPS = 10, BAND_SWEEPS = 24 };

// Keeps the ends of a range of |phi| away from values that many nodes share, where round-off would
// decide: a whole number of cells, and the cap of the narrow band.
#define RANGE_MARGIN 0.01

// A floor on the distance from a node to a cut, as a fraction of the edge.
#define LEAST_FRACTION 1e-12

PetscErrorCode ExtensionDestroy(Extension *extension) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < 3; c++) PetscCall(PetscFree(extension->equations[c].item));
  PetscCall(PetscFree(extension->work.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Upwind UpwindAt(const Grid *grid, const PetscReal *phi, PetscInt c, const PetscInt at[3]) {
  const PetscInt node = GridOffset(grid, at);
  Upwind upwind = {node, {node, node, node}, {-1, -1, -1}, {0, 0, 0}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal rise = phi[node + grid->stride[d]] - phi[node - grid->stride[d]];
    const PetscInt step = (rise > 0) == (phi[node] < 0) ? 1 : -1;
    PetscInt next[3] = {at[0], at[1], at[2]};
    next[d] += step;
    if (GridIsGhost(grid, c, next)) continue;
    upwind.neighbour[d] = node + step * grid->stride[d];
    upwind.weight[d] = PetscAbsReal(rise) / PetscSqr(grid->h[d]);
  }
  return upwind;
}

// Adds an equation for each node of component c with from <= |phi| < to.
static PetscErrorCode AddEquations(const LevelSet *level_set, PetscInt c, PetscReal from,
                                   PetscReal to, PetscInt *equation_at, Extension *extension) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->unknowns[c]) {
    const PetscInt node = GridOffset(grid, at);
    const PetscReal distance = PetscAbsReal(level_set->face[c][node]);
    if (distance < from || distance >= to) continue;
    PetscCall(ListAppend(extension->equations[c]));
    ListLast(extension->equations[c]) = UpwindAt(grid, level_set->face[c], c, at);
    equation_at[node] = extension->equations[c].count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Subcell resolution: where the upwind edge is cut, the cut replaces the neighbour.
static void EndAtCuts(const Grid *grid, const CutList *cuts, PetscInt c,
                      const PetscInt *equation_at, Upwind *equations) {
  for (PetscInt n = cuts->first[c]; n < cuts->first[c + 1]; n++) {
    const Cut *cut = &cuts->item[n];
    const PetscInt d = cut->axis, ends[2] = {cut->node, cut->node + grid->stride[d]};
    for (PetscInt end = 0; end < 2; end++) {
      if (!equation_at[ends[end]]) continue;
      Upwind *upwind = &equations[equation_at[ends[end]] - 1];
      if (upwind->neighbour[d] != ends[1 - end]) continue;
      upwind->cut[d] = n;
      upwind->weight[d] /= PetscMax(end ? 1 - cut->theta : cut->theta, LEAST_FRACTION);
    }
  }
}

PetscErrorCode ExtensionBuild(const LevelSet *level_set, const CutList *cuts,
                              Extension *extension) {
  const Grid *grid = level_set->grid;
  const PetscReal near = (NEAR_CELLS + RANGE_MARGIN) * grid->h_max;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscInt *equation_at; // for each node: 1 + the index of its equation, or 0
    if (!extension->velocity[c]) PetscCall(FieldCreate(grid, &extension->velocity[c]));
    PetscCall(PetscCalloc1(grid->size, &equation_at));
    extension->equations[c].count = 0;
    PetscCall(AddEquations(level_set, c, 0, near, equation_at, extension));
    extension->near[c] = extension->equations[c].count;
    PetscCall(AddEquations(level_set, c, near, (1 - RANGE_MARGIN) * level_set->cap, equation_at,
                           extension));
    EndAtCuts(grid, cuts, c, equation_at, extension->equations[c].item);
    PetscCall(PetscFree(equation_at));
    for (PetscInt n = 0; n < extension->equations[c].count; n++) {
      PetscReal *weight = extension->equations[c].item[n].weight;
      const PetscReal sum = weight[0] + weight[1] + weight[2];
      for (PetscInt d = 0; d < 3 && sum > 0; d++) weight[d] /= sum;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The velocity at a cut if mu du/dx were continuous: u_a + theta mu^ (u_b - u_a) / mu_a.
static PetscReal MeanOnEdge(const Jump *jump, const Cut *cut, const PetscReal *u) {
  const EdgeViscosity mu = ViscosityOfEdge(jump, cut);
  const PetscReal a = u[cut->node], b = u[cut->node + jump->grid->stride[cut->axis]];
  return a + cut->theta * mu.effective / mu.a * (b - a);
}

// The sweeps work on the extension less u, which is zero where they do not reach.
static PetscErrorCode Sweep(const Grid *grid, const Upwind *equations, PetscInt count,
                            const PetscReal *source, PetscReal *next, PetscReal *excess) {
  for (PetscInt n = 0; n < count; n++) {
    const Upwind *upwind = &equations[n];
    next[n] = source[n];
    for (PetscInt d = 0; d < grid->dim; d++)
      if (upwind->cut[d] < 0) next[n] += upwind->weight[d] * excess[upwind->neighbour[d]];
  }
  for (PetscInt n = 0; n < count; n++) excess[equations[n].node] = next[n];
  return HaloExchange(grid->halo, excess);
}

PetscErrorCode ExtensionSolve(const Jump *jump, PetscReal *const u[3], const PetscReal *jump_part,
                              PetscBool whole_band, Extension *extension) {
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscInt count = whole_band ? extension->equations[c].count : extension->near[c];
    const Upwind *equations = extension->equations[c].item;
    PetscReal *result = extension->velocity[c];
    PetscCall(ListReserve(extension->work, 2 * count));
    PetscReal *source = extension->work.item;
    for (PetscInt n = 0; n < count; n++) {
      source[n] = 0;
      for (PetscInt d = 0; d < grid->dim; d++) {
        const PetscInt cut = equations[n].cut[d];
        const PetscReal value =
            cut < 0 ? u[c][equations[n].neighbour[d]]
                    : MeanOnEdge(jump, &jump->cuts.item[cut], u[c]) + jump_part[cut];
        source[n] += equations[n].weight[d] * (value - u[c][equations[n].node]);
      }
    }
    PetscCall(PetscArrayzero(result, grid->size));
    for (PetscInt sweep = 0; sweep < (whole_band ? BAND_SWEEPS : NEAR_SWEEPS); sweep++)
      PetscCall(Sweep(grid, equations, count, source, source + count, result));
    PetscCall(FillMirrored(grid, c, result));
    for (PetscInt n = 0; n < grid->size; n++) result[n] += u[c][n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Central differences at the two nodes of the edge, interpolated to the cut. They span one cell
// where the component's nodes are staggered against the edge's, and else two.
void ExtensionAt(const Grid *grid, const Extension *extension, const Cut *cut, Quad gradient[3],
                 PetscReal *radial) {
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscReal s[3] = {cut->s[0], cut->s[1], cut->s[2]};
    s[c] += 0.5;
    if (c == 0) *radial = InterpolateLinear(grid, extension->velocity[c], s);
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscReal centre = s[d], half = (d == c) == (d == cut->location) ? 1 : 0.5;
      s[d] = centre + half;
      const PetscReal after = InterpolateLinear(grid, extension->velocity[c], s);
      s[d] = centre - half;
      const PetscReal before = InterpolateLinear(grid, extension->velocity[c], s);
      s[d] = centre;
      gradient[d][c] = (after - before) / (2 * half * grid->h[d]);
    }
  }
}
