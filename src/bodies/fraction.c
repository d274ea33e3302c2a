#include "bodies/fraction.h"
#include "grid/prefetch.h"

// In cells. Beside a solid, a cell that is further from the interface is not cut. The extended
// level set jumps behind a wall, and MayBeCut would take that for an interface.
#define CUT_REACH 2

// Returns whether the cell differs from a whole one of its side. One that is clipped, and has no
// contact line, lies behind a wall or past an edge.
static PetscBool MeasureCell(const LevelSet *level_set, const ContactCell *contact, PetscInt n,
                             CellPart *part) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  const PetscReal *f = level_set->extended + n;
  PetscInt at[3];
  if (FluidFraction(level_set->walls, n) == 0) return PETSC_FALSE;
  if (!contact && (*f != level_set->phi[n] || !MayBeCut(grid, f))) return PETSC_FALSE;
  const PetscReal *depth =
      solid && (solid->fraction[n] < 1 || solid->area[n] > 0) ? solid->distance + n : NULL;
  GridIndices(grid, n, at);
  *part = contact ? InsidePartAtLine(grid, f, depth, &contact->past, &contact->dry, at)
                  : InsidePart(grid, f, depth, at);
  return contact || part->area > 0 || (part->volume > 0) != (*f < 0);
}

PetscErrorCode ListCutCells(const LevelSet *level_set, CutCellList *cells) {
  const ContactCell *contacts = level_set->contact_cells.item;
  const PetscReal reach =
      level_set->walls->solid ? CUT_REACH * level_set->grid->h_max : 0.5 * level_set->cap;
  PetscInt next = 0;
  Lookahead ahead = {0};

  PetscFunctionBeginUser;
  cells->count = 0;
  FOR_EACH (const PetscInt, n, level_set->band) {
    CellPart part;
    if (fabs(level_set->extended[*n]) > reach) continue;
    LookAhead(level_set->grid, *n, 2, &ahead);
    PrefetchField(level_set->extended, ahead);
    while (next < level_set->contact_cells.count && contacts[next].node < *n) next++;
    const PetscBool is_contact = next < level_set->contact_cells.count && contacts[next].node == *n;
    if (!MeasureCell(level_set, is_contact ? contacts + next : NULL, *n, &part)) continue;
    PetscCall(ListAppend(*cells));
    ListLast(*cells) = (CutCell){*n, part, PETSC_FALSE};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
