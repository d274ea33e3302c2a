// The faces of the box, and the surface of the solid.
#include "case/reader.h"

// The settings of a face besides its type; the first three are the velocity.
enum {
  ENTERING = 3,
  INFLOW_RATE,
  PRESSURE,
  SLIP,
  ANGLE,
  RECEDING_ANGLE,
  ADVANCING_ANGLE,
  FACE_SETTINGS
};
static const struct {
  const char *name, *needs;
} Settings[FACE_SETTINGS] = {{"u", "velocity"},
                             {"v", "velocity"},
                             {"w", "velocity"},
                             {"interface", "velocity, outflow or pressure"},
                             {"inflow_rate", "velocity"},
                             {"pressure", "pressure"},
                             {"slip_length", "wall or velocity"},
                             {"contact_angle", "wall, slip or velocity"},
                             {"receding_angle", "wall, slip or velocity"},
                             {"advancing_angle", "wall, slip or velocity"}};

// The face's own option if that is given or -boundary_* is not.
static OptionName FaceOption(const Reader *reader, const char *face, const char *setting) {
  const OptionName own = Name("%s_%s", face, setting), common = Name("boundary_%s", setting);
  return Given(reader, own.text) || !Given(reader, common.text) ? own : common;
}

static PetscBool IsAxis(const Case *problem, PetscInt axis, PetscInt end) {
  return problem->axisymmetric && axis == 0 && end == 0;
}

