#include "grid/split.h"
#include "numerics/arithmetic.h"
#include "numerics/sum.h"
#include "text/line.h"

// Cell faces that ranks share, or infinity if the split leaves too few cells or is not the one
// asked for. Layers lie level and bubbles rise, so ranks side by side share the work at the
// interface, and ranks one above another do not. A level face therefore counts three times, which
// adds about a tenth to the halos.
static PetscReal SplitCost(const Case *problem, const PetscInt ranks[3]) {
  const PetscInt cells[3] = {problem->axis[0].count, problem->axis[1].count,
                             problem->axis[2].count};
  const PetscReal *g = problem->gravity_range.peak, g_squared = Dot(g, g);
  PetscReal cost = 0;
  for (PetscInt d = 0; d < 3; d++) {
    if (problem->ranks[d] > 0 && ranks[d] != problem->ranks[d]) return PETSC_MAX_REAL;
    if (ranks[d] > 1 && cells[d] / ranks[d] < MIN_CELLS_PER_RANK) return PETSC_MAX_REAL;
    const PetscReal weight = g_squared > 0 ? 1 + 2 * g[d] * g[d] / g_squared : 1;
    cost += weight * (PetscReal)(ranks[d] - 1) / (PetscReal)cells[d];
  }
  return cost;
}

static PetscErrorCode RefuseGivenRanks(MPI_Comm comm, const Case *problem, PetscMPIInt size) {
  Line given = {""};

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < problem->dim; d++)
    if (problem->ranks[d] > 0)
      LineAppend(&given, "%s-stag_ranks_%c %" PetscInt_FMT, *given.text ? " " : "", "xyz"[d],
                 problem -> ranks[d]);
  PetscCheck(
      !*given.text, comm, PETSC_ERR_USER_INPUT,
      "%s: the grid cannot be split so among %d rank%s. The counts along all axes must multiply "
      "to that, and each rank needs %d cells along a split axis",
      given.text, size, size == 1 ? "" : "s", MIN_CELLS_PER_RANK);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Among equal splits the first found wins, which keeps the rows along x long.
PetscErrorCode ChooseRanks(MPI_Comm comm, const Case *problem, PetscInt ranks[3]) {
  PetscMPIInt size;
  PetscReal least = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (PetscInt x = 1; x <= size; x++) {
    if (size % x) continue;
    for (PetscInt y = 1; y <= size / x; y++) {
      const PetscInt trial[3] = {x, y, size / x / y};
      if (size / x % y || SplitCost(problem, trial) >= least) continue;
      least = SplitCost(problem, trial);
      PetscCall(PetscArraycpy(ranks, trial, 3));
    }
  }
  if (least == PETSC_MAX_REAL) PetscCall(RefuseGivenRanks(comm, problem, size));
  PetscCheck(
      least < PETSC_MAX_REAL, comm, PETSC_ERR_USER_INPUT,
      "-cells: the grid cannot be split among %d ranks, as each needs %d cells along a split "
      "axis; use fewer ranks, a count with smaller factors, or more cells",
      size, MIN_CELLS_PER_RANK);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A point at which the interface crosses a line of cell centres costs about as much as the first
// number of cells, and one at which the surface of the solid does as the second.
#define INTERFACE_COST 40
#define SOLID_COST 4

// Even shares suit multigrid best. They are kept unless the busiest rank would then have this many
// times the mean work.
#define TOLERATED_IMBALANCE 1.1

// Whether the interface is likely to leave the layers across an axis in which it starts.
static PetscBool Travels(const Case *problem, PetscInt axis) {
  PetscBool travels = problem->gravity_range.peak[axis] != 0 || *problem->start_from;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    travels =
        travels || problem->fluid[side].force[axis] || problem->fluid[side].initial_velocity[axis];
  for (PetscInt f = 0; f < 2 * problem->dim; f++)
    travels = travels || problem->boundary[f / 2][f % 2].velocity[axis] ||
              (f / 2 == axis && IsOpen(&problem->boundary[axis][f % 2]));
  return travels && !problem->steady && !problem->frozen_interface && !problem->follows[axis];
}

// The work in layer i across an axis, in that of its cells alone. An interface that travels is
// spread evenly over the core, for which `mean_crossings` is given; otherwise that is negative.
static PetscReal LayerWork(const Case *problem, PetscInt axis, PetscReal mean_crossings,
                           PetscInt i) {
  const Axis *cells = &problem->axis[axis];
  PetscReal crossings = problem->interface_crossings[axis][i];
  if (mean_crossings >= 0) crossings = i >= cells->first && i < cells->end ? mean_crossings : 0;
  return 1 + (PetscReal)(problem->dim * cells->count) / CaseCells(problem) *
                 (INTERFACE_COST * crossings + SOLID_COST * problem->solid_crossings[axis][i]);
}

void ShareCells(const Case *problem, PetscInt axis, PetscInt ranks, PetscInt *counts) {
  const PetscInt layers = problem->axis[axis].count;
  for (PetscInt r = 0; r < ranks; r++) counts[r] = layers / ranks + (r < layers % ranks);
  if (!problem->interface_crossings[axis]) return;
  const PetscReal mean = Travels(problem, axis) ? Sum(layers, problem->interface_crossings[axis]) /
                                                      (PetscReal)problem->cells[axis]
                                                : -1;
  PetscReal left = 0, busiest = 0;
  for (PetscInt r = 0, i = 0; r < ranks; r++) {
    const PetscReal before = left;
    for (const PetscInt end = i + counts[r]; i < end; i++)
      left += LayerWork(problem, axis, mean, i);
    busiest = PetscMax(busiest, (left - before) * (PetscReal)layers / (PetscReal)counts[r]);
  }
  if (busiest <= TOLERATED_IMBALANCE * left) return;
  for (PetscInt r = 0, i = 0; r < ranks; r++) {
    const PetscReal fair = left / (PetscReal)(ranks - r);
    const PetscInt start = i, last = layers - (ranks - 1 - r) * MIN_CELLS_PER_RANK;
    for (PetscReal taken = 0; i < last; i++) {
      const PetscReal work = LayerWork(problem, axis, mean, i);
      if (r < ranks - 1 && i - start >= MIN_CELLS_PER_RANK && taken + 0.5 * work > fair) break;
      taken += work;
      left -= work;
    }
    counts[r] = i - start;
  }
}
