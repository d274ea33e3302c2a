#include "physics/scalar/conditions.h"
#include "physics/scalar/interface.h"
#include "physics/scalar/layer.h"
#include "physics/surfactant/adsorption.h"

// Of the size of theta: the step of a formula's difference quotient.
#define DIFFERENCE_STEP 1e-7

// In cells: the least distance from a centroid to a side.
#define LEAST_DEPTH 1e-4

// A formula's value for one part, and its derivative with respect to that part's theta.
typedef struct {
  PetscReal value, derivative;
} Response;

static PetscReal InFocus(Scalar *scalar, const Formula *formula, Focus focus, const PetscReal x[3],
                         PetscReal t) {
  scalar->all->focus = focus;
  const PetscReal value = FormulaEvaluate(formula, x, t, NULL);
  scalar->all->focus.is_set = PETSC_FALSE;
  return value;
}

static Response Respond(Scalar *scalar, const Formula *formula, PetscBool uses_own, Focus focus,
                        const PetscReal x[3], PetscReal t) {
  const PetscReal size = PetscMax(-scalar->bounds.least, scalar->bounds.most);
  Response response = {.value = InFocus(scalar, formula, focus, x, t)};
  const PetscReal step = DIFFERENCE_STEP * (size > 0 ? size : 1);
  focus.shift += step;
  if (uses_own)
    response.derivative = (InFocus(scalar, formula, focus, x, t) - response.value) / step;
  return response;
}

static void AllowFor(PetscReal inflow, Bounds *allowed) {
  if (inflow != 0) Widen(allowed, copysign(INFINITY, inflow));
}

// A sink that vanishes with the species cannot take it below zero. That is tried where the sink
// would empty the part within a few steps.
static PetscReal SourceOfPart(Scalar *scalar, const Formula *formula, PetscBool uses_own,
                              Focus focus, const PetscReal x[3], Conditions *conditions) {
  const PetscReal capacity = scalar->given->capacity[focus.side];
  const PetscReal theta = *ValueAt(scalar->all->parts, scalar->value, focus.side, focus.node);
  const Response source = Respond(scalar, formula, uses_own, focus, x, conditions->t);
  conditions->stiffness = PetscMax(conditions->stiffness, fabs(source.derivative) / capacity);
  focus.shift = -theta;
  if (source.value < 0 && uses_own && !scalar->given->is_heat && scalar->bounds.least >= 0 &&
      (capacity * theta + 4 * conditions->dt * source.value > 0 ||
       InFocus(scalar, formula, focus, x, conditions->t) >= 0))
    Widen(&conditions->allowed, 0);
  else AllowFor(source.value, &conditions->allowed);
  return source.value;
}

static void SetSources(Scalar *scalar, Side side, Conditions *conditions) {
  const Parts *parts = scalar->all->parts;
  const Formula *formula = scalar->given->source[side];
  const PetscBool uses_own = FormulaUsesField(formula, scalar->given->name);
  FOR_EACH_NODE (at, parts->grid->owned) {
    const PetscInt n = GridOffset(parts->grid, at);
    const Part *part = PartAt(parts, side, n);
    PetscReal x[3];
    if (part->fraction == 0) continue;
    CentroidOf(parts->grid, at, part, x);
    *ValueAt(parts, conditions->source, side, n) = SourceOfPart(
        scalar, formula, uses_own, (Focus){PETSC_TRUE, side, n, scalar, 0}, x, conditions);
  }
}

PetscErrorCode ConditionsBegin(Scalar *scalar, PetscReal t, PetscReal dt, Conditions *conditions) {
  const Grid *grid = scalar->all->parts->grid;
  PartField *source = &conditions->source;

  PetscFunctionBeginUser;
  *conditions = (Conditions){t, dt, scalar->bounds.least, .given = NO_VALUES, .allowed = NO_VALUES};
  if (!scalar->given->source[INSIDE] && !scalar->given->source[OUTSIDE])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsGet(grid, 1, &source->major));
  PetscCall(FieldsGet(grid, 1, &source->minor));
  PetscCall(PetscArrayzero(source->major, grid->size));
  PetscCall(PetscArrayzero(source->minor, grid->size));
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    if (scalar->given->source[side] && Holds(scalar, side)) SetSources(scalar, side, conditions);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ConditionsEnd(const Scalar *scalar, Conditions *conditions) {
  const Grid *grid = scalar->all->parts->grid;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(conditions->exchanges.item));
  if (!conditions->source.major) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsRestore(grid, 1, &conditions->source.minor));
  PetscCall(FieldsRestore(grid, 1, &conditions->source.major));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where a part touches a surface: at the foot of its centroid, which lies `depth` from there.
