// Space is split into cubes as it is visited. Each lists the balls that can be nearest in it.
#include "shape/balls.h"
#include <stdlib.h>
#include <string.h>

enum { FEW_BALLS = 10, VISITS_TO_SPLIT = 48, DEEPEST = 30, MOST_BYTES = 64 << 20 };

typedef struct Cube {
  double centre[3], half;
  struct Cube *parent, *part[8];
  int depth, visits, count;
  int ball[];
} Cube;

typedef struct {
  Shape shape;
  Ball *balls;
  int *scratch;
  Cube *root, *last;
  size_t bytes; // of all cubes but the root
} Balls;

static double BallDistance(const Ball *ball, const double x[3]) {
  return sqrt(SquaredGap(ball->x, x)) - ball->radius;
}

static const Ball *NearestBall(const Balls *pack, const Cube *cube, const double x[3],
                               double *distance) {
  int nearest = 0;
  double least = INFINITY;
  for (int i = 0; i < cube->count; i++) {
    const double trial = BallDistance(&pack->balls[cube->ball[i]], x);
    nearest = trial < least ? i : nearest;
    least = PetscMin(trial, least);
  }
  *distance = least;
  return &pack->balls[cube->ball[nearest]];
}

// Whether `ball` can beat `best` within `reach` of x. The slope of the difference of their
// distances is at most 2, and at most 2 |a - b| / (|x - a| + |x - b|), by Dunkl and Williams'
// inequality.
static PetscBool MayWin(const Ball *ball, const Ball *best, double least, const double x[3],
                        double reach) {
  const double distance = BallDistance(ball, x), lead = distance - least;
  if (lead > 2 * reach) return PETSC_FALSE;
  const double span = distance + ball->radius + least + best->radius - 2 * reach;
  return span <= 0 || lead * span <= 2 * reach * sqrt(SquaredGap(ball->x, best->x));
}

static Cube *CreatePart(Balls *pack, Cube *whole, int corner) {
  const double half = whole->half / 2, reach = 1.001 * sqrt(pack->shape.dim) * half;
  double centre[3] = {0, 0, 0}, least;
  int count = 0;
  for (int d = 0; d < pack->shape.dim; d++)
    centre[d] = whole->centre[d] + (corner >> d & 1 ? half : -half);
  const Ball *best = NearestBall(pack, whole, centre, &least);
  for (int i = 0; i < whole->count; i++) {
    const Ball *ball = &pack->balls[whole->ball[i]];
    if (ball == best || MayWin(ball, best, least, centre, reach))
      pack->scratch[count++] = whole->ball[i];
  }
  const size_t bytes = sizeof(Cube) + (size_t)count * sizeof(int);
  Cube *part = TextAllocate(bytes);
  *part = (Cube){{centre[0], centre[1], centre[2]}, half, whole, {0}, whole->depth + 1, 0, count};
  memcpy(part->ball, pack->scratch, (size_t)count * sizeof(int));
  pack->bytes += bytes;
  return part;
}

static void DestroyParts(Cube *cube) {
  for (int corner = 0; corner < 8; corner++) {
    if (cube->part[corner]) DestroyParts(cube->part[corner]);
    free(cube->part[corner]);
    cube->part[corner] = NULL;
  }
}

static PetscBool Holds(const Cube *cube, const double x[3]) {
  for (int d = 0; d < 3; d++)
    if (fabs(x[d] - cube->centre[d]) > cube->half) return PETSC_FALSE;
  return PETSC_TRUE;
}

// A list is split only once it has been searched often enough to pay for that.
static PetscBool IsWorthSplitting(Cube *cube) {
  if (cube->count <= FEW_BALLS || cube->depth == DEEPEST) return PETSC_FALSE;
  if (cube->visits < VISITS_TO_SPLIT) cube->visits++;
  return cube->visits == VISITS_TO_SPLIT;
}

static Cube *FindCube(Balls *pack, const double x[3]) {
  Cube *cube = pack->last;
  while (cube && !Holds(cube, x)) cube = cube->parent;
  if (!cube) return pack->root;
  while (IsWorthSplitting(cube)) {
    int corner = 0;
    for (int d = 0; d < 3; d++) corner |= (x[d] > cube->centre[d]) << d;
    if (!cube->part[corner]) cube->part[corner] = CreatePart(pack, cube, corner);
    cube = cube->part[corner];
  }
  return cube;
}

