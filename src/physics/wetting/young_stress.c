#include "physics/wetting/young_stress.h"
#include "wall/contact_angle.h"

// An interface that passes over a wall has no contact line. So the stress is tapered to zero as the
// least height of its osculating circle, within LINE_REACH of a cut, rises from that of the first
// cell centres. All are in cells, and the reach is that of a wedge of 15 degrees.
#define TOUCHING_HEIGHT 0.5
#define CLEAR_HEIGHT 0.8
#define LINE_REACH 3.5

// A floor on the sine by which the stress at an edge is divided. It keeps the pinned line's
// stiffness within the capillary limit of the step.
#define LEAST_EDGE_SINE 0.25

// A floor on products with |grad phi|, which vanishes in the middle of a film.
#define LEAST_NORM 0.01

// The geometry of the interface at a cut, relative to a wall.
typedef struct {
  PetscReal delta;         // the discrete delta function, in 1 / length
  PetscReal tangent[3];    // t: along the interface, away from the wall, of the length sin(angle)
  PetscReal normalization; // 1 / (|t|^2 |grad phi|)
  PetscReal curvature;     // along t: the normalization times t . (Hessian of phi) t
} ContactGeometry;

// In cells: z - l sin(angle) + c l^2 / 2, at its least for l up to LINE_REACH. c is the curvature k
// away from the wall.
static PetscReal LeastHeight(const Wall *wall, PetscReal cosine, PetscReal k) {
  const PetscReal sine = sqrt(PetscMax(1 - cosine * cosine, 0)),
                  c = PetscMax(-k * wall->cell * cosine, 0);
  const PetscReal length = sine < c * LINE_REACH ? sine / c : LINE_REACH;
  return wall->distance / wall->cell - length * sine + 0.5 * c * length * length;
}

// The delta function is constant up to the first layer of cell centres, and falls linearly to zero
// at the second. On the first layer alone, the stress would drive an eddy and not move the line.
static PetscReal DeltaFunction(const Case *problem, const Wall *wall, PetscReal cosine,
                               PetscReal k) {
  const PetscReal above = PetscMax(wall->distance / wall->cell - 0.5, 0);
  const PetscReal hat = CaseUses(problem, YOUNG_STRESS_SPREADING) ? 1 - above : above < PETSC_SMALL;
  const PetscReal taper =
      CaseUses(problem, YOUNG_STRESS_FADE)
          ? SmoothStepDown(LeastHeight(wall, cosine, k), TOUCHING_HEIGHT, CLEAR_HEIGHT)
          : 1;
  return hat * taper / wall->cell;
}

static ContactGeometry ContactGeometryAt(const Case *problem, const Wall *wall,
                                         const Geometry *geometry) {
  const PetscReal *n = geometry->normal, cosine = Dot(n, wall->normal);
  ContactGeometry contact = {0};
  PetscReal bending = 0, *tangent = contact.tangent;
  for (PetscInt d = 0; d < 3; d++) tangent[d] = wall->normal[d] - cosine * n[d];
  for (PetscInt d = 0; d < 3; d++) bending += tangent[d] * Dot(geometry->hessian[d], tangent);
  contact.normalization =
      1 / PetscMax(Dot(tangent, tangent) * sqrt(Dot(geometry->gradient, geometry->gradient)),
                   LEAST_NORM);
  contact.curvature = bending * contact.normalization;
  contact.delta = DeltaFunction(problem, wall, cosine, contact.curvature);
  return contact;
}

// The force normal to the interface is the Young stress over the sine of the angle. On a plane the
// delta function supplies that factor, as the interface stays longer near the wall. Towards an edge
// it descends at the full rate |t| whatever its angle to the face, and the factor is made up here.
static PetscReal EdgeFactor(const ContactGeometry *contact, PetscReal measured, PetscReal imposed) {
  const PetscReal angle = acos(PetscClipInterval(measured, -1, 1));
  const PetscReal sine = PetscMax(sin(angle), sin(0.5 * (angle + acos(imposed))));
  return PetscMax(1,
                  sqrt(Dot(contact->tangent, contact->tangent)) / PetscMax(sine, LEAST_EDGE_SINE));
}

