#include "formula/formula.h"
#include "harness.h"
#include "shape/balls.h"
#include "shape/image.h"
#include "shape/mesh.h"
#include "shape/seams.h"
#include "shape/tile.h"
#include <stdlib.h>
#include <string.h>

static double Random(double least, double most) {
  return least + (most - least) * drand48();
}

static double BoxDistance(int dim, const double x[3], double half) {
  double outside = 0, inside = -INFINITY;
  for (int d = 0; d < dim; d++) {
    outside = hypot(outside, fmax(fabs(x[d]) - half, 0));
    inside = fmax(inside, fabs(x[d]) - half);
  }
  return outside + fmin(inside, 0);
}

// The cube [-1, 1]^3, with n by n squares to a face.
static int AddCube(Facet *facets, int n) {
  static const int corners[2][3][2] = {{{0, 0}, {1, 0}, {1, 1}}, {{0, 0}, {1, 1}, {0, 1}}};
  for (int i = 0; i < 12 * n * n; i++) {
    const int axis = i / 2 % 3, side = i / 6 % 2 * 2 - 1, cell[2] = {i / 12 % n, i / 12 / n};
    for (int k = 0; k < 3; k++) {
      double *x = facets[i].corner[side > 0 ? k : 2 - k];
      x[axis] = side;
      for (int a = 0; a < 2; a++)
        x[(axis + 1 + a) % 3] = 2.0 * (cell[a] + corners[i % 2][k][a]) / n - 1;
    }
  }
  return 12 * n * n;
}

static Shape *Close(Facet *facets, int count, PetscBool oriented) {
  const Seams seams = CloseSeams(facets, count);
  assert_int_equal(seams.open_edges, 0);
  assert_int_equal(seams.oriented, oriented);
  return MeshCreate(3, facets, count, oriented, &(Line){""});
}

static void Flip(Facet *facet) {
  const Facet old = *facet;
  for (int k = 0; k < 3; k++) memcpy(facet->corner[k], old.corner[2 - k], sizeof old.corner[k]);
}

// Every other point is on the lattice of the mesh, in line with its edges and faces.
static void AMeshGivesTheExactDistance(void **state) {
  (void)state;
  for (int flipped = 0; flipped <= 3; flipped++) { // none, all, every second or third triangle
    Facet *facets = TextAllocate(12 * 64 * sizeof *facets);
    const int count = AddCube(facets, 8);
    for (int i = 0; flipped && i < count; i += flipped) Flip(&facets[i]);
    Shape *cube = Close(facets, count, flipped < 2);
    for (int i = 0; i < 20000; i++) {
      double x[3] = {Random(-2, 2), Random(-2, 2), Random(-2, 2)};
      for (int d = 0; d < 3 && i % 2; d++) x[d] = rint(8 * x[d]) / 8;
      const double exact = BoxDistance(3, x, 1);
      assert_close(ShapeDistance(cube, x), exact,
                   fabs(exact) < 0.2 ? 1e-14 : 1.01e-4 * fabs(exact));
    }
    assert_true(isnan(ShapeDistance(cube, (double[]){0, NAN, 0})));
    assert_close(ShapeDistance(cube, (double[]){1e300, 0, 0}), 1e300, 0);
    ShapeDestroy(&cube);
  }
}

// A second cube overlaps the first, touches it, or lies within it and faces inward.
static void BodiesOfAMeshUniteAndLeaveCavities(void **state) {
  (void)state;
  const struct { double scale, shift; } others[] = {{1, 0.5}, {1, 2}, {-0.5, 0}};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(others); k++) {
    const double scale = others[k].scale, shift = others[k].shift;
    Facet *facets = TextAllocate(96 * sizeof *facets);
    const int count = AddCube(facets, 2);
    for (int i = 0; i < 9 * count; i++)
      facets[count + i / 9].corner[i / 3 % 3][i % 3] =
          scale * facets[i / 9].corner[i / 3 % 3][i % 3] + (i % 3 ? 0 : shift);
    Shape *both = Close(facets, 2 * count, PETSC_TRUE);
    for (int i = 0; i < 5000; i++) {
      const double x[3] = {i % 9 || shift == 0 ? Random(-2, 4) : 1, Random(-2, 2), Random(-2, 2)};
      const PetscBool first = BoxDistance(3, x, 1) <= 0;
      const PetscBool second =
          BoxDistance(3, (double[]){x[0] - shift, x[1], x[2]}, fabs(scale)) < 0;
      assert_int_equal(ShapeDistance(both, x) < 0, scale > 0 ? first || second : first && !second);
    }
    ShapeDestroy(&both);
  }
}

