// An inlet that is given by its flow rate. Its profile is that of one fluid's developed flow
// through a straight duct with the section of the opening:
//
//   -lap u + 12 u / H^2 = 1,     u = 0 on walls,
//
// where the second term is there with -depth H. The differences are Shortley and Weller's, which
// are exact for a parabola. A face is small beside the grid, so each rank solves for all of it.
#include "case/reader.h"
#include "compat.h"
#include <petscksp.h>

// In cells: the solid is read this far within the box, and lies at least this far from a node.
#define INSET 1e-3

// Over the square of a cell. It gives an opening without walls an even profile.
#define LEAST_RESISTANCE 1e-11

enum { BISECTIONS = 30 };

// The interval of `centre` that holds x, and how far along it x lies. Beside a wall that may be
// beyond its ends.
static PetscReal Bracket(const PetscReal *centre, PetscInt count, PetscReal x, PetscInt *below) {
  *below = 0;
  if (count == 1) return 0;
  for (PetscInt above = count - 1; above - *below > 1;) {
    const PetscInt middle = (*below + above) / 2;
    *(centre[middle] <= x ? below : &above) = middle;
  }
  return (x - centre[*below]) / (centre[*below + 1] - centre[*below]);
}

static PetscReal Velocity(const PetscReal x[3], PetscReal t, const PetscReal normal[3] PETSC_UNUSED,
                          void *context) {
  const Inlet *inlet = context;
  PetscReal share[2], sum = 0;
  PetscInt below[2];
  if (!inlet->shape) return 0;
  for (PetscInt k = 0; k < 2; k++)
    share[k] = Bracket(inlet->centre[k], inlet->count[k], x[inlet->along[k]], &below[k]);
  for (PetscInt j = 0; j < PetscMin(2, inlet->count[1]); j++)
    for (PetscInt i = 0; i < PetscMin(2, inlet->count[0]); i++)
      sum += (i ? share[0] : 1 - share[0]) * (j ? share[1] : 1 - share[1]) *
             inlet->shape[(below[1] + j) * inlet->count[0] + below[0] + i];
  return inlet->scale * PetscMax(sum, 0) *
         (inlet->rate ? FormulaEvaluate(inlet->rate, x, t, NULL) : 1);
}

