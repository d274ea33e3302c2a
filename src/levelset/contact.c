#include "levelset/contact.h"

// A wall, as a cut beside it sees it.
typedef struct {
  PetscInt axis;
  PetscReal inward, h, angle;
  PetscReal height;              // of the cut, in cells
  PetscReal share;               // of the Young stress, that the cut takes
  PetscReal tangent[3];          // to the interface, away from the wall; not of unit length
  PetscReal per_bending, across; // the interface's curvature along that is per_bending t . H t
} Contact;

// The Young stress is spread over the cuts up to the second layer of cells, since on one face alone
// it would drive an eddy and not move the interface. `above` counts cells from the first layer. An
// interface that runs along the wall has no contact line nearby, and takes none of it.
static PetscReal ContactShare(PetscReal above, PetscReal cosine) {
  const PetscReal sine = PetscSqrtReal(PetscMax(1 - cosine * cosine, 1e-12));
  return (1 - above) * Fade(above * PetscAbsReal(cosine) / sine, 2, 4);
}

static PetscBool FindContact(const LevelSet *level_set, const SideFace *face, const PetscReal s[3],
                             PetscReal t, const Geometry *geometry, Contact *contact) {
  const Grid *grid = level_set->grid;
  const PetscInt axis = face->axis;
  const Boundary *boundary = &level_set->problem->boundary[axis][face->end];
  const PetscReal above = face->end ? (PetscReal)(grid->cells[axis] - 1) - s[axis] : s[axis];
  const PetscReal *n = geometry->normal, h = grid->h[axis];
  PetscReal bending = 0, *tangent = contact->tangent;
  if (above < 0 || above >= 1 || MeetsSquarely(boundary) || GridIsPeriodic(grid, axis))
    return PETSC_FALSE;
  if (FlowThroughSide(grid, level_set->problem, face, t) != 0) return PETSC_FALSE;
  *contact = (Contact){axis,        face->end ? -1 : 1,
                       h,           boundary->contact_angle,
                       0.5 + above, .share = ContactShare(above, n[axis])};
  for (PetscInt d = 0; d < 3; d++) tangent[d] = (d == axis) - n[axis] * n[d];
  for (PetscInt d = 0; d < 3; d++) bending += tangent[d] * Dot(geometry->hessian[d], tangent);
  contact->per_bending =
      1 /
      PetscMax(Dot(tangent, tangent) * PetscSqrtReal(Dot(geometry->gradient, geometry->gradient)),
               0.01);
  contact->across = PetscClipInterval(bending * contact->per_bending, -1 / h, 1 / h);
  return PETSC_TRUE;
}

// Along the interface, its curvature across a contact line is d(n . e)/dy, with e the wall's normal
// and y the distance from it. Over the first layer of cells that averages (n . e at h - cos(angle))
// / h, which holds the unbalanced Young stress.
void AddContactAngles(const LevelSet *level_set, const PetscInt at[3], const PetscReal s[3],
                      PetscReal t, Geometry *geometry) {
  Contact wall;
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++)
    if (FindContact(level_set, &(SideFace){side / 2, side % 2, {at[0], at[1], at[2]}}, s, t,
                    geometry, &wall))
      geometry->curvature +=
          wall.share *
          ((wall.inward * geometry->normal[wall.axis] - PetscCosReal(wall.angle)) / wall.h -
           wall.height * wall.across);
}

void AddContactResponse(const LevelSet *level_set, const PetscInt at[3], const PetscReal s[3],
                        PetscReal t, const Geometry *geometry, Jet *response) {
  const PetscReal per_slope =
      1 / PetscSqrtReal(PetscMax(Dot(geometry->gradient, geometry->gradient), 0.01));
  Contact wall;
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++) {
    if (!FindContact(level_set, &(SideFace){side / 2, side % 2, {at[0], at[1], at[2]}}, s, t,
                     geometry, &wall))
      continue;
    const PetscReal turning = wall.share * wall.inward * per_slope / wall.h;
    response->value += turning * geometry->normal[wall.axis] * wall.across;
    for (PetscInt d = 0; d < 3; d++) {
      response->gradient[d] += turning * wall.tangent[d];
      for (PetscInt e = 0; e < 3; e++)
        response->hessian[d][e] -=
            wall.share * wall.height * wall.per_bending * wall.tangent[d] * wall.tangent[e];
    }
  }
}
