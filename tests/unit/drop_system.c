#include "drop_system.h"
#include "grid/boundary.h"
#include "grid/split.h"
#include "harness.h"
#include "solver/operator.h"

PetscReal Noise(PetscInt seed, PetscInt64 index) {
  uint64_t bits =
      ((uint64_t)index + 1) * 0x9E3779B97F4A7C15U + (uint64_t)seed * 0xD1B54A32D192ED03U;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return (PetscReal)(bits >> 11) / 0x1p52 - 1;
}

static PetscReal NodeNoise(PetscInt seed, const PetscInt at[3]) {
  return Noise(seed, ((PetscInt64)at[2] * 4099 + at[1]) * 4099 + at[0]);
}

static PetscReal SpeedUnit(const DropSpec *spec) {
  return spec->length_unit / spec->time_unit;
}

static PetscReal ViscosityUnit(const DropSpec *spec) {
  return spec->mass_unit / (spec->length_unit * spec->time_unit);
}

// Negative in the drop, an ellipsoid off the centre of the box. The point is half a cell before the
// node along axis `back`, if that is an axis.
static PetscReal Level(const Grid *grid, Location l, const PetscInt at[3], PetscInt back) {
  PetscReal squares = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal s = (at[d] + 0.5 * ((l != d) - (back == d))) / grid->cells[d];
    squares += PetscSqr(s - PetscFloorReal(s) - 0.4513);
  }
  return PetscSqrtReal(squares) - 0.2917;
}

static PetscReal *Property(const Grid *grid, Location l, PetscInt back, PetscReal inside,
                           PetscReal unit) {
  PetscReal *field;
  assert_ok(FieldCreate(grid, &field));
  FOR_EACH_NODE (at, grid->padded)
    field[GridOffset(grid, at)] = unit * (Level(grid, l, at, back) < 0 ? inside : 1);
  return field;
}

static void CreateGrid(DropSystem *drop) {
  const DropSpec *spec = &drop->spec;
  const char *initials = "wsvop"; // in the order of BoundaryType
  const PetscReal h = spec->length_unit / PetscMax(spec->cells[0], spec->cells[1]);
  Case problem = {.dim = spec->cells[2] ? 3 : 2, .axisymmetric = spec->axisymmetric};
  for (PetscInt d = 0; d < 3; d++) {
    problem.cells[d] = PetscMax(spec->cells[d], 1);
    problem.axis[d] = (Axis){.count = problem.cells[d], .end = problem.cells[d]};
    problem.upper[d] = d < problem.dim ? h * spec->cells[d] * (d == 1 ? spec->aspect : 1) : 1;
    problem.core[d][1] = problem.upper[d];
    for (PetscInt s = 0; s < 2 && d < problem.dim; s++)
      problem.boundary[d][s].type = strchr(initials, spec->sides[2 * d + s]) - initials;
  }
  assert_ok(GridCreate(PETSC_COMM_WORLD, &problem, &drop->grid));
}

static void CopyViscosity(const void *context, PetscInt c, PetscInt d, PetscReal *field) {
  const DropSystem *drop = context;
  assert_ok(PetscArraycpy(field, drop->viscosity[c][d], drop->grid.size));
}

static void CreateCoefficients(DropSystem *drop) {
  const DropSpec *spec = &drop->spec;
  const Grid *grid = &drop->grid;
  const PetscReal mu = ViscosityUnit(spec);
  const PetscReal rho = spec->mass_unit / PetscPowRealInt(spec->length_unit, 3);
  Coefficients *coefficients = &drop->coefficients;
  coefficients->inertia = spec->inertia / spec->time_unit;
  coefficients->most_viscosity = mu * PetscMax(spec->viscosity, 1);
  coefficients->viscosity = CopyViscosity;
  coefficients->context = drop;
  for (PetscInt c = 0; c < grid->dim; c++) {
    coefficients->density[c] = Property(grid, c, -1, spec->density, rho);
    for (Location d = 0; d < LOCATIONS; d++)
      drop->viscosity[c][d] = Property(grid, c, d, spec->viscosity, mu);
  }
}

// Fills the padding, with values of no pattern on the `velocity` sides.
static void Fill(const DropSystem *drop, PetscReal *const x[LOCATIONS]) {
  const Grid *grid = &drop->grid;
  assert_ok(FillPressure(grid, x[CENTRE]));
  for (PetscInt c = 0; c < grid->dim; c++) {
    assert_ok(FillVelocity(grid, NULL, 0, c, x[c]));
    FOR_EACH_NODE (at, grid->padded)
      for (PetscInt d = 0; d < grid->dim; d++)
        for (PetscInt s = 0; s < 2; s++)
          if (grid->boundary[d][s] == BOUNDARY_VELOCITY &&
              at[d] == (s ? grid->cells[d] : -(c != d)))
            x[c][GridOffset(grid, at)] += SpeedUnit(&drop->spec) * Noise(c, 2 * d + s);
  }
}

