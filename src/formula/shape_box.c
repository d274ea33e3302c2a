// Finds the box in the coordinates that a formula gives to each of its shapes.
#include "formula/terms.h"
#include <string.h>

// Relative to the box: what a map may differ by from one that keeps right angles.
static const double tolerance = 1e-9;

enum { SAMPLES = 9 }; // along an axis, for any other map

// At the point that lies so far along each edge of the box.
static void FindArguments(const Formula *formula, const Term *call, const double along[3],
                          double x[3]) {
  int count;
  for (int d = 0; d < 3; d++)
    formula->workings->variables[d] =
        formula->box[d].least + along[d] * (formula->box[d].most - formula->box[d].least);
  for (int i = 0; i < formula->varying.count; i++) {
    Term *term = formula->varying.term[i];
    if (term->parser) TermEvaluate(term);
    TermPassOn(term);
  }
  const double *given = mupEvalMulti(call->parser, &count);
  for (int d = 0; d < 3; d++)
    x[d] = d < PetscMin(count, ShapeDimension(call->shape)) ? given[d] : 0;
}

static double Product(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Whether the map is affine and keeps the box's right angles, as moving, turning and scaling do.
static PetscBool MapBox(const Formula *formula, const Term *call, ShapeBox *box) {
  const double inner[3] = {0.3, 0.55, 0.8};
  double x[3], error[3], squared = 0, worst = 0;
  FindArguments(formula, call, (double[]){0, 0, 0}, box->corner);
  FindArguments(formula, call, inner, error);
  for (int e = 0; e < 3; e++) {
    FindArguments(formula, call, (double[]){e == 0, e == 1, e == 2}, x);
    for (int d = 0; d < 3; d++) {
      box->edge[e][d] = x[d] - box->corner[d];
      error[d] -= inner[e] * box->edge[e][d] + (e == 0 ? box->corner[d] : 0);
    }
    squared += Product(box->edge[e], box->edge[e]);
  }
  for (int e = 0; e < 3; e++) worst += fabs(Product(box->edge[e], box->edge[(e + 1) % 3]));
  return worst + sqrt(Product(error, error) * squared) <= tolerance * squared;
}

static ShapeBox BoundBox(const Formula *formula, const Term *call) {
  double x[3], least[3] = {INFINITY, INFINITY, INFINITY},
               most[3] = {-INFINITY, -INFINITY, -INFINITY};
  ShapeBox box = {0};
  for (int n = 0; n < SAMPLES * SAMPLES * SAMPLES; n++) {
    const int at[3] = {n % SAMPLES, n / SAMPLES % SAMPLES, n / SAMPLES / SAMPLES};
    FindArguments(
        formula, call,
        (double[]){at[0] / (SAMPLES - 1.0), at[1] / (SAMPLES - 1.0), at[2] / (SAMPLES - 1.0)}, x);
    for (int d = 0; d < 3; d++) {
      least[d] = fmin(least[d], x[d]);
      most[d] = fmax(most[d], x[d]);
    }
  }
  for (int d = 0; d < 3; d++) {
    box.corner[d] = least[d];
    box.edge[d][d] = most[d] - least[d];
  }
  return box;
}

const Shape *FormulaFitShapes(Formula *formula, const PetscBool periodic[3], Line *fault) {
  for (int i = 0; i < formula->varying.count; i++) {
    Term *call = formula->varying.term[i];
    ShapeBox box;
    if (!call->shape) continue;
    if (MapBox(formula, call, &box))
      for (int e = 0; e < 3; e++)
        box.periodic[e] = periodic[e] && Product(box.edge[e], box.edge[e]) > 0;
    else box = BoundBox(formula, call);
    call->shape = ShapeFitToBox(call->shape, &box, fault);
    if (*fault->text) return call->shape;
  }
  return NULL;
}