static Shape *CreateSquare(double half) {
  enum { SIDES = 4 };
  Facet *sides = TextAllocate(SIDES * sizeof *sides);
  for (int i = 0; i < 3 * SIDES; i++) {
    const int corner = (i / 3 + (i % 3 > 0)) % SIDES;
    sides[i / 3].corner[i % 3][0] = corner % 3 ? half : -half;
    sides[i / 3].corner[i % 3][1] = corner / 2 ? half : -half;
  }
  return MeshCreate(2, sides, SIDES, PETSC_TRUE, &(Line){""});
}

// Steps of every length, from a point on the surface, meet whatever the last queries left behind.
static void ClusteredPointsGetTheirOwnDistances(void **state) {
  (void)state;
  Facet *facets = TextAllocate(12 * 64 * sizeof *facets);
  Shape *shapes[2] = {CreateSquare(1), Close(facets, AddCube(facets, 8), PETSC_TRUE)};
  for (int dim = 2; dim <= 3; dim++) {
    double x[3] = {0};
    for (int i = 0; i < 100000; i++) {
      const double step = pow(10, Random(-6, -0.5));
      for (int d = 0; d < 3; d++) x[d] = i % 10 ? x[d] + Random(-step, step) : Random(-1, 1);
      if (i % 10 == 0) x[i / 10 % dim] = i / 60 % 2 ? 1 : -1;
      const double exact = BoxDistance(dim, x, 1);
      if (fabs(exact) < 0.2) assert_close(ShapeDistance(shapes[dim - 2], x), exact, 1e-14);
    }
    ShapeDestroy(&shapes[dim - 2]);
  }
}

static void BallsGiveTheLeastOfTheirDistances(void **state) {
  (void)state;
  enum { COUNT = 300 };
  for (int dim = 2; dim <= 3; dim++) {
    Ball *balls = TextAllocate(COUNT * sizeof *balls);
    for (int b = 0; b < COUNT; b++)
      balls[b] = (Ball){{Random(0, 1), Random(0, 1), Random(0, dim - 2)}, Random(0.001, 0.1)};
    Shape *pack = BallsCreate(dim, balls, COUNT);
    for (int i = 0; i < 60000; i++) {
      const double far = i % 3 ? 0 : pow(10, i % 5);
      const double x[3] = {Random(-far, 1 + far), Random(-far, 1), Random(0, dim - 2)};
      double least = INFINITY;
      for (int b = 0; b < COUNT; b++)
        least = PetscMin(least, sqrt(SquaredGap(x, balls[b].x)) - balls[b].radius);
      assert_close(ShapeDistance(pack, x), least, 1e-15 * (1 + far));
    }
    ShapeDestroy(&pack);
  }
}

// An image of a ball or, if that has no radius, of a slab across x.
typedef struct {
  Ball ball;
  int slab[2];
  PetscBool inverted;
  size_t voxels_read;
} Scene;

static void Paint(void *source, Block block, Voxels *voxels, Line *fault PETSC_UNUSED) {
  Scene *scene = source;
  const int *count = block.count, size = count[0] * count[1] * count[2];
  for (int n = 0; n < size; n++) {
    const int at[3] = {block.first[0] + n % count[0], block.first[1] + n / count[0] % count[1],
                       block.first[2] + n / count[0] / count[1]};
    const double x[3] = {at[0] + 0.5, at[1] + 0.5, at[2] + 0.5};
    const uint8_t within =
        scene->inverted != (SquaredGap(x, scene->ball.x) < PetscSqr(scene->ball.radius) ||
                            (x[0] > scene->slab[0] && x[0] < scene->slab[1]));
    VoxelsStore(voxels, at, 1, 1, (double[]){within}, &within);
  }
  scene->voxels_read += (size_t)size;
}

static void Keep(void *source PETSC_UNUSED) {}

