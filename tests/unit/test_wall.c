#include "harness.h"
#include "physics/wetting/contact_line.h"
#include "scene.h"
#include "wall/angle_law.h"
#include "wall/aperture_geometry.h"
#include "wall/contact_angle.h"

#define SQUARE "-domain 0,1,0,1 -cells 24,24 -interface 1 "
#define CUBE "-domain 0,1,0,1,0,1 -cells 14,14,14 -interface 1 "
#define CIRCLE "-solid hypot(x-0.51,y-0.47)-0.3 "
#define SPHERE "-solid hypot(x-0.51,y-0.47,z-0.52)-0.3 "
#define SLOPE "-solid 0.8*(y-0.47)-0.6*(x-0.51) "
#define DEGREE (PETSC_PI / 180)

static const PetscReal Centre[3] = {0.51, 0.47, 0.52}, Radius = 0.3;
static const PetscReal SlopeNormal[3] = {-0.6, 0.8, 0}, SlopeTangent[3] = {0.8, 0.6, 0};

static PetscReal AboveBall(PetscInt dim, const PetscReal x[3]) {
  return hypot(hypot(x[0] - Centre[0], x[1] - Centre[1]), dim == 3 ? x[2] - Centre[2] : 0) - Radius;
}

static PetscReal AboveSlope(const PetscReal x[3]) {
  return Dot(SlopeNormal, x) - Dot(SlopeNormal, Centre);
}

static PetscReal Sum(const Scene *scene, PetscReal value) {
  assert_ok(GridReduce(&scene->grid, MPI_SUM, 1, &value));
  return value;
}

static void PositionOfNode(const Grid *grid, Location location, PetscInt node, PetscReal x[3]) {
  PetscInt at[3];
  GridIndices(grid, node, at);
  GridPosition(grid, location, at, x);
}

// Further from the sides of the unit box than a stencil reaches.
static PetscBool IsInterior(const PetscReal x[3]) {
  return fabs(x[0] - 0.5) < 0.28 && fabs(x[1] - 0.5) < 0.28;
}

typedef PetscReal Velocity(PetscInt c, const PetscReal x[3]);

// The nodes in the solid are zero, as in a solve.
static void SampleVelocity(const Scene *scene, Velocity *velocity, PetscReal *u[3]) {
  const Grid *grid = &scene->grid;
  PetscReal x[3];
  for (PetscInt c = 0; c < grid->dim; c++) {
    assert_ok(FieldCreate(grid, &u[c]));
    FOR_EACH_NODE (at, grid->padded) {
      const PetscInt n = GridOffset(grid, at);
      GridPosition(grid, c, at, x);
      u[c][n] = IsFluidNode(&scene->walls, c, n) ? velocity(c, x) : 0;
    }
  }
}

static void LinksEndOnTheSurfaceOfACircleOrSphere(void **state) {
  const char *const cases[] = {SQUARE CIRCLE, CUBE SPHERE};
  (void)state;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    Scene scene;
    SceneCreate(cases[k], &scene);
    const WallLinks *links = &scene.walls.links;
    for (PetscInt n = 0; n < links->solids; n++) {
      const WallLink *link = &links->item[n];
      PetscReal x[3];
      PositionOfNode(&scene.grid, link->component, link->node, x);
      x[link->axis] += (link->outward > 0 ? 1 : -1) * link->theta * scene.grid.h[link->axis];
      // A link may also end on a node that counts as solid, since it all but touches the surface.
      assert_close(AboveBall(scene.grid.dim, x), 0,
                   link->theta < 1 ? 1e-9 : ON_SURFACE * scene.grid.h_min);
    }
    assert_true(Sum(&scene, (PetscReal)links->solids) > 100);
    SceneDestroy(&scene);
  }
}

// Between walls at y = -1 and 1 with a slip length of 0.2.
static PetscReal Poiseuille(PetscInt c, const PetscReal x[3]) {
  return c == 0 ? 1 - x[1] * x[1] + 2 * 0.2 : 0;
}

