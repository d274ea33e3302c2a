#include "levelset/patch_sums.h"

// A patch says nothing of the far side of a plate, where the cosine between the wall's normals is
// below this.
#define FAR_SIDE (-0.3)

// In cells: the real interface passes within this distance of its nearest crossing.
#define CROSSING_REACH 1.5

// In cells. Further from a line, the wedge of sides.h lies deeper than the cells that hold fluid.
#define LINE_REACH 2.5

PetscErrorCode CellSumsCreate(const Grid *grid, CellSums *sums) {
  *sums = (CellSums){0};
  return PetscCalloc1(grid->size, &sums->slot);
}

PetscErrorCode CellSumsDestroy(CellSums *sums) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(sums->list.item));
  PetscCall(PetscFree(sums->slot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddPlane(const PetscReal y[3], const PetscReal normal[3], PetscReal weight,
                     Plane *sum) {
  sum->value += weight * Dot(y, normal);
  for (PetscInt d = 0; d < 3; d++) sum->gradient[d] += weight * normal[d];
}

// The patch's wall, as the cell at x sees it.
static Wall WallOfCell(const Walls *walls, const Patch *patch, PetscInt node,
                       const PetscReal x[3]) {
  Wall wall = patch->wall;
  wall.distance += Dot(wall.normal, x);
  if (!IsSolidWall(walls, &wall)) return wall;
  wall.distance = walls->solid->distance[node];
  UnitNormal(CentralDerivatives(walls->grid, walls->solid->distance, node).gradient, 0, 0,
             wall.normal);
  return wall;
}

// l sin(alpha) + z cos(alpha), at that distance from the line and height over the wall.
static PetscReal Wedge(const ContactPoint *point, PetscReal distance, PetscReal height) {
  const PetscReal z = PetscClipInterval(height, -distance, distance);
  return sqrt(PetscMax(distance * distance - z * z, 0)) * point->sine + z * point->cosine;
}

// In 3D, distances along the line do not count. A fluid cell that is not past the end is at least
// as far from the interface as from the ball that holds the patch's real part.
static void AddContactPoint(const Patch *patch, const ContactPoint *point, const Wall *wall,
                            PetscBool is_fluid, const PetscReal x[3], PetscReal weight,
                            PatchSums *sums) {
  const PetscReal y[3] = {x[0] - point->x[0], x[1] - point->x[1], x[2] - point->x[2]};
  const PetscReal past = Dot(y, point->down),
                  distance = sqrt(past * past + PetscSqr(Dot(y, point->normal)));
  const PetscReal ball = sqrt(Dot(point->x, point->x)) + CROSSING_REACH * patch->cell;
  sums->ending += weight;
  sums->distance += weight * distance / patch->cell;
  sums->least += weight * (past > 0 || !is_fluid ? Wedge(point, distance, wall->distance)
                                                 : sqrt(Dot(x, x)) - ball);
  AddPlane(y, point->down, weight, &sums->past);
  if (Dot(wall->normal, point->up) < FAR_SIDE) return;
  sums->near += weight;
  sums->foot += weight * (Dot(y, point->dry) - wall->distance * Dot(wall->normal, point->dry));
  AddPlane(y, point->dry, weight, &sums->dry);
}

PetscErrorCode CellSumsAdd(const Walls *walls, const Patch *patch, const ContactPoint *point,
                           PetscInt node, const PetscReal x[3], PetscReal weight, CellSums *sums) {
  const PetscReal extrapolated = weight * PatchExtrapolates(patch, x);
  const Wall wall = WallOfCell(walls, patch, node, x);

  PetscFunctionBeginUser;
  if (!sums->slot[node]) {
    PetscCall(ListAppend(sums->list));
    ListLast(sums->list) = (PatchSums){.node = node};
    sums->slot[node] = sums->list.count;
  }
  PatchSums *own = &sums->list.item[sums->slot[node] - 1];
  own->weight += weight;
  own->extrapolated += extrapolated;
  if (extrapolated > 0) own->value += extrapolated * PatchDistance(patch, x, NULL);
  if (!CaseUses(walls->problem, WEDGE_CLOSURE)) PetscFunctionReturn(PETSC_SUCCESS);
  if (point->exists) AddContactPoint(patch, point, &wall, IsFluidCell(walls, node), x, weight, own);
  else if (Dot(wall.normal, patch->wall.normal) > FAR_SIDE) own->film += weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool IsAtLine(const PatchSums *sums) {
  return sums->near > 0 && sums->distance < LINE_REACH * sums->ending;
}

PetscErrorCode ListContactCells(const CellSums *sums, LevelSet *level_set) {
  PetscFunctionBeginUser;
  level_set->contact_cells.count = 0;
  for (PetscInt n = 0; n < level_set->grid->size && sums->list.count > 0; n++) {
    const PatchSums *own = SumsOf(sums, n);
    if (!sums->slot[n] || !IsAtLine(own)) continue;
    PetscCall(ListAppend(level_set->contact_cells));
    ListLast(level_set->contact_cells) = (ContactCell){n, own->past, own->dry};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
