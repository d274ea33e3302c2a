// The grid's core, its stretching and its motion.
#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

enum { MAX_STRETCHED_CELLS = 100000 }; // on one hand of the core

static void CheckCoreEnd(Reader *reader, PetscInt d, PetscInt end, PetscReal stretch,
                         PetscReal *outside) {
  Case *problem = reader->problem;
  const double side = end ? problem->upper[d] : problem->lower[d], edge = problem->core[d][end];
  *outside = (end ? side - edge : edge - side) / CaseSpacing(problem, d);
  if (fabs(*outside) < 1e-6) {
    *outside = 0;
    problem->core[d][end] = side;
  } else if (*outside < 0)
    Refuse(reader, "core", "must lie within -domain, but reaches %c = %g, past the side at %g",
           "xyz"[d], edge, side);
  else if (*outside < 0.5)
    Refuse(reader, "core",
           "ends at %c = %g, less than half a cell from the side; let it end on the side, at %g",
           "xyz"[d], edge, side);
  else if (AxisCellsToFill(*outside, stretch) > MAX_STRETCHED_CELLS)
    Refuse(reader, "stretch", "needs more than %d cells to reach the side at %c = %g; raise it",
           MAX_STRETCHED_CELLS, "xyz"[d], side);
}

static PetscErrorCode ReadFollow(Reader *reader) {
  Case *problem = reader->problem;
  const char *given = Lookup(reader, "follow");
  PetscFunctionBeginUser;
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  char *axes = TextToAscii(given);
  TextLower(axes);
  PetscCall(Record(reader, "follow", axes));
  const PetscBool none = TextSame(axes, "none");
  if (!none &&
      (!strpbrk(axes, "xyz") || axes[strspn(axes, problem->dim == 2 ? "xy, []" : "xyz, []")]))
    Refuse(reader, "follow", "takes some of the axes %s, split by commas, or none; not '%s'",
           problem->dim == 2 ? "x,y" : "x,y,z", TextExcerpt(given).text);
  for (PetscInt d = 0; d < problem->dim; d++)
    problem->follows[d] = strchr(axes, "xyz"[d]) && !problem->steady;
  free(axes);
  if (none) PetscFunctionReturn(PETSC_SUCCESS);
  if (problem->steady) Warn(reader, "follow", "ignored, since the case is -steady");
  else if (problem->solid)
    Refuse(reader, "follow", "cannot be used with -solid, which keeps its place on the grid");
  else if (problem->frozen_interface)
    Refuse(reader, "follow", "has nothing to follow with -frozen_interface");
  else if (problem->axisymmetric && problem->follows[0])
    Refuse(reader, "follow", "an -axisymmetric grid can move only along its axis, y");
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A shut face across a followed axis stands for fluid at rest far away. Behind a body that gravity
// drives, that means letting its wake out: a face at rest there would slow it by several percent.
static PetscErrorCode OpenBehind(Reader *reader, PetscInt d) {
  Case *problem = reader->problem;
  Boundary *pair = problem->boundary[d];
  const PetscReal pull = (problem->fluid[INSIDE].density - problem->fluid[OUTSIDE].density) * CaseGravity(problem, 0).along[d];
  PetscFunctionBeginUser;
  for (PetscInt end = 0; end < 2; end++)
    if (pair[end].type != BOUNDARY_WALL && pair[end].type != BOUNDARY_SLIP) PetscFunctionReturn(PETSC_SUCCESS);
  if (pull == 0 || FormulaVariesInTime(problem->gravity[d])) PetscFunctionReturn(PETSC_SUCCESS);
  pair[pull < 0] = (Boundary){.type = BOUNDARY_OUTFLOW};
  PetscCall(ReadConstant(reader, "follow", "1", &pair[pull < 0].interface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadCore(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal ends[6], stretch = 1.1, outside[2];
  PetscInt count;
  PetscFunctionBeginUser;
  PetscCall(ReadList(reader, "core", 6, ends, &count));
  if (count > 0) CheckEntryCount(reader, "core", count, 2 * problem->dim);
  if (count > 0) PetscCall(ReadNumber(reader, "stretch", &stretch));
  else RefuseIneffective(reader, "stretch", "core", "there is no -core");
  if (stretch < 1 || stretch > 2)
    Refuse(reader, "stretch", "must lie between 1 and 2, not at %g", (double)stretch);
  for (PetscInt d = 0; d < 3 && !Refused(reader); d++) {
    problem->core[d][0] = 2 * d < count ? ends[2 * d] : problem->lower[d];
    problem->core[d][1] = 2 * d < count ? ends[2 * d + 1] : problem->upper[d];
    if (!(CaseSpacing(problem, d) >
          1e-10 * PetscMax(fabs(problem->lower[d]), fabs(problem->upper[d]))))
      Refuse(reader, "core",
             "%c runs from %g to %g, but must increase, with cells that round-off does not lose in "
             "-domain",
             "xyz"[d], (double)problem -> core[d][0], (double)problem -> core[d][1]);
    for (PetscInt end = 0; end < 2 && !Refused(reader); end++)
      CheckCoreEnd(reader, d, end, stretch, &outside[end]);
    if (!Refused(reader))
      PetscCall(AxisCreate(problem->cells[d], outside, stretch,
                           problem->boundary[d][0].type == BOUNDARY_PERIODIC, &problem->axis[d]));
  }
  PetscCall(ReadFollow(reader));
  for (PetscInt d = 0; d < 3; d++) if (problem->follows[d]) PetscCall(OpenBehind(reader, d));
  PetscFunctionReturn(PETSC_SUCCESS);
}