static PetscErrorCode ReadType(Reader *reader, PetscInt axis, PetscInt end) {
  const char *face = FaceNames[axis][end];
  const PetscBool is_axis = IsAxis(reader->problem, axis, end);
  const OptionName name = FaceOption(reader, face, "type");
  PetscInt type = BOUNDARY_SLIP;
  PetscFunctionBeginUser;
  if (!is_axis && !Given(reader, Name("%s_type", face).text) &&
      Given(reader, Name("%s_inflow_rate", face).text))
    type = BOUNDARY_VELOCITY;
  else if (!is_axis || Given(reader, "xmin_type")) PetscCall(ReadChoice(reader, name.text, &type));
  if (is_axis && type != BOUNDARY_SLIP)
    RefuseIneffective(reader, name.text, "axisymmetric",
                      "xmin is the axis of an -axisymmetric case");
  reader->problem->boundary[axis][end].type = is_axis ? BOUNDARY_SLIP : (BoundaryType)type;
  PetscCall(Record(reader, Name("%s_type", face).text,
                   BoundaryTypeNames[reader->problem->boundary[axis][end].type]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckPeriodicPair(Reader *reader, PetscInt axis) {
  const Boundary *pair = reader->problem->boundary[axis];
  for (PetscInt end = 0; end < 2; end++) {
    if (pair[end].type != BOUNDARY_PERIODIC || pair[1 - end].type == BOUNDARY_PERIODIC) continue;
    const OptionName name = FaceOption(reader, FaceNames[axis][end], "type");
    if (IsAxis(reader->problem, axis, 1 - end))
      Refuse(reader, name.text, "the radius x of an -axisymmetric case cannot be periodic");
    Refuse(reader, name.text, "%s is periodic, so -%s_type must be periodic too, not %s",
           FaceNames[axis][end], FaceNames[axis][1 - end], BoundaryTypeNames[pair[1 - end].type]);
  }
}

static PetscBool Applies(PetscInt setting, const Boundary *face) {
  if (setting == SLIP) return face->type == BOUNDARY_WALL || face->type == BOUNDARY_VELOCITY;
  if (setting >= ANGLE) return !IsOpen(face) && face->type != BOUNDARY_PERIODIC;
  if (setting == PRESSURE) return face->type == BOUNDARY_PRESSURE;
  return face->type == BOUNDARY_VELOCITY || (setting == ENTERING && IsOpen(face));
}

// The contact angle is both the receding and the advancing one, until those are read.
static PetscErrorCode ReadAngle(Reader *reader, const char *name, PetscInt setting,
                                Boundary *face) {
  Formula *angle = NULL;
  PetscFunctionBeginUser;
  PetscCall(ReadFormula(reader, name, &angle));
  if (!angle) PetscFunctionReturn(PETSC_SUCCESS);
  if (FormulaIsConstant(angle)) {
    const double degrees = FormulaTry(angle, NULL, 0, NULL);
    if (degrees < 0 || degrees > 180)
      Refuse(reader, name, "must lie between 0 and 180 degrees, not at %g", degrees);
    else if (degrees > 0 && degrees <= PETSC_PI)
      Warn(reader, name, "%g is taken as degrees", degrees);
    if (fabs(degrees - 90) < 1e-10) angle = NULL;
  }
  if (setting != ADVANCING_ANGLE) face->angle[RECEDING] = angle;
  if (setting != RECEDING_ANGLE) face->angle[ADVANCING] = angle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSetting(Reader *reader, const char *name, PetscInt setting,
                                  Boundary *face) {
  PetscFunctionBeginUser;
  if (setting >= ANGLE) PetscCall(ReadAngle(reader, name, setting, face));
  else if (setting == SLIP) {
    PetscCall(ReadNumber(reader, name, &face->slip_length));
    if (face->slip_length < 0)
      Refuse(reader, name, "must not be negative, but is %g", (double)face->slip_length);
  } else if (setting == PRESSURE) PetscCall(ReadFormula(reader, name, &face->pressure));
  else
    PetscCall(ReadFormula(reader, name,
                          setting == ENTERING ? &face->interface : &face->velocity[setting]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// It takes the place of the normal velocity. A face's own option comes before -boundary_*.
static PetscErrorCode ReadInflowRate(Reader *reader, const char *label, PetscInt axis,
                                     Boundary *face) {
  const OptionName rate = FaceOption(reader, label, "inflow_rate"),
                   normal = Name("%s_%s", label, Settings[axis].name);
  if (!Given(reader, rate.text) ||
      (Given(reader, normal.text) && TextStartsWith(rate.text, "boundary")))
    return PETSC_SUCCESS;
  RefuseIneffective(reader, normal.text, rate.text,
                    Name("-%s gives that velocity", rate.text).text);
  face->velocity[axis] = NULL;
  return ReadInlet(reader, rate.text, axis, face);
}

static void CheckHysteresis(Reader *reader, const char *label, const Boundary *face) {
  double degrees[2] = {90, 90};
  for (PetscInt way = 0; way < 2; way++) {
    if (!FormulaIsConstant(face->angle[way])) return;
    if (face->angle[way]) degrees[way] = FormulaTry(face->angle[way], NULL, 0, NULL);
  }
  if (degrees[RECEDING] <= degrees[ADVANCING]) return;
  const OptionName receding = FaceOption(reader, label, "receding_angle");
  Refuse(reader,
         Given(reader, receding.text) ? receding.text
                                      : FaceOption(reader, label, "advancing_angle").text,
         "the receding angle, %g, must not exceed the advancing one, %g", degrees[RECEDING],
         degrees[ADVANCING]);
}

// One setting on the solid's surface.
static PetscErrorCode ReadSurface(Reader *reader, PetscInt setting) {
  const OptionName name = Name("solid_%s", Settings[setting].name);
  PetscFunctionBeginUser;
  if (setting == ENTERING || setting == PRESSURE) PetscFunctionReturn(PETSC_SUCCESS);
  if (reader->problem->solid)
    PetscCall(ReadSetting(reader, name.text, setting, &reader->problem->surface));
  else RefuseIneffective(reader, name.text, "solid", "there is no -solid");
  PetscFunctionReturn(PETSC_SUCCESS);
}

// One setting on all faces.
static PetscErrorCode ReadFaces(Reader *reader, PetscInt setting) {
  Case *problem = reader->problem;
  const OptionName common = Name("boundary_%s", Settings[setting].name);
  const char *needs = Settings[setting].needs;
  PetscBool common_used = PETSC_FALSE;
  PetscFunctionBeginUser;
  for (PetscInt axis = 0; axis < problem->dim; axis++)
    for (PetscInt end = 0; end < 2; end++) {
      Boundary *face = &problem->boundary[axis][end];
      const char *label = FaceNames[axis][end];
      const OptionName own = Name("%s_%s", label, Settings[setting].name);
      const OptionName name = FaceOption(reader, label, Settings[setting].name);
      if (IsAxis(problem, axis, end))
        RefuseIneffective(reader, own.text, "axisymmetric",
                          "xmin is the axis of an -axisymmetric case");
      else if (!Applies(setting, face))
        RefuseIneffective(
            reader, own.text, FaceOption(reader, label, "type").text,
            Name("-%s_type is %s, not %s", label, BoundaryTypeNames[face->type], needs).text);
      else {
        PetscCall(setting == INFLOW_RATE ? ReadInflowRate(reader, label, axis, face)
                                         : ReadSetting(reader, name.text, setting, face));
        if (TextSame(name.text, common.text)) common_used = PETSC_TRUE;
      }
    }
  if (!common_used)
    RefuseIneffective(
        reader, common.text, "boundary_type",
        Name("no face of type %s is left to take it; see -boundary_type", needs).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadBoundaries(Reader *reader) {
  Case *problem = reader->problem;
  PetscInt common_type;
  PetscFunctionBeginUser;
  PetscCall(ReadChoice(reader, "boundary_type", &common_type)); // checked even if no face takes it
  for (PetscInt face = 0; face < 2 * problem->dim; face++)
    PetscCall(ReadType(reader, face / 2, face % 2));
  for (PetscInt axis = 0; axis < problem->dim; axis++) CheckPeriodicPair(reader, axis);
  PetscCall(ReadFormula(reader, "solid", &problem->solid));
  if (FormulaIsConstant(problem->solid) && FormulaTry(problem->solid, NULL, 0, NULL) > 0)
    problem->solid = NULL; // this is how a command line takes a file's solid away
  for (PetscInt setting = 0; setting < FACE_SETTINGS; setting++) {
    if (setting < ENTERING && setting >= problem->dim) continue;
    PetscCall(ReadFaces(reader, setting));
    if (setting != INFLOW_RATE) PetscCall(ReadSurface(reader, setting));
  }
  for (PetscInt face = 0; face < 2 * problem->dim; face++)
    CheckHysteresis(reader, FaceNames[face / 2][face % 2], &problem->boundary[face / 2][face % 2]);
  CheckHysteresis(reader, "solid", &problem->surface);
  PetscFunctionReturn(PETSC_SUCCESS);
}