static PetscReal Radius(const Grid *grid, Location l, PetscInt i) {
  return GridMetric(grid, GridCoordinate(grid, l, 0, i));
}

static PetscReal MomentumRow(const DropSystem *drop, PetscInt c, const PetscInt at[3]) {
  const Grid *grid = &drop->grid;
  const Coefficients *coefficients = &drop->coefficients;
  const PetscInt i = GridOffset(grid, at);
  const PetscReal *u = drop->exact[c], *p = drop->exact[CENTRE], r = Radius(grid, c, at[0]);
  PetscReal row = coefficients->inertia * coefficients->density[c][i] * u[i] +
                  (p[i] - p[i - grid->stride[c]]) / grid->h[c];
  if (grid->axisymmetric && c == 0) row += drop->viscosity[0][CENTRE][i] * u[i] / (r * r);
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt s = 0; s < 2; s++) {
      // The edge past an outflow face mirrors the one before it.
      const PetscBool mirror = d == c && !GridIsPeriodic(grid, d) && at[d] == s * grid->cells[d];
      const PetscInt side = mirror ? 1 - s : s, next = i + (2 * side - 1) * grid->stride[d];
      const PetscReal edge = d ? r : (r + Radius(grid, c, at[0] + 2 * side - 1)) / 2;
      row += edge / r * drop->viscosity[c][d][PetscMax(i, next)] * (u[i] - u[next]) /
             PetscSqr(grid->h[d]);
    }
  return row;
}

static PetscReal ContinuityRow(const DropSystem *drop, const PetscInt at[3]) {
  const Grid *grid = &drop->grid;
  const PetscInt i = GridOffset(grid, at);
  PetscReal row = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    row -= (Radius(grid, d, at[0] + (d == 0)) * drop->exact[d][i + grid->stride[d]] -
            Radius(grid, d, at[0]) * drop->exact[d][i]) /
           grid->h[d];
  return row / Radius(grid, CENTRE, at[0]);
}

// The first entries, one for each extra, put a shear stress on faces at the interface. The rest
// are the sources of all the continuity rows.
static PetscErrorCode Apply(void *context, PetscBool with_sources, PetscReal *const u[3],
                            const PetscReal *extra, PetscReal *rows, PetscReal *extra_values) {
  const DropSystem *drop = context;
  const Grid *grid = &drop->grid;
  const PetscReal mu = ViscosityUnit(&drop->spec) * PetscMin(drop->spec.viscosity, 1);
  for (PetscInt e = 0; e < drop->correction.rows; e++) {
    rows[e] = with_sources ? drop->source.item[e] : 0;
    if (e >= drop->correction.extras) continue;
    const PetscInt c = drop->location.item[e], i = drop->node.item[e];
    const PetscInt across = grid->stride[(c + 1) % grid->dim];
    extra_values[e] = 0.25 * (u[c][i + across] - u[c][i - across]) + 0.2 * extra[e];
    rows[e] += mu / PetscSqr(grid->h_max) * extra[e];
  }
  return PETSC_SUCCESS;
}

static void AddEntry(DropSystem *drop, Location l, const PetscInt at[3], PetscReal source) {
  assert_ok(ListAppend(drop->location));
  assert_ok(ListAppend(drop->node));
  assert_ok(ListAppend(drop->source));
  ListLast(drop->location) = l;
  ListLast(drop->node) = GridOffset(&drop->grid, at);
  ListLast(drop->source) = source;
}

static void CreateEquations(DropSystem *drop) {
  const Grid *grid = &drop->grid;
  const PetscReal band = 1.0 / PetscMax(grid->cells[0], grid->cells[1]);
  PetscReal *rows, *next;
  for (PetscInt c = 0; c < grid->dim; c++) {
    assert_ok(FieldCreate(grid, &drop->b[c]));
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      drop->b[c][GridOffset(grid, at)] = MomentumRow(drop, c, at);
      if (PetscAbsReal(Level(grid, c, at, -1)) < band) AddEntry(drop, c, at, 0);
    }
  }
  const PetscInt extras = drop->node.count;
  FOR_EACH_NODE (at, grid->owned) AddEntry(drop, CENTRE, at, ContinuityRow(drop, at));
  drop->correction = (Correction){
      drop->node.count, drop->location.item, drop->node.item, extras, Apply, NULL, drop};

  assert_ok(PetscCalloc1(extras, &drop->extra));
  assert_ok(PetscCalloc2(drop->node.count, &rows, extras, &next));
  DropGuess(drop, 1);
  assert_ok(Apply(drop, PETSC_FALSE, drop->exact, drop->extra, rows, next));
  for (PetscInt e = 0; e < extras; e++)
    drop->b[drop->location.item[e]][drop->node.item[e]] -= rows[e];
  assert_ok(PetscFree2(rows, next));
}

