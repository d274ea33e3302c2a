// Checks the formulas at t = 0 where the flow will use them: a fluid's in that fluid, a face's on
// that face, the interface's on the interface. The ranks share the points, and note their scales.
#include "case/initial_shape.h"
#include "case/reader.h"

enum { AT_CENTRES = 3 }; // 0, 1 and 2 stand for the faces normal to that axis

// The nodes of one location, numbered with x fastest, and this rank's share of them.
typedef struct {
  const Case *problem;
  PetscBool on_face[3];
  PetscInt first[3];
  PetscInt64 count[3], begin, end;
} SampleNodes;

// Faces on the boundary are left out: a force may well be singular on the axis.
static SampleNodes Nodes(const Case *problem, PetscInt location) {
  SampleNodes lattice = {problem, .count = {1, 1, 1}};
  for (PetscInt d = 0; d < problem->dim; d++) {
    lattice.first[d] = lattice.on_face[d] = d == location;
    lattice.count[d] = problem->axis[d].count - (d == location);
  }
  return lattice;
}

static PetscErrorCode Share(const Reader *reader, SampleNodes *lattice) {
  PetscFunctionBeginUser;
  PetscCall(ShareOfRank(reader, lattice->count[0] * lattice->count[1] * lattice->count[2],
                        &lattice->begin, &lattice->end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Position(const SampleNodes *lattice, PetscInt64 index, PetscReal x[3]) {
  for (PetscInt d = 0; d < 3; d++) {
    const PetscInt i = lattice->first[d] + (PetscInt)(index % lattice->count[d]);
    x[d] =
        d < lattice->problem->dim ? CaseCoordinate(lattice->problem, d, lattice->on_face[d], i) : 0;
    index /= lattice->count[d];
  }
}

static OptionName Where(const Reader *reader, const PetscReal x[3]) {
  if (reader->problem->dim == 2) return Name("x = %g, y = %g, t = 0", (double)x[0], (double)x[1]);
  return Name("x = %g, y = %g, z = %g, t = 0", (double)x[0], (double)x[1], (double)x[2]);
}

static PetscReal Sample(Reader *reader, const Formula *formula, const PetscReal x[3],
                        const PetscReal *normal) {
  const PetscReal value = FormulaTry(formula, x, 0, normal);
  if (PetscIsInfOrNanReal(value) && !FormulaMissingField(formula))
    Refuse(reader, FormulaName(formula), "is not finite on the grid: it is %s at %s",
           PetscIsNanReal(value) ? "NaN" : "infinite", Where(reader, x).text);
  return value;
}

// Those that read a field are checked as the run goes.
static void SampleViscosity(Reader *reader, const Fluid *fluid, const PetscReal x[3]) {
  const Formula *viscosity = fluid->varying_viscosity, *yield = fluid->yield_stress;
  if (viscosity && !FormulaUsesField(viscosity, NULL) && Sample(reader, viscosity, x, NULL) <= 0)
    Refuse(reader, FormulaName(viscosity), "must be positive, but is %g at %s",
           (double)FormulaTry(viscosity, x, 0, NULL), Where(reader, x).text);
  if (yield && !FormulaUsesField(yield, NULL) && Sample(reader, yield, x, NULL) < 0)
    Refuse(reader, FormulaName(yield), "must not be negative, but is %g at %s",
           (double)FormulaTry(yield, x, 0, NULL), Where(reader, x).text);
}

static void SampleScalars(Reader *reader, Side side, const PetscReal x[3]) {
  for (PetscInt k = 0; k < reader->problem->scalar_count; k++) {
    Sample(reader, reader->problem->scalars[k].initial[side], x, NULL);
    Sample(reader, reader->problem->scalars[k].source[side], x, NULL);
  }
}

static PetscBool IsSolid(const Case *problem, const PetscReal x[3]) {
  return problem->solid && FormulaTry(problem->solid, x, 0, NULL) <= 0;
}

static void Raise(PetscReal *scale, PetscReal value) {
  if (fabs(value) > *scale) *scale = fabs(value);
}

static void NoteSpeed(Case *problem, PetscInt c, PetscReal speed) {
  Raise(&problem->scales.speed, speed);
  Raise(&problem->scales.rate, speed / CaseSpacing(problem, c));
}

static PetscErrorCode CheckVelocityNodes(Reader *reader, PetscInt c) {
  Case *problem = reader->problem;
  SampleNodes nodes = Nodes(problem, c);
  PetscBool given = PETSC_FALSE;
  PetscFunctionBeginUser;
  for (const Fluid *fluid = problem->fluid; fluid < problem->fluid + 2; fluid++)
    given = given || fluid->force[c] || fluid->initial_velocity[c] || fluid->exact_velocity[c];
  PetscCall(Share(reader, &nodes));
  for (PetscInt64 i = nodes.begin; given && i < nodes.end && !Refused(reader); i++) {
    PetscReal x[3];
    Position(&nodes, i, x);
    if (IsSolid(problem, x)) continue;
    const Fluid *fluid =
        &problem->fluid[FormulaTry(problem->interface, x, 0, NULL) < 0 ? INSIDE : OUTSIDE];
    const PetscReal force = Sample(reader, fluid->force[c], x, NULL);
    if (!problem->steady)
      Raise(&problem->scales.acceleration, force / (fluid->density * CaseSpacing(problem, c)));
    NoteSpeed(problem, c, Sample(reader, fluid->initial_velocity[c], x, NULL));
    Sample(reader, fluid->exact_velocity[c], x, NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The cuts between the centre of a cell and those of its upper neighbours.
static void CheckCuts(Reader *reader, const PetscReal centre[3], PetscBool inside) {
  const Case *problem = reader->problem;
  for (PetscInt d = 0; d < problem->dim; d++) {
    PetscReal x[3] = {centre[0], centre[1], centre[2]}, normal[3];
    x[d] += CaseSpacing(problem, d);
    if (x[d] > problem->upper[d] || (Sample(reader, problem->interface, x, NULL) < 0) == inside)
      continue;
    x[d] = centre[d];
    InitialCrossing(problem, d, inside, x);
    InitialNormal(problem, d, x, normal);
    for (PetscInt c = 0; c < problem->dim; c++)
      Sample(reader, problem->interface_force[c], x, normal);
    const PetscReal tension = Sample(reader, problem->surface_tension, x, normal);
    Raise(&reader->problem->scales.tension, tension);
    if (tension < 0)
      Refuse(reader, "surface_tension", "must not be negative, but is %g on the interface at %s",
             (double)tension, Where(reader, x).text);
  }
}

// Of the cut that lies one cell or less before x along the first axis. Every body has one.
static void NoteCurvature(Case *problem, PetscBool starts_inside, const PetscReal x[3]) {
  PetscReal cut[3] = {x[0] - CaseSpacing(problem, 0), x[1], x[2]};
  InitialCrossing(problem, 0, starts_inside, cut);
  Raise(&problem->scales.curvature, InitialCurvature(problem, cut));
}

static void CountCrossing(const SampleNodes *centres, PetscInt64 index,
                          PetscReal *const counts[3]) {
  for (PetscInt d = 0; d < 3; index /= centres->count[d++]) counts[d][index % centres->count[d]]++;
}

// Whether the interface is to come in through a face.
static PetscBool EntersLater(const Case *problem) {
  for (PetscInt f = 0; f < 2 * problem->dim && FormulaVariesInTime(problem->interface); f++) {
    const Boundary *face = &problem->boundary[f / 2][f % 2];
    if (!face->interface && (face->type == BOUNDARY_VELOCITY || IsOpen(face)))
      return !problem->steady;
  }
  return PETSC_FALSE;
}

// What the interface was seen to be, on some cell.
enum { SEEN_INSIDE = 1, SEEN_OUTSIDE = 2, SEEN_NO_TRUTH_VALUE = 4, SEEN_SOLID = 8 };

static void WarnOfOneFluid(Reader *reader, int seen) {
  const Case *problem = reader->problem;
  if (FormulaIsConstant(problem->interface) || EntersLater(problem)) return;
  if (!(seen & SEEN_INSIDE))
    WarnOfResult(
        reader, "interface", "is negative on no cell, so there is no inside fluid; %s",
        seen & SEEN_NO_TRUTH_VALUE
            ? "check that the body lies within -domain, or give 1 for the outside fluid alone"
            : "a comparison is 0 or 1, so write a - b for a < b");
  if (!(seen & SEEN_OUTSIDE))
    WarnOfResult(
        reader, "interface",
        "is negative on every cell, so there is no outside fluid; check it against -domain, or "
        "give -1 for the inside fluid alone");
}

static void CheckRoom(Reader *reader, int seen) {
  const Formula *solid = reader->problem->solid;
  if (FormulaVariesInTime(solid) && Lookup(reader, "solid"))
    Refuse(
        reader, "solid",
        "may not depend on t: a solid keeps its place, and -solid_u and the like move its surface");
  if (!(seen & (SEEN_INSIDE | SEEN_OUTSIDE)))
    Refuse(reader, "solid",
           "is positive on no cell, so there is no room for fluid; it must be negative only within "
           "the solid");
  if (!(seen & SEEN_SOLID))
    WarnOfResult(reader, "solid",
                 "is negative on no cell; check that the solid lies within -domain, and is thicker "
                 "than a cell");
}

static PetscErrorCode CheckCentres(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal last = 0;
  PetscBool is_solid = PETSC_FALSE;
  SampleNodes centres = Nodes(problem, AT_CENTRES);
  PetscBool interface_data_vary = !FormulaIsConstant(problem->surface_tension);
  int seen = 0;
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < 3; c++)
    if (!FormulaIsConstant(problem->interface_force[c])) interface_data_vary = PETSC_TRUE;
  PetscCall(Share(reader, &centres));
  for (PetscInt d = 0; d < 3; d++)
    PetscCall(PetscCalloc2(centres.count[d], &problem->interface_crossings[d], centres.count[d],
                           &problem->solid_crossings[d]));
  for (PetscInt64 i = centres.begin; i < centres.end && !Refused(reader); i++) {
    const PetscBool follows_last = i > centres.begin && i % centres.count[0] > 0,
                    was_solid = is_solid;
    PetscReal x[3];
    Position(&centres, i, x);
    const PetscReal level = Sample(reader, problem->interface, x, NULL), before = last;
    last = level;
    is_solid = problem->solid && Sample(reader, problem->solid, x, NULL) <= 0;
    if (follows_last && is_solid != was_solid) CountCrossing(&centres, i, problem->solid_crossings);
    if (is_solid) {
      seen |= SEEN_SOLID;
      continue;
    }
    Sample(reader, problem->exact_interface, x, NULL);
    Sample(reader, problem->fluid[level < 0 ? INSIDE : OUTSIDE].exact_pressure, x, NULL);
    SampleViscosity(reader, &problem->fluid[level < 0 ? INSIDE : OUTSIDE], x);
    SampleScalars(reader, level < 0 ? INSIDE : OUTSIDE, x);
    if (interface_data_vary) CheckCuts(reader, x, level < 0);
    if (follows_last && (before < 0) != (level < 0)) {
      NoteCurvature(problem, before < 0, x);
      CountCrossing(&centres, i, problem->interface_crossings);
    }
    seen |= level < 0 ? SEEN_INSIDE : SEEN_OUTSIDE;
    if (level != 0 && level != 1) seen |= SEEN_NO_TRUTH_VALUE;
  }
  for (PetscInt k = 0; k < 6; k++)
    PetscCallMPI(MPI_Allreduce(
        MPI_IN_PLACE, (k < 3 ? problem->interface_crossings : problem->solid_crossings)[k % 3],
        (PetscMPIInt)centres.count[k % 3], MPIU_REAL, MPI_SUM, reader->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seen, 1, MPI_INT, MPI_BOR, reader->comm));
  if (problem->solid) CheckRoom(reader, seen);
  if (!*problem->start_from) WarnOfOneFluid(reader, seen);
  problem->scales.has_interface = (seen & SEEN_INSIDE) && (seen & SEEN_OUTSIDE);
  if (!interface_data_vary)
    problem->scales.tension = FormulaTry(problem->surface_tension, problem->lower, 0, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Refuses a zero level that crosses an edge between cells, unless both are the core's.
static PetscErrorCode CheckWithinCore(Reader *reader, const Formula *formula) {
  const Case *problem = reader->problem;
  SampleNodes centres = Nodes(problem, AT_CENTRES);
  PetscFunctionBeginUser;
  PetscCall(Share(reader, &centres));
  for (PetscInt64 i = centres.begin; i < centres.end && !Refused(reader); i++) {
    PetscReal x[3], y[3];
    PetscBool outside = PETSC_FALSE;
    Position(&centres, i, x);
    for (PetscInt d = 0; d < problem->dim; d++)
      outside = outside || x[d] < problem->core[d][0] || x[d] > problem->core[d][1];
    for (PetscInt64 side = 0, stride = 1; side < 2 * problem->dim && outside;
         stride *= side % 2 ? centres.count[side / 2] : 1, side++) {
      if (i / stride % centres.count[side / 2] == side % 2 * (centres.count[side / 2] - 1))
        continue;
      Position(&centres, i + (side % 2 ? stride : -stride), y);
      if ((FormulaTry(formula, x, 0, NULL) < 0) != (FormulaTry(formula, y, 0, NULL) < 0) &&
          (formula == problem->solid || !(IsSolid(problem, x) || IsSolid(problem, y))))
        Refuse(reader, "core",
               "must hold the whole surface of -%s, with half a cell to spare, but that passes "
               "near %s; widen the core",
               FormulaName(formula), Where(reader, x).text);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// On one face of the box, across from the nodes of a velocity component or from the cell centres.
static SampleNodes FaceNodes(const Case *problem, PetscInt axis, PetscInt end, PetscInt location) {
  SampleNodes nodes = Nodes(problem, location);
  nodes.first[axis] = end * problem->axis[axis].count;
  nodes.on_face[axis] = PETSC_TRUE;
  nodes.count[axis] = 1;
  return nodes;
}

// A formula is not wrapped round a periodic axis, so a body that crosses the side needs its image.
static PetscErrorCode CheckSeam(Reader *reader, const Formula *formula, PetscInt axis) {
  const Case *problem = reader->problem;
  SampleNodes nodes = FaceNodes(problem, axis, 0, AT_CENTRES);
  const PetscReal places[3] = {problem->lower[axis], problem->upper[axis],
                               problem->lower[axis] +
                                   0.382 * (problem->upper[axis] - problem->lower[axis])};
  int torn = 0;
  PetscFunctionBeginUser;
  PetscCall(Share(reader, &nodes));
  for (PetscInt64 i = nodes.begin; i < nodes.end; i++) {
    PetscReal x[3], level[3];
    Position(&nodes, i, x);
    for (PetscInt k = 0; k < 3; k++) {
      x[axis] = places[k];
      level[k] = FormulaTry(formula, x, 0, NULL);
    }
    const PetscReal round_off = 1e-9 * PetscAbsReal(level[2]);
    if (PetscMin(level[0], level[1]) < -round_off && PetscMax(level[0], level[1]) > round_off)
      torn = 1;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &torn, 1, MPI_INT, MPI_MAX, reader->comm));
  if (torn)
    WarnOfResult(
        reader, FormulaName(formula),
        "does not meet itself across the periodic faces %s and %s; a body that crosses one needs "
        "its image at the other",
        FaceNames[axis][0], FaceNames[axis][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsSolidBeside(const Case *problem, PetscInt face, const PetscReal x[3]) {
  PetscReal within[3] = {x[0], x[1], x[2]};
  within[face / 2] += (face % 2 ? -0.5 : 0.5) * CaseSpacing(problem, face / 2);
  return IsSolid(problem, within);
}

// Widens `range` to hold the formula's values, as the greatest of -F and of F.
static PetscErrorCode CheckOnFace(Reader *reader, PetscInt face, PetscInt location,
                                  const Formula *formula, PetscReal range[2]) {
  SampleNodes nodes = FaceNodes(reader->problem, face / 2, face % 2, location);
  PetscFunctionBeginUser;
  PetscCall(Share(reader, &nodes));
  for (PetscInt64 i = nodes.begin; i < nodes.end && !Refused(reader); i++) {
    PetscReal x[3];
    Position(&nodes, i, x);
    if (formula && IsSolidBeside(reader->problem, face, x)) continue;
    const PetscReal value = Sample(reader, formula, x, NULL);
    range[0] = PetscMax(range[0], -value);
    range[1] = PetscMax(range[1], value);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFaces(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal pressures[2] = {-INFINITY, -INFINITY};
  PetscFunctionBeginUser;
  for (PetscInt face = 0; face < 2 * problem->dim; face++) {
    const Boundary *boundary = &problem->boundary[face / 2][face % 2];
    for (PetscInt c = 0; c < problem->dim; c++) {
      PetscReal range[2] = {0, 0};
      PetscCall(CheckOnFace(reader, face, c, boundary->velocity[c], range));
      NoteSpeed(problem, c, PetscMax(range[0], range[1]));
    }
    PetscCall(CheckOnFace(reader, face, AT_CENTRES, boundary->interface, (PetscReal[2]){0, 0}));
    if (IsOpen(boundary))
      PetscCall(CheckOnFace(reader, face, AT_CENTRES, boundary->pressure, pressures));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, pressures, 2, MPIU_REAL, MPI_MAX, reader->comm));
  problem->scales.pressure_drop = PetscMax(pressures[0] + pressures[1], 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckFormulasOnGrid(Reader *reader) {
  const Case *problem = reader->problem;
  const Formula *tension = problem->surface_tension;
  PetscFunctionBeginUser;
  if (!FormulaVariesInSpace(tension) && FormulaTry(tension, problem->lower, 0, NULL) < 0)
    Refuse(reader, "surface_tension", "must not be negative, but is %g",
           (double)FormulaTry(tension, problem->lower, 0, NULL));
  PetscCall(CheckCentres(reader));
  for (PetscInt c = 0; c < problem->dim; c++) PetscCall(CheckVelocityNodes(reader, c));
  PetscCall(CheckFaces(reader));
  if (CaseIsStretched(problem) && !problem->restart && !*problem->start_from)
    PetscCall(CheckWithinCore(reader, problem->interface));
  if (CaseIsStretched(problem) && problem->solid)
    PetscCall(CheckWithinCore(reader, problem->solid));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &reader->problem->scales,
                             sizeof(Scales) / sizeof(PetscReal), MPIU_REAL, MPI_MAX, reader->comm));
  for (PetscInt axis = 0; axis < problem->dim; axis++)
    if (problem->boundary[axis][0].type == BOUNDARY_PERIODIC) {
      PetscCall(CheckSeam(reader, problem->interface, axis));
      if (problem->solid) PetscCall(CheckSeam(reader, problem->solid, axis));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
