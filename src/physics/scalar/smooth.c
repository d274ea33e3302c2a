#include "physics/scalar/smooth.h"
#include "grid/boundary.h"
#include "levelset/extension.h"

static PetscErrorCode Extend(const Scalar *scalar, Side side) {
  const Flow *flow = scalar->all->flow;
  PetscBool is_even[FACES];
  for (PetscInt face = 0; face < FACES; face++)
    is_even[face] = !scalar->given->wall_value[face] && !scalar->given->wall_flux[face] &&
                    !IsPermeable(CaseWall(flow->problem, face), face / 2);
  return ExtrapolateField(&flow->level_set, is_even, scalar->mean[side], scalar->smooth[side]);
}

// A part away from its cell's centre is left to the extrapolation, unless it belongs to a film that
// covers no centre nearby.
static PetscBool GivesCentre(const Parts *parts, const IrregularCell *cell, Side side) {
  const Walls *walls = parts->metrics->walls;
  const Box around = BoxGrow(CellBox(cell->at), parts->grid->dim, 1);
  if (side == cell->major && IsFluidCell(walls, cell->node)) return PETSC_TRUE;
  FOR_EACH_NODE (at, around) {
    const PetscInt n = GridOffset(parts->grid, at);
    if (parts->kind[n] != NO_FLUID && MajorSide(parts, n) == side && IsFluidCell(walls, n))
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static void SetCentres(const Scalar *scalar, Side side) {
  const Parts *parts = scalar->all->parts;
  const Grid *grid = parts->grid;
  const PetscReal *restrict kind = parts->kind, *restrict major = scalar->value.major;
  PetscReal *restrict smooth = scalar->smooth[side];
  const PetscReal regular = RegularKind(side);
  for (PetscInt n = 0; n < grid->size; n++) smooth[n] = kind[n] == regular ? major[n] : NAN;
  FOR_EACH (const IrregularCell, cell, parts->cells) {
    const Part *part = &cell->part[side];
    if (!cell->is_own || part->fraction == 0 || !GivesCentre(parts, cell, side)) continue;
    const PetscReal value = *ValueAt(parts, scalar->value, side, cell->node);
    PetscReal gradient[3];
    PartGradient(grid, part, scalar->value, cell->node, value, gradient);
    smooth[cell->node] = value - Dot(gradient, part->centroid);
  }
}

// A solid's cells hold 0, as they do in the pressure.
static void Show(const Scalar *scalar) {
  const Flow *flow = scalar->all->flow;
  FOR_EACH_ROW (at, flow->grid->owned)
    for (PetscInt n = GridOffset(flow->grid, at), end = n + BoxExtent(&flow->grid->owned, 0);
         n < end; n++) {
      const Side side = SideOf(flow->level_set.phi[n]);
      scalar->shown[n] =
          Holds(scalar, side) && IsFluidCell(&flow->walls, n)
              ? scalar->given->scale[side] * Confine(scalar->bounds, scalar->smooth[side][n])
              : 0;
    }
}

PetscErrorCode ScalarSmooth(Scalar *scalar) {
  PetscFunctionBeginUser;
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    if (!Holds(scalar, side)) continue;
    SetCentres(scalar, side);
    PetscCall(Extend(scalar, side));
  }
  Show(scalar);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal SmoothAt(const Scalar *scalar, Side side, const PetscReal s[3]) {
  return Confine(scalar->bounds,
                 InterpolateLinear(scalar->all->flow->grid, scalar->smooth[side], s));
}

PetscErrorCode ScalarFromSmooth(Scalar *scalar) {
  const Flow *flow = scalar->all->flow;
  const Parts *parts = scalar->all->parts;
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    if (!Holds(scalar, side)) continue;
    for (PetscInt n = 0; n < grid->size; n++)
      if (SideOf(flow->level_set.phi[n]) != side || !IsFluidCell(&flow->walls, n))
        scalar->smooth[side][n] = NAN;
    PetscCall(Extend(scalar, side));
    FOR_EACH_NODE (at, grid->owned) {
      const PetscInt n = GridOffset(grid, at);
      const Part *part = PartAt(parts, side, n);
      PetscReal s[3];
      for (PetscInt d = 0; d < 3; d++) s[d] = (PetscReal)at[d] + part->centroid[d] / grid->h[d];
      if (part->fraction > 0) *ValueAt(parts, scalar->value, side, n) = SmoothAt(scalar, side, s);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// An extrapolated amount may be slightly negative, which a rate law must not see.
static PetscReal ValueInFocus(const Scalar *scalar) {
  const Focus *focus = &scalar->all->focus;
  if (!Holds(scalar, focus->side)) return 0;
  PetscReal value = *ValueAt(scalar->all->parts, scalar->value, focus->side, focus->node);
  if (focus->shifted == scalar) value += focus->shift;
  if (!scalar->given->is_heat && scalar->bounds.least >= 0) value = PetscMax(value, 0);
  return scalar->given->scale[focus->side] * value;
}

// On the interface theta is taken from the better conductor, in which it is smoother, and a species
// has the outside fluid's value if that holds any.
PetscReal ScalarSample(const PetscReal x[3], FieldTrace trace, const void *field) {
  const Scalar *scalar = ((const Field *)field)->owner;
  const Flow *flow = scalar->all->flow;
  const ScalarCase *given = scalar->given;
  PetscReal s[3];
  if (scalar->all->focus.is_set) return ValueInFocus(scalar);
  NearestImage(flow->grid, x, s);
  if (trace == ON_INTERFACE) {
    const Side holder = Holds(scalar, OUTSIDE) ? OUTSIDE : INSIDE;
    const Side side = given->conductivity[INSIDE] > given->conductivity[OUTSIDE] ? INSIDE : holder;
    return given->scale[holder] *
           Confine(scalar->bounds, InterpolateCubic(flow->grid, scalar->smooth[side], s));
  }
  const Side side = trace == IN_LOCAL_FLUID
                        ? SideOf(InterpolateLinear(flow->grid, flow->level_set.phi, s))
                        : (Side)trace;
  return Holds(scalar, side) ? given->scale[side] * SmoothAt(scalar, side, s) : 0;
}
