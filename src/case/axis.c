#include "case/axis.h"

// The stencils of an interface at the core's edge reach this far, so these cells do not widen yet.
enum { MARGIN = 3 };

// Of `count` cells: `plain` of width 1, and each of the others `ratio` times the last.
static PetscReal Span(PetscReal count, PetscReal plain, PetscReal ratio) {
  if (count <= plain || fabs(ratio - 1) < 1e-14) return count;
  return plain + ratio * expm1((count - plain) * log(ratio)) / (ratio - 1);
}

// A short length leaves no room for all of the margin, unless cells shrink beyond it.
static PetscReal Fewest(PetscReal length, PetscReal stretch, PetscInt *plain) {
  for (*plain = MARGIN;; --*plain) {
    const PetscReal rest = length * (1 - 1e-12) - (PetscReal)*plain;
    const PetscReal count =
        (PetscReal)*plain +
        ceil(stretch == 1 ? rest : log1p(PetscMax(rest, 0) * (1 - 1 / stretch)) / log(stretch));
    if (*plain == 0 || (rest > 0 && count <= length * (1 + 1e-12)) || count > 8 * MARGIN)
      return count;
  }
}

PetscReal AxisCellsToFill(PetscReal length, PetscReal stretch) {
  return Fewest(length, stretch, &(PetscInt){0});
}

// Writes the faces from face[0] on, in the direction `step`.
static void Widen(PetscReal length, PetscReal stretch, PetscInt step, PetscReal *face) {
  PetscInt plain;
  const PetscInt count = (PetscInt)Fewest(length, stretch, &plain);
  PetscReal least = 0, most = stretch;
  while (most - least > 1e-15) {
    const PetscReal ratio = 0.5 * (least + most);
    *(Span((PetscReal)count, (PetscReal)plain, ratio) < length ? &least : &most) = ratio;
  }
  for (PetscInt k = 1; k <= count; k++)
    face[k * step] =
        face[0] +
        (PetscReal)step * (k < count ? Span((PetscReal)k, (PetscReal)plain, most) : length);
}

PetscErrorCode AxisCreate(PetscInt core, const PetscReal outside[2], PetscReal stretch,
                          PetscBool periodic, Axis *axis) {
  const PetscInt first = (PetscInt)AxisCellsToFill(outside[0], stretch);
  const PetscInt n = first + core + (PetscInt)AxisCellsToFill(outside[1], stretch);
  PetscReal *face;

  PetscFunctionBeginUser;
  *axis = (Axis){n, first, first + core, NULL};
  if (n == core) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(n + 2 * AXIS_PADDING + 1, &face));
  axis->face = face += AXIS_PADDING;
  for (PetscInt i = first; i <= axis->end; i++) face[i] = (PetscReal)i;
  Widen(outside[0], stretch, -1, face + first);
  Widen(outside[1], stretch, 1, face + axis->end);
  for (PetscInt g = 0; g < AXIS_PADDING; g++) {
    const PetscReal head = face[g + 1] - face[g], tail = face[n - g] - face[n - g - 1];
    face[-g - 1] = face[-g] - (periodic ? tail : head);
    face[n + g + 1] = face[n + g] + (periodic ? head : tail);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AxisDestroy(Axis *axis) {
  PetscReal *start = axis->face ? axis->face - AXIS_PADDING : NULL;
  axis->face = NULL;
  return PetscFree(start);
}
