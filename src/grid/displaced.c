#include "grid/displaced.h"

// The node below a point lies between these many from its own. A point beyond is extrapolated to.
enum { LOWEST = -2, HIGHEST = 1 };

// Sets the weights along one axis, and returns the window's first node, from the lanes' own.
// `highest` keeps the window clear of the last layer of padding, where a vector could pass the end
// of the field.
static inline PetscInt PlaceAxis(Lanes moved, Mask is_used, PetscInt highest, WindowAxis *axis) {
  const Lanes zero = {0};
  PetscInt lowest = -1;
  moved = Select(is_used, moved, Broadcast(moved[0]));
  if (AnyLane(moved < -1)) lowest = LOWEST;
  else
    while (lowest < highest && !AnyLane(moved < (PetscReal)(lowest + 1))) lowest++;
  Lanes below = Broadcast((PetscReal)lowest);
  for (axis->shifts = 1; lowest + axis->shifts <= highest; axis->shifts++) {
    const PetscReal next = (PetscReal)(lowest + axis->shifts);
    if (!AnyLane(moved >= next)) break;
    below = Select(moved >= next, Broadcast(next), below);
  }
  const Lanes t = axis->t = moved - below;
  const Lanes inner = 0.5 * (t + 1) * (t - 2), outer = t * (t - 1) * (1.0 / 6);
  const Lanes cubic[4] = {-outer * (t - 2), inner * (t - 1), -inner * t, outer * (t + 1)};
  const Lanes linear[4] = {zero, 1 - t, t, zero};
  for (PetscInt k = 0; k < axis->shifts; k++) {
    const Mask is_above = axis->is_above[k] = below == (PetscReal)(lowest + k);
#pragma GCC unroll 4
    for (PetscInt m = 0; m < 4; m++) {
      const PetscBool is_new = k == 0 || m == 3;
      axis->cubic[k + m] = Select(is_above, cubic[m], is_new ? zero : axis->cubic[k + m]);
      axis->linear[k + m] = Select(is_above, linear[m], is_new ? zero : axis->linear[k + m]);
    }
  }
  return lowest - 1;
}

void WindowPlace(const Grid *grid, const PetscInt at[3], PetscInt count, const Lanes moved[3],
                 Window *window) {
  window->grid = grid;
  window->first = GridOffset(grid, at);
  window->axis[2].shifts = 0;
  window->axis[2].linear[0] = window->axis[2].cubic[0] = Broadcast(1);
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt highest = d > 0 && at[d] == grid->owned.hi[d] ? HIGHEST - 1 : HIGHEST;
    window->first +=
        grid->stride[d] * PlaceAxis(moved[d], FirstLanes(count), highest, &window->axis[d]);
  }
}

Lanes WindowLinear(const Window *window, const PetscReal *field) {
  Lanes sum = {0};
  FOR_LINEAR_NODES(window, node, weight, sum += weight * LoadLanes(field + node));
  return sum;
}

static inline PetscInt Width(const WindowAxis *axis) {
  return axis->shifts > 0 ? axis->shifts + 3 : 1;
}

// Returns a SPECIALIZED function's value, with the window's width along x as its first argument.
#define ReturnWithWidth(window, function, ...)                                                     \
  switch (Width((window)->axis)) {                                                                 \
  case 4:                                                                                          \
    return function(4, window, __VA_ARGS__);                                                       \
  case 5:                                                                                          \
    return function(5, window, __VA_ARGS__);                                                       \
  case 6:                                                                                          \
    return function(6, window, __VA_ARGS__);                                                       \
  default:                                                                                         \
    return function(MOST_WINDOW, window, __VA_ARGS__);                                             \
  }

