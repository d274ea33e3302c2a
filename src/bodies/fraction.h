// The cut cells, which hold both fluids, with the part that the inside fluid fills.
#pragma once

#include "levelset/levelset.h"
#include "surface/clip.h"

typedef struct {
  PetscInt node;
  CellPart part;
  PetscBool is_orphan; // one part has no body, and counts for the other fluid; see IntegrateBodies
} CutCell;
typedef LIST(CutCell) CutCellList;

// Lists the rank's cells whose fluid is not wholly that at their centre, in the order of their
// nodes.
PetscErrorCode ListCutCells(const LevelSet *level_set, CutCellList *cells);

// The part of a cell that is not solid, with the centroid of the whole cell.
static inline CellPart FluidPart(const Walls *walls, const PetscInt at[3]) {
  CellPart part = WholeCell(walls->grid, at, INSIDE);
  part.volume *= FluidFraction(walls, GridOffset(walls->grid, at));
  return part;
}

// The outside fluid's part of a cut cell, from that and the inside fluid's. The centroid of a
// sliver is a quotient of errors, so it is kept within the cell.
static inline CellPart RestOfCell(const Grid *grid, const CellPart *fluid, const CellPart *inside) {
  CellPart rest = {.volume = fluid->volume - inside->volume, .area = inside->area};
  for (PetscInt d = 0; d < grid->dim && rest.volume > 0; d++) {
    const PetscReal moment =
        fluid->volume * fluid->centroid[d] - inside->volume * inside->centroid[d];
    rest.centroid[d] = PetscClipInterval(moment / rest.volume, -0.5 * grid->h[d], 0.5 * grid->h[d]);
  }
  return rest;
}
