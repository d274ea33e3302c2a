#include "physics/wetting/line_slip.h"
#include "grid/boundary.h"

// In cells: the slip length at a contact line, and the depth of the wedge of fluid up to which it
// applies.
#define LINE_SLIP 1.0
#define WEDGE_DEPTH 5.0

// The slip is full up to this fraction of its reach, and then falls smoothly to zero.
#define FULL_SLIP 0.6

// Takes the maximum with one cut's weight around it, as far as the wide grid's padding allows.
static void RaiseSlipWeight(const Grid *wide, const Cut *cut, Contact contact,
                            PetscReal *slip_weight) {
  const PetscReal reach = PetscMin(WEDGE_DEPTH / contact.sine, (PetscReal)wide->padding - 2);
  const PetscInt *at = cut->at;
  const Box around = BoxGrow(CellBox(at), wide->dim, (PetscInt)reach + 1);
  FOR_EACH_NODE (cell, around) {
    const PetscReal apart[3] = {(PetscReal)cell[0] - cut->s[0], (PetscReal)cell[1] - cut->s[1],
                                (PetscReal)cell[2] - cut->s[2]};
    PetscReal *value = slip_weight + GridOffset(wide, cell);
    if (*value < contact.weight && Dot(apart, apart) < reach * reach)
      *value = PetscMax(*value, contact.weight *
                                    SmoothStepDown(sqrt(Dot(apart, apart)) / reach, FULL_SLIP, 1));
  }
}

PetscErrorCode MarkContactLines(const Jump *jump, const Contact *contacts, PetscReal *slip_weight) {
  const Grid *grid = jump->grid, *wide = jump->level_set->wide;
  const Cut *cuts = PressureCuts(&jump->cuts);
  PetscReal *wide_weight;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(wide, 1, &wide_weight));
  PetscCall(PetscArrayzero(wide_weight, wide->size));
  for (PetscInt n = 0; n < PressureCutCount(&jump->cuts); n++)
    if (contacts[n].weight > 0 && cuts[n].row[ROW_FACE] >= 0)
      RaiseSlipWeight(wide, cuts + n, contacts[n], wide_weight);
  PetscCall(HaloReduce(wide->halo, MPIU_MAX, wide_weight));
  PetscCall(HaloExchange(wide->halo, wide_weight));
  FieldCopyBox(grid->owned, wide, wide_weight, grid, slip_weight);
  PetscCall(FieldsRestore(wide, 1, &wide_weight));
  PetscCall(FillEven(grid, CENTRE, slip_weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SetLineSlip(const PetscReal *slip_weight, Walls *walls) {
  FOR_EACH (WallLink, link, walls->links) {
    const PetscReal weight = PetscMax(
        slip_weight[link->node], slip_weight[link->node - walls->grid->stride[link->component]]);
    link->added_slip = link->wall->slip_length > 0 ? 0 : weight * LINE_SLIP * link->secant;
  }
}