static Shape *CreateImage(int dim, int side, Scene *scene) {
  const VoxelSource source = {dim, {side, side, dim == 3 ? side : 1}, {1, 1, 1}, Paint, Keep, scene,
                              ""};
  return ImageCreate(&source, &(ShapeSettings){.name = "a"}, &(Line){""});
}

// Stairs are off by 1 / sqrt(12) in the root mean square, and each axis along the surface should
// take a third off that. Plain blurring would shrink the ball by 0.06 for each such axis.
static void AnImageOfABallIsSmoothAndKeepsItsSize(void **state) {
  (void)state;
  enum { POINTS = 4000 };
  for (int dim = 2; dim <= 3; dim++) {
    Scene scene = {.ball = {{32.3, 30.6, dim == 3 ? 33.1 : 0.5}, 12.2}};
    Shape *image = CreateImage(dim, 64, &scene);
    double mean = 0, squares = 0;
    for (int i = 0; i < POINTS; i++) {
      const double turn = Random(0, 2 * PETSC_PI), z = dim == 3 ? Random(-1, 1) : 0;
      const double way[3] = {sqrt(1 - z * z) * cos(turn), sqrt(1 - z * z) * sin(turn), z};
      double x[3];
      for (int d = 0; d < 3; d++) x[d] = scene.ball.x[d] + scene.ball.radius * way[d];
      mean += ShapeDistance(image, x) / POINTS;
      squares += PetscSqr(ShapeDistance(image, x)) / POINTS;
      const double offset = Random(-7, 7);
      for (int d = 0; d < 3; d++) x[d] += offset * way[d];
      assert_close(ShapeDistance(image, x), offset, sqrt(dim) / 2); // a voxel hides that much
    }
    assert_close(mean, 0, 0.04);
    assert_below(sqrt(squares), pow(2.0 / 3, dim - 1) / sqrt(12));
    ShapeDestroy(&image);
  }
}

static void TilesJoinWithoutASeam(void **state) {
  (void)state;
  Scene scene = {.ball = {{40.3, 44.6, 39.1}, 13.2}};
  Shape *image = CreateImage(3, 64, &scene);
  for (int i = 0; i < 3000; i++) {
    double x[3] = {Random(20, 62), Random(20, 62), Random(20, 62)};
    x[i % 3] = TILE - 0.5;
    const double above = ShapeDistance(image, x);
    x[i % 3] -= 1e-9;
    assert_close(ShapeDistance(image, x), above, 1e-8);
  }
  ShapeDestroy(&image);
}

// They run from border to border, where they must stay square.
static void ThinWallsAndGapsKeepTheirWidth(void **state) {
  (void)state;
  for (int k = 0; k < 24; k++) {
    const int dim = 2 + k % 2, width = 1 + k / 4;
    Scene scene = {.slab = {10, 10 + width}, .inverted = k / 2 % 2};
    Shape *image = CreateImage(dim, 30, &scene);
    const double sign = scene.inverted ? -1 : 1;
    for (int y = 0; y <= 30; y += 15) {
      assert_below(sign * ShapeDistance(image, (double[]){10.01, y, y}), 0);
      assert_below(-sign * ShapeDistance(image, (double[]){9.99, y, y}), 0);
    }
    assert_close(ShapeDistance(image, (double[]){scene.inverted ? 3 : 10.5, -2, 5}), 2, 1e-14);
    ShapeDestroy(&image);
  }
}

static void AnImageIsReadOnlyWhereItIsNeeded(void **state) {
  (void)state;
  Scene scene = {.slab = {0, 2}};
  const VoxelSource source = {2, {LONGEST_SIDE, LONGEST_SIDE, 1}, {1, 1, 1}, Paint, Keep, &scene,
                              ""};
  Shape *image = ImageCreate(&source, &(ShapeSettings){.name = "a"}, &(Line){""});
  assert_close(ShapeDistance(image, (double[]){2, 0, 0}), 0, 1e-3);
  const size_t for_one_tile = scene.voxels_read;
  assert_in_range(for_one_tile, 1, 512 * 512);
  ShapeDistance(image, (double[]){3, 9, 0});
  assert_int_equal(scene.voxels_read, for_one_tile);
  ShapeDestroy(&image);
}

