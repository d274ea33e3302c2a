#include "wall/angle_law.h"

// Of the bisection for the offset, in radians.
#define OFFSET_TOLERANCE 1e-10

// The advancing or the receding angle at a speed, in radians. A law that leaves 0 to 180 degrees is
// clipped. One that is not a number, such as the root of a negative value, gives 180 degrees when
// advancing and 0 when receding.
static PetscReal Angle(const Boundary *face, PetscInt direction, const PetscReal x[3], PetscReal t,
                       PetscReal speed) {
  const Formula *law = face->angle[direction];
  if (!law) return PETSC_PI / 2;
  FormulaSetSpeed(law, speed);
  PetscReal degrees = FormulaTry(law, x, t, NULL);
  if (speed == 0 && !(degrees >= 0 && degrees <= 180)) FormulaNoteError(law, degrees, x, t);
  if (isnan(degrees)) degrees = direction == ADVANCING ? 180 : 0;
  return PetscClipInterval(degrees, 0, 180) / 180 * PETSC_PI;
}

PetscReal StaticAngle(const Boundary *face, const PetscReal x[3], PetscReal t) {
  const PetscReal receding = Angle(face, RECEDING, x, t, 0);
  return face->angle[RECEDING] == face->angle[ADVANCING]
             ? receding
             : 0.5 * (receding + Angle(face, ADVANCING, x, t, 0));
}

PetscReal GreatestRecedingAngle(const Boundary *face, Side side) {
  const PetscInt direction = side == INSIDE ? RECEDING : ADVANCING;
  const Formula *law = face->angle[direction];
  if (law && (!FormulaIsConstant(law) || FormulaUsesSpeed(law))) return PETSC_PI;
  const PetscReal angle = Angle(face, direction, (PetscReal[3]){0, 0, 0}, 0, 0);
  return side == INSIDE ? angle : PETSC_PI - angle;
}

// Solves law(V) - static angle = trial - V dt / h by bisection for `relaxed` = |V| dt / h.
PetscReal RelaxAngleOffset(const Wall *wall, const PetscReal x[3], PetscReal t, PetscReal dt,
                           PetscReal trial) {
  const PetscInt direction = trial > 0 ? ADVANCING : RECEDING;
  const PetscReal at_rest = StaticAngle(wall->face, x, t), sign = direction == ADVANCING ? 1 : -1;
  const PetscReal limit = PetscMax(sign * (Angle(wall->face, direction, x, t, 0) - at_rest), 0);
  PetscReal least = 0, most = sign * trial - limit;
  if (most <= 0) return trial;
  if (dt == 0 || !FormulaUsesSpeed(wall->face->angle[direction])) return sign * limit;
  for (most = sign * trial; most - least > OFFSET_TOLERANCE;) {
    const PetscReal relaxed = 0.5 * (least + most);
    const PetscReal lead =
        Angle(wall->face, direction, x, t, sign * relaxed * wall->cell / dt) - at_rest;
    *(sign * lead + relaxed > sign * trial ? &most : &least) = relaxed;
  }
  return trial - sign * most;
}