PetscErrorCode ReadInlet(Reader *reader, const char *name, PetscInt axis, Boundary *face) {
  Formula *rate = NULL;

  PetscFunctionBeginUser;
  PetscCall(ReadFormula(reader, name, &rate));
  if (!rate) PetscFunctionReturn(PETSC_SUCCESS);
  if (FormulaVariesInSpace(rate) && Lookup(reader, name))
    Refuse(reader, name, "may vary in time only");
  if (FormulaIsConstant(rate) && FormulaTry(rate, NULL, 0, NULL) == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&face->inlet));
  face->inlet->rate = rate;
  PetscCall(FormulaFromFunction(Velocity, face->inlet, &face->velocity[axis]));
  if (!FormulaVariesInTime(rate)) FormulaSetSteady(face->velocity[axis]);
  PetscCall(KeepFormula(reader->problem, name, face->velocity[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DestroyInlets(Case *problem) {
  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 6; side++) {
    Inlet **inlet = &problem->boundary[side / 2][side % 2].inlet;
    if (*inlet) PetscCall(PetscFree3((*inlet)->centre[0], (*inlet)->centre[1], (*inlet)->shape));
    PetscCall(PetscFree(*inlet));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Case *problem;
  Inlet *inlet;
  PetscInt axis, end;
} Opening;

typedef struct {
  PetscInt index, at[2];
  PetscReal x[3];
} Node;

static Node NodeAt(const Opening *opening, PetscInt index) {
  const Inlet *inlet = opening->inlet;
  const Case *problem = opening->problem;
  const PetscReal inset = INSET * CaseSpacing(problem, opening->axis);
  Node node = {index, {index % inlet->count[0], index / inlet->count[0]}, {0, 0, 0}};
  node.x[opening->axis] =
      opening->end ? problem->upper[opening->axis] - inset : problem->lower[opening->axis] + inset;
  for (PetscInt k = 0; k < problem->dim - 1; k++)
    node.x[inlet->along[k]] = inlet->centre[k][node.at[k]];
  return node;
}

static PetscBool IsFluid(const Case *problem, const PetscReal x[3]) {
  return !problem->solid || FormulaTry(problem->solid, x, 0, NULL) > 0;
}

// From a node towards one of its neighbours. It ends at a wall, where `index` is -1, or at a node,
// which may be a mirror image. `solid` is the neighbour if that lies in the solid, and else -1.
typedef struct {
  PetscInt index, solid;
  PetscReal length, spacing;
} Arm;

static PetscReal ShareBeforeSolid(const Case *problem, const Node *node, PetscInt d,
                                  PetscReal way) {
  PetscReal x[3] = {node->x[0], node->x[1], node->x[2]}, bound[2] = {0, 1};
  for (PetscInt k = 0; k < BISECTIONS; k++) {
    const PetscReal middle = 0.5 * (bound[0] + bound[1]);
    x[d] = node->x[d] + middle * way;
    bound[!IsFluid(problem, x)] = middle;
  }
  return PetscMax(bound[1], INSET);
}

static Arm ArmOf(const Opening *opening, const Node *node, PetscInt k, PetscInt end) {
  const Case *problem = opening->problem;
  const Inlet *inlet = opening->inlet;
  const PetscInt d = inlet->along[k], count = inlet->count[k], next = node->at[k] + 2 * end - 1;
  const Boundary *face = &problem->boundary[d][end];
  const PetscReal spacing = fabs(CaseCoordinate(problem, d, PETSC_FALSE, next) - node->x[d]);
  if ((next < 0 || next >= count) && face->type != BOUNDARY_PERIODIC) {
    const PetscBool sticks = face->type == BOUNDARY_WALL || face->type == BOUNDARY_VELOCITY;
    return (Arm){sticks ? -1 : node->index, -1,
                 sticks ? 0.5 * spacing + face->slip_length : spacing, spacing};
  }
  const PetscInt index =
      node->index + ((next + count) % count - node->at[k]) * (k ? inlet->count[0] : 1);
  if (IsFluid(problem, NodeAt(opening, index).x)) return (Arm){index, -1, spacing, spacing};
  return (Arm){-1, index,
               spacing * ShareBeforeSolid(problem, node, d, end ? spacing : -spacing) +
                   problem->surface.slip_length,
               spacing};
}

// u'' + u' / r, from the parabola through the ends of the two arms. The matrix leaves out index -1.
static PetscErrorCode SetRow(const Opening *opening, const Node *node, Mat matrix) {
  const Case *problem = opening->problem;
  PetscReal diagonal =
      problem->depth ? 12 / PetscSqr(FormulaTry(problem->depth, node->x, 0, NULL))
                     : LEAST_RESISTANCE / PetscSqr(CaseSpacing(problem, opening->inlet->along[0]));

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < problem->dim - 1 && IsFluid(problem, node->x); k++) {
    const Arm arm[2] = {ArmOf(opening, node, k, 0), ArmOf(opening, node, k, 1)};
    const PetscReal per_radius =
        problem->axisymmetric && opening->inlet->along[k] == 0 ? 1 / node->x[0] : 0;
    for (PetscInt end = 0; end < 2; end++) {
      const PetscReal weight = (2 + (end ? 1 : -1) * arm[1 - end].length * per_radius) /
                               (arm[end].length * (arm[0].length + arm[1].length));
      diagonal += weight;
      PetscCall(MatSetValue(matrix, node->index, arm[end].index, -weight, ADD_VALUES));
    }
  }
  PetscCall(MatSetValue(matrix, node->index, node->index, diagonal, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveDuct(const Opening *opening, PetscInt size) {
  Vec force, velocity;
  Mat matrix;
  PC factors;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 5, NULL, &matrix));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, opening->inlet->shape, &velocity));
  PetscCall(VecDuplicate(velocity, &force));
  for (PetscInt index = 0; index < size; index++) {
    const Node node = NodeAt(opening, index);
    PetscCall(SetRow(opening, &node, matrix));
    PetscCall(VecSetValue(force, index, IsFluid(opening->problem, node.x), INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(PCCreate(PETSC_COMM_SELF, &factors));
  PetscCall(PCSetType(factors, PCLU));
  PetscCall(PCFactorSetZeroPivot(factors, 0));
  PetscCall(PCSetOperators(factors, matrix, matrix));
  PetscCall(PCApply(factors, force, velocity));
  PetscCall(PCDestroy(&factors));
  PetscCall(VecDestroy(&force));
  PetscCall(VecDestroy(&velocity));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A node in the solid gets a negative value, so that the interpolant vanishes on the surface.
static void ExtendIntoSolid(const Opening *opening, const Node *node) {
  PetscReal *shape = opening->inlet->shape;
  for (PetscInt way = 0; way < 2 * (opening->problem->dim - 1); way++) {
    const Arm arm = ArmOf(opening, node, way / 2, way % 2);
    const PetscReal value = shape[node->index] * (1 - arm.spacing / arm.length);
    if (arm.solid >= 0 && (shape[arm.solid] == 0 || value > shape[arm.solid]))
      shape[arm.solid] = value;
  }
}

// The walls set the scale anew, from the flux that the grid lets in.
static PetscErrorCode Develop(Reader *reader, const Opening *opening) {
  const Case *problem = opening->problem;
  Inlet *inlet = opening->inlet;
  PetscReal flux = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 2; k++) {
    inlet->along[k] = k < problem->dim - 1 ? (opening->axis + 1 + k) % problem->dim : 2;
    inlet->count[k] = problem->axis[inlet->along[k]].count;
    if (problem->follows[inlet->along[k]])
      Refuse(reader, FormulaName(inlet->rate),
             "needs a face that does not slide along itself, as -follow makes this one");
  }
  const PetscInt size = inlet->count[0] * inlet->count[1];
  PetscCall(PetscCalloc3(inlet->count[0], &inlet->centre[0], inlet->count[1], &inlet->centre[1],
                         size, &inlet->shape));
  for (PetscInt k = 0; k < problem->dim - 1; k++)
    for (PetscInt i = 0; i < inlet->count[k]; i++)
      inlet->centre[k][i] = CaseCoordinate(problem, inlet->along[k], PETSC_FALSE, i);
  PetscCall(SolveDuct(opening, size));
  for (PetscInt index = 0; index < size; index++) {
    const Node node = NodeAt(opening, index);
    PetscReal area = problem->depth          ? FormulaTry(problem->depth, node.x, 0, NULL)
                     : problem->axisymmetric ? 2 * PETSC_PI * node.x[0]
                                             : 1;
    if (!IsFluid(problem, node.x)) continue;
    for (PetscInt k = 0; k < problem->dim - 1; k++)
      area *= CaseSpacing(problem, inlet->along[k]) *
              AxisWidth(&problem->axis[inlet->along[k]], PETSC_FALSE, node.at[k]);
    flux += area * inlet->shape[index];
    ExtendIntoSolid(opening, &node);
  }
  if (!(flux > 0))
    Refuse(reader, FormulaName(inlet->rate),
           "-solid covers all of %s, so nothing can flow in there",
           FaceNames[opening->axis][opening->end]);
  else inlet->scale = (opening->end ? -1 : 1) / flux;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DevelopInlets(Reader *reader) {
  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 2 * reader->problem->dim; side++) {
    Inlet *inlet = reader->problem->boundary[side / 2][side % 2].inlet;
    if (inlet) PetscCall(Develop(reader, &(Opening){reader->problem, inlet, side / 2, side % 2}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