SPECIALIZED Lanes Cubic(PetscInt width, const Window *window, const PetscReal *field) {
  const WindowAxis *x = window->axis, *y = x + 1, *z = x + 2;
  const ptrdiff_t up = window->grid->stride[1], on = window->grid->stride[2];
  Lanes sum = {0};
  for (PetscInt k = 0; k < Width(z); k++) {
    const PetscReal *f = field + window->first + k * on;
    Lanes plane = {0};
    for (PetscInt j = 0; j < Width(y); j++, f += up) {
      Lanes row = x->cubic[0] * LoadLanes(f);
#pragma GCC unroll 7
      for (PetscInt i = 1; i < width; i++) row += x->cubic[i] * LoadLanes(f + i);
      plane += y->cubic[j] * row;
    }
    sum += z->cubic[k] * plane;
  }
  return sum;
}

Lanes WindowCubic(const Window *window, const PetscReal *field) {
  ReturnWithWidth(window, Cubic, field);
}

static inline Lanes MinmodLanes(Lanes a, Lanes b) {
  return Select(a * b <= 0, Broadcast(0), Select(AbsLanes(a) < AbsLanes(b), a, b));
}

// Along an axis the cubic is the line less t (1 - t) / 2 times a mean of the second differences at
// the two nearest nodes. Returns what limiting that mean adds. `line` holds the values along the
// axis, interpolated linearly along the others.
static inline Lanes LimiterCorrection(const WindowAxis *axis, const Lanes *line, Lanes smooth) {
  Lanes lower = {0}, upper = {0};
  for (PetscInt k = 0; k < axis->shifts; k++) {
    lower = Select(axis->is_above[k], line[k] - 2 * line[k + 1] + line[k + 2], lower);
    upper = Select(axis->is_above[k], line[k + 1] - 2 * line[k + 2] + line[k + 3], upper);
  }
  const Lanes t = axis->t, mean = ((2 - t) * lower + (1 + t) * upper) * (1.0 / 3);
  const Lanes excess = mean - MinmodLanes(mean, 2 * MinmodLanes(lower, upper));
  return 0.5 * t * (1 - t) * (excess - MinLanes(smooth, MaxLanes(-smooth, excess)));
}

SPECIALIZED Lanes LimitedCubic(PetscInt width, const Window *window, const PetscReal *field,
                               const PetscReal *const addend[2], Mask is_first, Lanes smooth) {
  const WindowAxis *x = window->axis, *y = x + 1, *z = x + 2;
  const PetscInt *stride = window->grid->stride;
  Lanes column[MOST_WINDOW] = {0}, x_line[MOST_WINDOW] = {0}, sum = {0};
  _Alignas(sizeof(Lanes)) Lanes y_line[MOST_WINDOW], z_line[MOST_WINDOW];
  for (PetscInt k = 0; k < Width(z); k++) {
    Lanes plane = {0};
    for (PetscInt j = 0; j < Width(y); j++) {
      const ptrdiff_t first = window->first + k * stride[2] + j * stride[1];
      const Lanes cubic = z->cubic[k] * y->cubic[j], linear = z->linear[k] * y->linear[j];
      Lanes row = {0};
#pragma GCC unroll 7
      for (ptrdiff_t i = 0, n = first; i < width; i++, n++) {
        const Lanes value = LoadLanes(field + n) +
                            Select(is_first, LoadLanes(addend[0] + n), LoadLanes(addend[1] + n));
        column[i] += cubic * value;
        x_line[i] += linear * value;
        if (i > 0 && i < width - 1) row += x->linear[i] * value;
      }
      y_line[j] = (k > 0 ? y_line[j] : Broadcast(0)) + z->linear[k] * row;
      plane += y->linear[j] * row;
    }
    z_line[k] = plane;
  }
  Lanes line[MOST_WINDOW];
#pragma GCC unroll 7
  for (PetscInt i = 0; i < width; i++) {
    sum += x->cubic[i] * column[i];
    line[i] = x_line[i];
  }
  sum += LimiterCorrection(x, line, smooth) + LimiterCorrection(y, y_line, smooth);
  return z->shifts > 0 ? sum + LimiterCorrection(z, z_line, smooth) : sum;
}

Lanes WindowLimitedCubic(const Window *window, const PetscReal *field,
                         const PetscReal *const addend[2], Mask is_first, Lanes smooth) {
  ReturnWithWidth(window, LimitedCubic, field, addend, is_first, smooth);
}