static double BallsDistance(Shape *shape, const double x[3]) {
  Balls *pack = (Balls *)shape;
  double distance;
  if (pack->bytes > MOST_BYTES) {
    DestroyParts(pack->root);
    pack->last = pack->root;
    pack->bytes = 0;
  }
  pack->last = FindCube(pack, x);
  NearestBall(pack, pack->last, x, &distance);
  return distance;
}

static void BallsRelease(Shape *shape) {
  Balls *pack = (Balls *)shape;
  DestroyParts(pack->root);
  free(pack->root);
  free(pack->scratch);
  free(pack->balls);
}

// It reaches far beyond the balls, since a point outside it must try them all.
static Cube *CreateRoot(const Ball *balls, int count) {
  Cube *root = TextAllocate(sizeof *root + (size_t)count * sizeof(int));
  memcpy(root->centre, balls->x, sizeof root->centre);
  for (root->count = 0; root->count < count; root->count++) {
    const Ball *ball = &balls[root->count];
    root->ball[root->count] = root->count;
    root->half = fmax(root->half, 1024 * (sqrt(SquaredGap(ball->x, balls->x)) + ball->radius));
  }
  return root;
}

static double DistanceToBox(const ShapeBox *box, const Ball *ball) {
  double nearest[3] = {box->corner[0], box->corner[1], box->corner[2]};
  for (int e = 0; e < 3; e++) {
    const double along = BoxCoordinate(box, e, ball->x);
    for (int d = 0; d < 3; d++) nearest[d] += PetscClipInterval(along, 0, 1) * box->edge[e][d];
  }
  return BallDistance(ball, nearest);
}

// The n-th of the 27 periodic images of a ball; false if the box has no such image.
static PetscBool FindImage(const ShapeBox *box, const Ball *ball, int n, Ball *image) {
  *image = *ball;
  for (int e = 0; e < 3; e++, n /= 3) {
    if (n % 3 != 1 && !box->periodic[e]) return PETSC_FALSE;
    for (int d = 0; d < 3; d++) image->x[d] += (n % 3 - 1) * box->edge[e][d];
  }
  return PETSC_TRUE;
}

// Lists, if there is an array for them, the images within `reach` of the box of the balls that
// touch it. Those that the file holds already, to a thousandth of the radius, are left out.
static int ListImages(Balls *pack, const ShapeBox *box, double reach, Ball *images) {
  int count = 0;
  Ball image;
  for (const Ball *ball = pack->balls; ball < pack->balls + pack->root->count; ball++) {
    if (DistanceToBox(box, ball) >= 0) continue;
    for (int n = 0; n < 27; n++) {
      if (!FindImage(box, ball, n, &image) || DistanceToBox(box, &image) >= reach ||
          BallsDistance(&pack->shape, image.x) <= -0.999 * image.radius)
        continue;
      if (images) images[count] = image;
      count++;
    }
  }
  return count;
}

// A pack that lacks images in the box gets those, and the ones that its ghost cells see.
static Shape *BallsFit(Shape *shape, const ShapeBox *box, Line *fault PETSC_UNUSED) {
  Balls *pack = (Balls *)shape;
  const int own = pack->root->count;
  double reach = 0;
  for (int e = 0; e < 3; e++)
    if (box->periodic[e]) reach = fmax(reach, sqrt(Inner(box->edge[e], box->edge[e])) / 4);
  if (reach == 0 || ListImages(pack, box, 0, NULL) == 0) return shape;
  const int count = own + ListImages(pack, box, reach, NULL);
  Ball *balls = TextAllocate((size_t)count * sizeof *balls);
  memcpy(balls, pack->balls, (size_t)own * sizeof *balls);
  ListImages(pack, box, reach, balls + own);
  return BallsCreate(shape->dim, balls, count);
}

Shape *BallsCreate(int dim, Ball *balls, int count) {
  Balls *pack = TextAllocate(sizeof *pack);
  pack->shape =
      (Shape){.dim = dim, .distance = BallsDistance, .release = BallsRelease, .fit = BallsFit};
  LineAppend(&pack->shape.description, "%d %s%s", count, dim == 3 ? "sphere" : "disc",
             count > 1 ? "s" : "");
  DescribeExtent(&pack->shape, (const double *)balls, (size_t)count, 4, PETSC_TRUE);
  pack->balls = balls;
  pack->scratch = TextAllocate((size_t)count * sizeof(int));
  pack->root = pack->last = CreateRoot(balls, count);
  return &pack->shape;
}