static void TheParabolaIsExactForPoiseuilleFlowWithSlip(void **state) {
#define CHANNEL "-interface 1 -xmin_type periodic -xmax_type periodic "
  const char *const cases[] = {
      CHANNEL "-domain 0,1,-1,1 -cells 6,10 -ymin_slip_length 0.2 -ymax_slip_length 0.2",
      CHANNEL "-domain 0,1,-1.33,1.2 -cells 6,13 -solid 1-abs(y) -solid_slip_length 0.2"};
  (void)state;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    Scene scene;
    PetscReal *u[3] = {NULL, NULL, NULL}, x[3], count = 0;
    SceneCreate(cases[k], &scene);
    SampleVelocity(&scene, Poiseuille, u);
    FOR_EACH (const WallLink, link, scene.walls.links) {
      if (link->component != 0) continue;
      const PetscReal step = (link->outward > 0 ? 1 : -1) * scene.grid.h[1];
      PositionOfNode(&scene.grid, 0, link->node, x);
      assert_close(-u[0][link->node] / link->m + LinkParabola(link, 0, u[0]),
                   -2 * (x[1] + 0.5 * step) * step, 1e-9);
      count++;
    }
    assert_close(Sum(&scene, count), 2 * 6, 0);
    SceneDestroy(&scene);
  }
}

// On a face across x, the slope leaves open what lies above its height there.
static void AperturesOfAPlaneAreExact(void **state) {
  Scene scene;
  PetscReal cut = 0;
  (void)state;
  SceneCreate(SQUARE SLOPE, &scene);
  const PetscReal h = scene.grid.h[1];
  FOR_EACH_NODE (at, scene.grid.owned) {
    const SolidPoint point = SolidAtFace(scene.walls.solid, 0, at);
    const PetscReal exact = PetscClipInterval(0.5 + AboveSlope(point.x) / (0.8 * h), 0, 1);
    if (!IsInterior(point.x)) continue;
    const Aperture open = PlanarAperture(&scene.grid, 0, &point);
    assert_close(open.fraction, exact, 1e-8);
    if (exact == 0 || exact == 1) continue;
    assert_close(open.centroid[1], 0.5 * (1 - exact) * h, 1e-9);
    assert_close(open.height, exact * (AboveSlope(point.x) + 0.8 * open.centroid[1]), 1e-9);
    cut++;
  }
  assert_true(Sum(&scene, cut) > 10);
  SceneDestroy(&scene);
}

// The closed parts of the faces in a plane x = constant add up to a chord or a disc.
static void AperturesAddUpToTheSectionOfACircleOrSphere(void **state) {
  const char *const cases[] = {SQUARE CIRCLE, CUBE SPHERE};
  (void)state;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    Scene scene;
    SceneCreate(cases[k], &scene);
    const Grid *grid = &scene.grid;
    for (PetscInt i = grid->cells[0] / 3; i <= 2 * grid->cells[0] / 3; i++) {
      const PetscReal squared = PetscSqr(Radius) - PetscSqr((PetscReal)i * grid->h[0] - Centre[0]);
      PetscReal closed = 0;
      FOR_EACH_NODE (at, grid->owned) {
        if (at[0] != i) continue;
        const SolidPoint point = SolidAtFace(scene.walls.solid, 0, at);
        closed += 1 - CurvedAperture(scene.walls.solid, 0, &point).fraction;
      }
      closed = Sum(&scene, closed) * PetscPowRealInt(grid->h[1], grid->dim - 1);
      if (grid->dim == 2) assert_close(closed, 2 * sqrt(squared), 1e-9);
      else assert_close(closed / (PETSC_PI * squared), 1, 1e-4);
    }
    SceneDestroy(&scene);
  }
}

// Over a slope that slides along itself at unit speed.
static PetscReal ShearOverSlope(PetscInt c, const PetscReal x[3]) {
  return (1 + 3 * AboveSlope(x)) * SlopeTangent[c];
}

// Over a floor at rest, with a slip length of 0.1.
static PetscReal ShearOverFloor(PetscInt c, const PetscReal x[3]) {
  return c == 0 ? 3 * (x[1] - 0.47 + 0.1) : 0;
}