typedef struct {
  Exchange exchange;
  PetscReal area, depth, foot[3];
} Contact;

static void HoldValue(const Scalar *scalar, const Contact *contact, PetscReal theta,
                      Conditions *conditions, Exchange *exchange) {
  exchange->conductance =
      scalar->given->conductivity[exchange->side] * contact->area / contact->depth;
  exchange->inflow = exchange->conductance * (theta - conditions->reference);
  exchange->value = theta;
  if (exchange->conductance > 0) Widen(&conditions->given, theta);
}

// A flux is linearised about the extrapolated value, or about zero if that is a negative amount.
static Focus FocusOf(const Scalar *scalar, const Exchange *exchange) {
  const PetscReal theta =
      *ValueAt(scalar->all->parts, scalar->value, exchange->side, exchange->node);
  const PetscBool is_amount = !scalar->given->is_heat && scalar->bounds.least >= 0;
  return (Focus){PETSC_TRUE, exchange->side, exchange->node, scalar,
                 is_amount ? PetscMax(-theta, 0) : 0};
}

static Response GivenWallFlux(Scalar *scalar, const Contact *contact,
                              const Conditions *conditions) {
  const Formula *formula = scalar->given->wall_flux[contact->exchange.surface];
  return Respond(scalar, formula, FormulaUsesField(formula, scalar->given->name),
                 FocusOf(scalar, &contact->exchange), contact->foot, conditions->t);
}

// -j. See surfactant/adsorption.h.
static Response Desorption(Scalar *scalar, const Contact *contact, const Conditions *conditions) {
  const Formula *formula = scalar->given->adsorption;
  Surfactant *surfactant = scalar->all->surfactant;
  const Response j = Respond(scalar, formula, FormulaUsesField(formula, scalar->given->name),
                             FocusOf(scalar, &contact->exchange), contact->foot, conditions->t);
  scalar->all->focus = FocusOf(scalar, &contact->exchange);
  const PetscReal k =
      conditions->lag *
      PetscMax(-DerivativeBySurfactant(surfactant, formula, contact->foot, conditions->t), 0);
  scalar->all->focus.is_set = PETSC_FALSE;
  return (Response){-(j.value + k * PredictedAdsorption(surfactant, contact->foot)) / (1 + k),
                    -j.derivative / (1 + k)};
}

// The flux is q = q0 + q' (theta_wall - theta_0), and theta_wall = theta + q depth / k. Adsorption
// cannot take a species below zero.
static void GiveFlux(Scalar *scalar, const Contact *contact, Conditions *conditions,
                     Exchange *exchange) {
  const PetscBool adsorbs = exchange->surface == THE_INTERFACE;
  const PetscReal k = scalar->given->conductivity[exchange->side], least = adsorbs ? 0 : -INFINITY;
  const PetscReal theta =
      *ValueAt(scalar->all->parts, scalar->value, exchange->side, exchange->node) +
      FocusOf(scalar, exchange).shift;
  const Response q = adsorbs ? Desorption(scalar, contact, conditions)
                             : GivenWallFlux(scalar, contact, conditions);
  const PetscReal transfer = PetscMax(-q.derivative, 0);
  const PetscReal area = contact->area * (k > 0 ? k / (k + transfer * contact->depth) : 1);
  exchange->conductance = area * transfer;
  exchange->inflow = area * (q.value + transfer * (theta - conditions->reference));
  if (transfer > 0) Widen(&conditions->allowed, PetscMax(theta + q.value / transfer, least));
  else if (q.value != 0) Widen(&conditions->allowed, PetscMax(copysign(INFINITY, q.value), least));
  if (k > 0)
    Widen(&conditions->given,
          PetscMax(theta + area / contact->area * q.value * contact->depth / k, least));
}