// Waves with some noise; the pressure is as large as the lighter fluid's stresses.
static void CreateSolution(DropSystem *drop) {
  const DropSpec *spec = &drop->spec;
  const Grid *grid = &drop->grid;
  const PetscReal stress =
      PetscMin(spec->viscosity, 1) + spec->inertia * PetscMin(spec->density, 1);
  FOR_EACH_BLOCK (l, grid->dim) {
    const PetscReal size =
        l == CENTRE ? stress * ViscosityUnit(spec) / spec->time_unit : SpeedUnit(spec);
    assert_ok(FieldCreate(grid, &drop->exact[l]));
    assert_ok(FieldCreate(grid, &drop->x[l]));
    FOR_EACH_NODE (at, grid->unknowns[l]) {
      PetscReal wave = 1;
      for (PetscInt d = 0; d < grid->dim; d++)
        wave *= PetscSinReal(2 * PETSC_PI * (at[d] + 0.3) / grid->cells[d] + l);
      drop->exact[l][GridOffset(grid, at)] = size * (wave + 0.01 * NodeNoise(l, at));
    }
  }
  Fill(drop, drop->exact);
}

PetscBool DropFits(const DropSpec *spec) {
  PetscMPIInt ranks;
  assert_int_equal(MPI_Comm_size(PETSC_COMM_WORLD, &ranks), MPI_SUCCESS);
  const PetscInt longest = PetscMax(PetscMax(spec->cells[0], spec->cells[1]), spec->cells[2]);
  return ranks == 1 || longest >= ranks * MIN_CELLS_PER_RANK;
}

void DropCreate(const DropSpec *spec, DropSystem *drop) {
  *drop = (DropSystem){.spec = *spec};
  PetscReal *defaults[] = {&drop->spec.aspect, &drop->spec.length_unit, &drop->spec.time_unit,
                           &drop->spec.mass_unit};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(defaults); i++)
    if (*defaults[i] == 0) *defaults[i] = 1;
  CreateGrid(drop);
  CreateCoefficients(drop);
  CreateSolution(drop);
  CreateEquations(drop);
  DropGuess(drop, 0);
}

void DropDestroy(DropSystem *drop) {
  assert_ok(PetscFree(drop->location.item) || PetscFree(drop->node.item));
  assert_ok(PetscFree(drop->source.item) || PetscFree(drop->extra));
  assert_ok(GridDestroy(&drop->grid));
}

void DropGuess(DropSystem *drop, PetscReal multiple) {
  const Grid *grid = &drop->grid;
  PetscReal *rows, *next;
  FOR_EACH_BLOCK (l, grid->dim)
    for (PetscInt i = 0; i < grid->size; i++) drop->x[l][i] = multiple * drop->exact[l][i];
  Fill(drop, drop->x);
  assert_ok(PetscMalloc2(drop->correction.rows, &rows, drop->correction.extras, &next));
  assert_ok(PetscArrayzero(drop->extra, drop->correction.extras));
  assert_ok(Apply(drop, PETSC_FALSE, drop->x, drop->extra, rows, next));
  for (PetscInt e = 0; e < drop->correction.extras; e++) drop->extra[e] = next[e] / (1 - 0.2);
  assert_ok(PetscFree2(rows, next));
}

DropSolver DropSolverCreate(const DropSystem *drop, SolverPreset preset, const char *options) {
  DropSolver solver;
  assert_ok(PetscOptionsCreate(&solver.options));
  assert_ok(PetscOptionsInsertString(solver.options, options));
  assert_ok(SaddleCreate(&drop->grid, preset, solver.options, NULL, &solver.saddle));
  return solver;
}

void DropSolverDestroy(DropSolver *solver) {
  assert_ok(SaddleDestroy(&solver->saddle));
  assert_ok(PetscOptionsDestroy(&solver->options));
}

SolveReport DropSolve(DropSystem *drop, const DropSolver *solver, PetscReal rtol) {
  SolveReport report;
  assert_ok(SaddleSolve(solver->saddle, &drop->coefficients, &drop->correction, drop->b,
                        (Tolerance){.reduction = rtol, .bound = INFINITY}, drop->x, drop->extra,
                        &report));
  return report;
}

PetscReal DropError(const DropSystem *drop, Location l, PetscBool up_to_constant) {
  const Grid *grid = &drop->grid;
  PetscReal most[3] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL, 0}; // of error, -error and the solution
  FOR_EACH_NODE (at, grid->unknowns[l]) {
    const PetscInt i = GridOffset(grid, at);
    const PetscReal error = drop->x[l][i] - drop->exact[l][i];
    most[0] = PetscIsNanReal(error) ? INFINITY : PetscMax(most[0], error);
    most[1] = PetscMax(most[1], -error);
    most[2] = PetscMax(most[2], PetscAbsReal(drop->exact[l][i]));
  }
  assert_ok(GridReduce(grid, MPI_MAX, 3, most));
  if (most[2] == 0) return 0;
  return (up_to_constant ? most[0] + most[1] : PetscMax(most[0], most[1])) / most[2];
}