static void ExpectExactGhosts(const char *options, Velocity *velocity) {
  Scene scene;
  PetscReal *u[3] = {NULL, NULL, NULL}, x[3], count = 0;
  SceneCreate(options, &scene);
  SampleVelocity(&scene, velocity, u);
  for (PetscInt c = 0; c < 2; c++) {
    assert_ok(WallsFillVelocity(&scene.walls, 0, c, u[c]));
    FOR_EACH_NODE (at, scene.grid.owned) {
      const PetscInt n = GridOffset(&scene.grid, at);
      GridPosition(&scene.grid, c, at, x);
      if (!IsInterior(x) || IsFluidNode(&scene.walls, c, n) ||
          FaceDistance(scene.walls.solid, c, n) < -2 * scene.grid.h_max)
        continue;
      assert_close(u[c][n], velocity(c, x), 1e-8);
      count++;
    }
  }
  assert_true(Sum(&scene, count) > 40);
  SceneDestroy(&scene);
}

static void GhostValuesAreExactForALinearShear(void **state) {
  (void)state;
  ExpectExactGhosts(SQUARE SLOPE "-solid_u 0.8 -solid_v 0.6", ShearOverSlope);
  ExpectExactGhosts(SQUARE "-solid y-0.47 -solid_slip_length 0.1", ShearOverFloor);
}

// The whole faces alone give a divergence of the order of u / h.
static void CutCellsConserveTheMassOfALinearShear(void **state) {
  Scene scene;
  PetscReal *u[3] = {NULL, NULL, NULL}, x[3], uncorrected = 0;
  (void)state;
  SceneCreate(SQUARE SLOPE "-solid_u 0.8 -solid_v 0.6", &scene);
  SampleVelocity(&scene, ShearOverSlope, u);
  const Grid *grid = &scene.grid;
  const AffineRows *rows = &scene.walls.apertures;
  for (PetscInt r = 0; r < rows->rows.count; r++) {
    const PetscInt n = rows->rows.item[r].node;
    PetscReal divergence = 0;
    PositionOfNode(grid, CENTRE, n, x);
    if (!IsInterior(x)) continue;
    for (PetscInt c = 0; c < 2; c++)
      divergence += (u[c][n + grid->stride[c]] - u[c][n]) / grid->h[c];
    assert_close(divergence + RowValue(rows, r, PETSC_TRUE, u), 0, 1e-7);
    uncorrected = PetscMax(uncorrected, fabs(divergence));
  }
  assert_true(Largest(&scene, uncorrected) > 0.5 / grid->h_max);
  SceneDestroy(&scene);
}

// A ring and a wall part the box into a disc, a left part, and a right part with an outlet.
static void PoresAreFoundAndKnowWhetherTheyAreClosed(void **state) {
  Scene scene;
  (void)state;
  SceneCreate("-domain 0,1.5,0,1 -cells 36,24 -interface 1 -xmax_type outflow "
              "-solid min(abs(hypot(x-0.51,y-0.47)-0.3),abs(x-1.2))-0.07",
              &scene);
  const Pores *pores = &scene.walls.solid->pores;
  PetscReal label[3] = {-1, -1, -1}, x[3];
  assert_int_equal(pores->count, 3);
  assert_int_equal(pores->closed_count, 2);
  for (PetscInt pass = 0; pass < 2; pass++) {
    FOR_EACH_NODE (at, scene.grid.owned) {
      const PetscInt n = GridOffset(&scene.grid, at);
      GridPosition(&scene.grid, CENTRE, at, x);
      const PetscInt part = x[0] > 1.2 ? 2 : AboveBall(2, x) > 0;
      if (!IsFluidCell(&scene.walls, n)) continue;
      if (pass == 0) label[part] = pores->label[n];
      assert_close(pores->label[n], label[part], 0);
      assert_int_equal(pores->closed[(PetscInt)label[part]], part != 2);
    }
    assert_ok(GridReduce(&scene.grid, MPI_MAX, 3, label));
  }
  assert_true(label[0] != label[1]);
  assert_close(FluidVolume(&scene.walls), 1.5 - 0.14 - 2 * PETSC_PI * 0.3 * 0.14, 1e-3);
  SceneDestroy(&scene);
}