PetscReal YoungCurvature(const Walls *walls, const PetscReal *angle_offset, const Cut *cut,
                         PetscReal t, Contact *membership) {
  const Geometry *geometry = &cut->geometry;
  const PetscReal *s = cut->s;
  PetscReal curvature = 0;
  Wall near[MOST_WALLS];
  Contact strongest = {0, 1};
  for (PetscInt w = WallsNear(walls, s, t, CONTACT_HEIGHT, near); w-- > 0;) {
    const ContactGeometry contact = ContactGeometryAt(walls->problem, &near[w], geometry);
    const PetscReal imposed =
        cos(ContactAngle(walls, angle_offset, &near[w], s, geometry->normal, t));
    const MeasuredAngle measured = MeasureContactAngle(
        walls, &near[w], &(Sphere){s, geometry->normal, contact.curvature}, imposed);
    curvature += contact.delta * EdgeFactor(&contact, measured.cosine, imposed) *
                 (PetscClipInterval(measured.cosine, -1, 1) - imposed);
    // A cut belongs wholly to the line where the delta function has at least half of its peak.
    const PetscReal weight = PetscMin(2 * contact.delta * near[w].cell, 1);
    if (weight >= strongest.weight)
      strongest = (Contact){weight, sqrt(Dot(contact.tangent, contact.tangent))};
  }
  *membership = strongest;
  return curvature;
}

// A change of phi turns the interface, changes its curvature and moves the line. As the line
// advances, the stress also changes with the wall's pattern and the angle's offset. On an edge the
// foot F stays, and the stress is a spring: it changes by -d(phi)(F) / r. A curved wall is between.
static void AddResponseOfWall(const Walls *walls, const PetscReal *angle_offset, const Wall *wall,
                              const Cut *cut, PetscReal t, Derivatives *response) {
  const Geometry *geometry = &cut->geometry;
  const PetscReal *n = geometry->normal;
  const ContactGeometry contact = ContactGeometryAt(walls->problem, wall, geometry);
  const ContactLine line = NearestContactLine(walls->grid, wall, cut->s, 0, n);
  const PetscReal imposed = cos(ContactAngle(walls, angle_offset, wall, cut->s, n, t));
  const MeasuredAngle measured =
      MeasureContactAngle(walls, wall, &(Sphere){cut->s, n, contact.curvature}, imposed);
  const PetscReal delta = contact.delta * EdgeFactor(&contact, measured.cosine, imposed);
  const PetscReal factor =
      delta / sqrt(PetscMax(Dot(geometry->gradient, geometry->gradient), LEAST_NORM));
  const PetscReal sliding = 1 - measured.pinning, spring = measured.pinning / wall->cell;
  const PetscReal *foot = measured.foot, *tangent = contact.tangent;
  const PetscReal lever = sliding * wall->distance + 0.5 * spring * Dot(foot, foot);
  PetscReal rise;
  MeanStaticAngle(walls, wall, &line, t, &rise);
  response->value += factor * (sliding * line.cosine * contact.curvature - spring -
                               (PetscMax(rise, 0) + HasDynamicAngle(wall->face)) / wall->cell);
  for (PetscInt d = 0; d < 3; d++) {
    response->gradient[d] +=
        factor * (sliding * tangent[d] - spring * (foot[d] - Dot(foot, n) * n[d]));
    for (PetscInt e = 0; e < 3; e++)
      response->hessian[d][e] -= delta * lever * contact.normalization * tangent[d] * tangent[e];
  }
}

void AddYoungResponse(const Walls *walls, const PetscReal *angle_offset, const Cut *cut,
                      PetscReal t, Derivatives *response) {
  Wall near[MOST_WALLS];
  for (PetscInt w = WallsNear(walls, cut->s, t, CONTACT_HEIGHT, near); w-- > 0;)
    AddResponseOfWall(walls, angle_offset, &near[w], cut, t, response);
}