static PetscErrorCode AddExchange(Scalar *scalar, Contact *contact, Conditions *conditions) {
  const ScalarCase *given = scalar->given;
  Exchange exchange = contact->exchange;
  if (!(contact->area > 0) || !Holds(scalar, exchange.side)) return PETSC_SUCCESS;
  const PetscBool is_interface = exchange.surface == THE_INTERFACE;
  if (is_interface && given->adsorption && exchange.side == INSIDE && Holds(scalar, OUTSIDE))
    return PETSC_SUCCESS;
  const Formula *value = is_interface ? given->saturation : given->wall_value[exchange.surface];
  GridConfine(scalar->all->parts->grid, contact->foot);
  if (value)
    HoldValue(scalar, contact,
              FormulaEvaluate(value, contact->foot, conditions->t, NULL) /
                  given->scale[is_interface ? OUTSIDE : exchange.side],
              conditions, &exchange);
  else GiveFlux(scalar, contact, conditions, &exchange);
  PetscCall(ListAppend(conditions->exchanges));
  ListLast(conditions->exchanges) = exchange;
  return PETSC_SUCCESS;
}

static Contact ContactOf(const Parts *parts, const PetscInt at[3], Side side, PetscInt surface) {
  const PetscInt n = GridOffset(parts->grid, at);
  Contact contact = {.exchange = {n, {at[0], at[1], at[2]}, surface, .side = side}};
  CentroidOf(parts->grid, at, PartAt(parts, side, n), contact.foot);
  return contact;
}

static PetscErrorCode AddSide(Scalar *scalar, PetscInt face, Conditions *conditions) {
  const Parts *parts = scalar->all->parts;
  const Grid *grid = parts->grid;
  const PetscInt d = face / 2;
  const Box cells = GridSideCells(grid, d, face % 2);
  FOR_EACH_NODE (at, cells)
    for (Side side = INSIDE; side <= OUTSIDE; side++) {
      const PetscInt n = GridOffset(grid, at);
      const Part *part = PartAt(parts, side, n);
      if (part->aperture[face] == 0) continue;
      Contact contact = ContactOf(parts, at, side, face);
      contact.area = part->aperture[face] * parts->metrics->area[d][FaceNode(grid, n, face)];
      contact.depth =
          PetscMax(fabs(ToFace(grid, at, face) - part->centroid[d]), LEAST_DEPTH * grid->h[d]);
      contact.foot[d] = GridEnd(grid, d, face % 2);
      PetscCall(AddExchange(scalar, &contact, conditions));
    }
  return PETSC_SUCCESS;
}

// The solid's surface, or the interface.
static PetscErrorCode AddEmbedded(Scalar *scalar, PetscInt surface, Conditions *conditions) {
  const Parts *parts = scalar->all->parts;
  const PetscBool is_solid = surface == SOLID_WALL;
  FOR_EACH (const IrregularCell, cell, parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE && cell->is_own; side++) {
      const Part *part = &cell->part[side];
      if (part->fraction == 0 || (is_solid ? part->wall_area : cell->area) == 0) continue;
      Contact contact = ContactOf(parts, cell->at, side, surface);
      contact.area = is_solid ? part->wall_area : cell->area;
      contact.depth = is_solid ? part->wall_depth : part->depth;
      for (PetscInt d = 0; d < 3; d++)
        contact.foot[d] -= contact.depth * (is_solid          ? cell->wall_normal[d]
                                            : side == OUTSIDE ? cell->normal[d]
                                                              : -cell->normal[d]);
      if (!is_solid) contact.depth = EffectiveDepth(scalar, cell, side);
      PetscCall(AddExchange(scalar, &contact, conditions));
    }
  return PETSC_SUCCESS;
}

PetscErrorCode ListExchanges(Scalar *scalar, Conditions *conditions) {
  const ScalarCase *given = scalar->given;

  PetscFunctionBeginUser;
  for (PetscInt wall = 0; wall < WALLS; wall++)
    if (given->wall_value[wall] || given->wall_flux[wall])
      PetscCall(wall == SOLID_WALL ? AddEmbedded(scalar, wall, conditions)
                                   : AddSide(scalar, wall, conditions));
  if (given->saturation || given->adsorption)
    PetscCall(AddEmbedded(scalar, THE_INTERFACE, conditions));
  if (scalar->all->change && !given->saturation) PetscCall(AddCrossingSources(scalar, conditions));
  PetscFunctionReturn(PETSC_SUCCESS);
}