// A circular interface passes through `foot`, with its outward normal turned by
// `turn` from the x axis. Returns the cosine that a cut measures one cell along it from there, if
// the wall imposes `imposed`.
static PetscReal MeasuredCosine(const Scene *scene, const PetscReal foot[2], PetscReal turn,
                                PetscReal imposed) {
  const Grid *grid = &scene->grid;
  const PetscReal radius = 0.4, at_cut = turn + grid->h_max / radius;
  const PetscReal n[3] = {cos(at_cut), sin(at_cut), 0};
  const PetscReal s[3] = {(foot[0] + radius * (n[0] - cos(turn))) / grid->h[0] - 0.5,
                          (foot[1] + radius * (n[1] - sin(turn))) / grid->h[1] - 0.5, 0};
  PetscReal cosine = -INFINITY;
  Wall near[MOST_WALLS];
  if (BoxContains(&grid->owned, (PetscInt[3]){(PetscInt)rint(s[0]), (PetscInt)rint(s[1]), 0})) {
    assert_int_equal(WallsNear(&scene->walls, s, 0, CONTACT_HEIGHT, near), 1);
    cosine =
        MeasureContactAngle(&scene->walls, near, &(Sphere){s, n, 1 / radius}, cos(imposed)).cosine;
  }
  return Largest(scene, cosine);
}

// Whatever angle is imposed.
static void TheAngleOnAPlaneIsMeasuredExactly(void **state) {
  Scene floor, slope;
  (void)state;
  SceneCreate(SQUARE "-ymin_contact_angle 60", &floor);
  SceneCreate(SQUARE SLOPE, &slope);
  for (PetscInt degrees = 30; degrees <= 150; degrees += 30) {
    const PetscReal angle = (PetscReal)degrees * DEGREE;
    assert_close(MeasuredCosine(&floor, (PetscReal[2]){0.5, 0}, PETSC_PI / 2 - angle, 1),
                 cos(angle), 1e-12);
    assert_close(MeasuredCosine(&slope, Centre, atan2(0.8, -0.6) - angle, 1), cos(angle), 1e-7);
  }
  SceneDestroy(&slope);
  SceneDestroy(&floor);
}

// The cylinder's normal below the cut differs from that at the line by several degrees.
static void ACapAtItsAngleOnACylinderHasNoYoungStress(void **state) {
  const PetscReal normal = 50 * DEGREE;
  const PetscReal foot[2] = {Centre[0] + Radius * cos(normal), Centre[1] + Radius * sin(normal)};
  Scene scene;
  (void)state;
  SceneCreate(SQUARE CIRCLE, &scene);
  for (PetscInt degrees = 30; degrees <= 150; degrees += 30) {
    const PetscReal angle = (PetscReal)degrees * DEGREE;
    assert_close(MeasuredCosine(&scene, foot, normal - angle, angle), cos(angle), 1e-3);
  }
  SceneDestroy(&scene);
}

static void APatternIsAveragedOverACell(void **state) {
  Scene scene;
  PetscReal rise;
  (void)state;
  SceneCreate(SQUARE "-ymin_contact_angle x<0.5?40:120", &scene);
  const Wall wall = {&scene.problem->boundary[1][0], 0, {0, 1, 0}, scene.grid.h[1]};
  for (PetscInt k = -4; k <= 4; k++) {
    const PetscReal past = 0.2 * (PetscReal)k, beyond = PetscClipInterval(0.5 + past, 0, 1);
    const ContactLine line = {{0.5 + past * wall.cell, 0, 0}, {1, 0, 0}, 0, 1};
    assert_close(MeanStaticAngle(&scene.walls, &wall, &line, 0, &rise), (40 + 80 * beyond) * DEGREE,
                 1e-6);
    assert_close(rise, fabs(past) < 0.5 ? 80 * DEGREE : 0, 1e-12);
  }
  SceneDestroy(&scene);
}