// A sweep through a stack that is stored by slices decodes each of them once, however wide it is.
static void ASliceIsDecodedOnce(void **state) {
  (void)state;
  enum { SIDE = 520, LAYERS = 70 };
  static uint8_t within[64 * 64 * 64];
  Scene scene = {.slab = {0, 2}};
  const VoxelSource source = {3, {SIDE, SIDE, LAYERS}, {SIDE, SIDE, 1}, Paint, Keep, &scene, ""};
  Voxels *voxels = VoxelsCreate(&source, &(ShapeSettings){.name = "a"});
  for (int n = 0; n < 8 * 8 * 2; n++) {
    VoxelsRead(voxels, (Block){{n % 8 * 64, n / 8 % 8 * 64, n / 64 * 6}, {64, 64, 64}}, within,
               &(Line){""});
    assert_int_equal(within[64 * 64 + 1], n % 8 == 0);
  }
  assert_int_equal(scene.voxels_read, SIDE * SIDE * LAYERS);
  VoxelsDestroy(voxels);
}

static Formula *Parse(const char *text, NamedShape *named, FormulaFault *fault) {
  PetscOptions options;
  Formula *formula;
  assert_ok(PetscOptionsCreate(&options));
  assert_ok(PetscOptionsInsertString(options, "-define_moved tile(x-1,y) -define_tile2 7"));
  assert_ok(
      FormulaParse(text, (Definitions){options, NULL, &(Shapes){named, 1}, NULL}, &formula, fault));
  assert_ok(PetscOptionsDestroy(&options));
  return formula;
}

static void FormulasCallShapes(void **state) {
  (void)state;
  // clang-format off
  const struct { const char *text; double value; } cases[] = {
    {"tile(x, y)", 2}, {"TILE (x,y,z)", 2}, {"-tile(x, y)^2", -4}, {"tile(0.25, 0)", -0.75},
    {"moved + tile2", 8}, {"tile(tile(x, y), 0) * tile(x, y)", 2}, {"tile(x + 1, 5)", 5},
    {"tile(x > 0 ? 4 : 0, max(y, 0))", 3}, {"tile(min(9, 8, 7, 6, 5, 4, x, 9), y)", 2},
    {"min(9, 8, 7, 6, 5, tile(x, y), tile(x - 2.5, y), 4)", -0.5}};
  const char *const faults[][2] = {
    {"tile(x)", "2 or 3 coordinates, not 1"}, {"tile(x, y, z, t)", "not 4"}, {"tile", "is a shape"},
    {"tiel(x, y)", "did you mean Tile?"}, {"tile(x, q)", "unknown name 'q'"},
    {"tile(x,)", "missing"}, {"tile(x ? 1, y)", "comma"}, {"tile((x, y), z)", "comma"}};
  // clang-format on
  NamedShape named = {"Tile", CreateSquare(1), PETSC_FALSE, NULL};
  FormulaFault fault;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Formula *formula = Parse(cases[i].text, &named, &fault);
    if (!formula) fail_msg("%s: %s", cases[i].text, fault.cause);
    FormulaSetBox(formula, 2, (PetscReal[]){0, 0, 0}, (PetscReal[]){4, 4, 1});
    assert_close(FormulaTry(formula, (PetscReal[]){3, 0.5, 9}, 0, NULL), cases[i].value, 1e-14);
    assert_ok(FormulaDestroy(&formula));
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(faults); i++)
    if (Parse(faults[i][0], &named, &fault) || !strstr(fault.cause, faults[i][1]))
      fail_msg("%s gave '%s'", faults[i][0], fault.cause);
  assert_true(named.used);
  ShapeDestroy(&named.shape);
}

UNIT_TESTS(cmocka_unit_test(AMeshGivesTheExactDistance),
           cmocka_unit_test(BodiesOfAMeshUniteAndLeaveCavities),
           cmocka_unit_test(ClusteredPointsGetTheirOwnDistances),
           cmocka_unit_test(BallsGiveTheLeastOfTheirDistances),
           cmocka_unit_test(AnImageOfABallIsSmoothAndKeepsItsSize),
           cmocka_unit_test(TilesJoinWithoutASeam),
           cmocka_unit_test(ThinWallsAndGapsKeepTheirWidth),
           cmocka_unit_test(AnImageIsReadOnlyWhereItIsNeeded),
           cmocka_unit_test(ASliceIsDecodedOnce), cmocka_unit_test(FormulasCallShapes))