// The advancing law is linear, 100 + a V degrees, so backward Euler has a closed form. The range of
// the hysteresis is 15 degrees to either side.
static void TheOffsetOfTheAngleObeysItsLaw(void **state) {
  const PetscReal x[3] = {0.5, 0, 0}, dt = 0.01, a = 50 * DEGREE, range = 15 * DEGREE;
  Scene scene;
  (void)state;
  SceneCreate(SQUARE "-ymin_receding_angle 70 -ymin_advancing_angle 100+50*speed", &scene);
  const Wall wall = {&scene.problem->boundary[1][0], 0, {0, 1, 0}, scene.grid.h[1]};
  assert_close(StaticAngle(wall.face, x, 0), 85 * DEGREE, 1e-14);
  assert_close(RelaxAngleOffset(&wall, x, 0, dt, 0.9 * range), 0.9 * range, 0);
  assert_close(RelaxAngleOffset(&wall, x, 0, dt, -0.9 * range), -0.9 * range, 0);
  assert_close(RelaxAngleOffset(&wall, x, 0, dt, -1), -range, 1e-14);
  assert_close(RelaxAngleOffset(&wall, x, 0, 0, 1), range, 1e-14);
  assert_close(RelaxAngleOffset(&wall, x, 0, dt, 1), range + a * (1 - range) / (a + dt / wall.cell),
               1e-9);

  // A line that advances steadily comes to the angle of its speed.
  PetscReal offset = 0;
  for (PetscInt step = 0; step < 200; step++)
    offset = RelaxAngleOffset(&wall, x, 0, dt, offset + 0.4 * dt / wall.cell);
  assert_close(offset, range + 0.4 * a, 1e-8);
  SceneDestroy(&scene);
}

// The level set is spoilt by a cell deep in the solid, where no crossing of the fluid reads it. The
// regularisation of the fit leaves a small error.
static void ACircleIsExtrapolatedIntoASolid(void **state) {
  Scene scene;
  PetscReal x[3], count = 0;
  (void)state;
  SceneCreate("-domain 0,1,0,1 -cells 48,48 -solid y-0.4 -interface hypot(x-0.51,y-0.47)-0.3",
              &scene);
  const Grid *grid = &scene.grid;
  PetscReal *phi = scene.level_set.extended;
  for (PetscInt pass = 0; pass < 2; pass++) {
    FOR_EACH_NODE (at, grid->owned) {
      GridPosition(grid, CENTRE, at, x);
      if (fabs(x[1] - (0.4 - 4 * grid->h_max)) > grid->h_max ||
          fabs(AboveBall(2, x)) > 2 * grid->h_max)
        continue;
      if (pass == 0) phi[GridOffset(grid, at)] += grid->h_max;
      else assert_close(phi[GridOffset(grid, at)], AboveBall(2, x), 0.01 * grid->h_max);
      count += (PetscReal)pass;
    }
    assert_ok(LevelSetExtendIntoWalls(&scene.level_set, NULL, 0));
  }
  assert_true(Sum(&scene, count) > 10);
  assert_close(scene.level_set.has_contact_line, 1, 0);
  SceneDestroy(&scene);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(LinksEndOnTheSurfaceOfACircleOrSphere),
           cmocka_unit_test(TheParabolaIsExactForPoiseuilleFlowWithSlip),
           cmocka_unit_test(AperturesOfAPlaneAreExact),
           cmocka_unit_test(AperturesAddUpToTheSectionOfACircleOrSphere),
           cmocka_unit_test(GhostValuesAreExactForALinearShear),
           cmocka_unit_test(CutCellsConserveTheMassOfALinearShear),
           cmocka_unit_test(PoresAreFoundAndKnowWhetherTheyAreClosed),
           cmocka_unit_test(TheAngleOnAPlaneIsMeasuredExactly),
           cmocka_unit_test(ACapAtItsAngleOnACylinderHasNoYoungStress),
           cmocka_unit_test(APatternIsAveragedOverACell),
           cmocka_unit_test(TheOffsetOfTheAngleObeysItsLaw),
           cmocka_unit_test(ACircleIsExtrapolatedIntoASolid))
