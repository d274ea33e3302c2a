// The box, its grid and its faces, and the limits on their size.
#include "case/reader.h"
#include <string.h>

enum { MIN_CELLS = 1, MAX_CELLS = 1000000 }; // along one axis
static const PetscReal MaxTotalCells = 1e12;

static PetscErrorCode ReadCells(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal cells[3] = {1, 1, 1}, total = 1, unknowns = 1;
  PetscInt count;
  PetscFunctionBeginUser;
  PetscCall(ReadList(reader, "cells", 3, cells, &count));
  if (count == 0) Refuse(reader, "cells", "is required: nx,ny or nx,ny,nz");
  else if (count != 2 && count != 3)
    Refuse(reader, "cells", "\"%s\" has too %s entries; it takes nx,ny or nx,ny,nz",
           TextExcerpt(Lookup(reader, "cells")).text, count > 3 ? "many" : "few");
  problem->dim = count == 3 ? 3 : 2;
  for (PetscInt d = 0; d < problem->dim; d++) {
    if (cells[d] < MIN_CELLS || cells[d] != PetscFloorReal(cells[d]))
      Refuse(reader, "cells", "each count must be a whole number of at least %d, not %.15g",
             MIN_CELLS, (double)cells[d]);
    if (cells[d] > MAX_CELLS)
      Refuse(reader, "cells", "%.15g is above the limit of %d cells along an axis",
             (double)cells[d], MAX_CELLS);
    total *= cells[d];
    unknowns *= cells[d] + 1;
  }
  unknowns *= (PetscReal)(problem->dim + 1);
  if (total > MaxTotalCells)
    Refuse(reader, "cells", "%.3g cells are above the limit of %g", (double)total,
           (double)MaxTotalCells);
  if (unknowns > (PetscReal)PETSC_MAX_INT)
    Refuse(reader, "cells",
           "%.3g unknowns are past the index range of this PETSc, %" PetscInt_FMT
           "; use fewer cells or a PETSc configured --with-64-bit-indices",
           (double)unknowns, (PetscInt)PETSC_MAX_INT);
  for (PetscInt d = 0; d < 3 && !Refused(reader); d++) problem->cells[d] = (PetscInt)cells[d];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckExtent(Reader *reader, PetscInt d) {
  const Case *problem = reader->problem;
  const double lower = problem->lower[d], upper = problem->upper[d];
  const double h = (upper - lower) / (double)problem->cells[d];
  const double reach = PetscMax(PetscAbs(lower), PetscAbs(upper));
  if (upper <= lower)
    Refuse(reader, "domain", "%c runs from %g to %g, but must increase; the order is x0,x1,y0,y1%s",
           "xyz"[d], lower, upper, problem -> dim == 3 ? ",z0,z1" : "");
  else if (h < 1e-30 || reach > 1e30)
    Refuse(reader, "domain",
           "cells must be wider than 1e-30 and lie within 1e30; change the units");
  else if (h < 1e-10 * reach)
    Refuse(reader, "domain", "cells of width %g are lost in round-off at %c = %g; move the origin",
           h, "xyz"[d], reach);
}

static PetscErrorCode ReadDomain(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal ends[6] = {0, 1, 0, 1, 0, 1};
  PetscInt count;
  PetscFunctionBeginUser;
  PetscCall(ReadList(reader, "domain", 6, ends, &count));
  if (count == 0) Refuse(reader, "domain", "is required: x0,x1,y0,y1 or x0,x1,y0,y1,z0,z1");
  else CheckEntryCount(reader, "domain", count, 2 * problem->dim);
  for (PetscInt d = 0; d < 3 && !Refused(reader); d++) {
    problem->lower[d] = ends[2 * d];
    problem->upper[d] = ends[2 * d + 1];
    CheckExtent(reader, d);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RefuseThirdDimension(Reader *reader) {
  OptionName name;
  for (const Option *option = Options; option->pattern; option++)
    for (PetscInt i = 0; OptionNameAt(option, i, &name); i++)
      if (*name.text == 'z' || TextEndsWith(name.text, "_z") || TextEndsWith(name.text, "_w"))
        RefuseIneffective(reader, name.text, "cells", "-cells gives two dimensions");
}

PetscErrorCode ReadGrid(Reader *reader) {
  Case *problem = reader->problem;
  PetscFunctionBeginUser;
  PetscCall(ReadCells(reader));
  PetscCall(ReadDomain(reader));
  PetscCall(ReadFlag(reader, "axisymmetric", &problem->axisymmetric));
  if (problem->axisymmetric && problem->dim != 2)
    Refuse(reader, "axisymmetric", "needs two dimensions, radius and axis, but -cells gives three");
  if (problem->axisymmetric && problem->lower[0] != 0)
    Refuse(reader, "domain", "an -axisymmetric case must start at its axis, x = 0, not at x = %g",
           (double)problem->lower[0]);
  if (problem->dim == 2) RefuseThirdDimension(reader);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The settings of a face besides its type; the first three are the velocity.
enum { ENTERING = 3, ANGLE, PRESSURE, FACE_SETTINGS };
static const char *const SettingNames[FACE_SETTINGS] = {
    "u", "v", "w", "interface", "contact_angle", "pressure"};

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
  if (!is_axis || Given(reader, "xmin_type")) PetscCall(ReadChoice(reader, name.text, &type));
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
  if (setting == ANGLE) return !IsOpen(face) && face->type != BOUNDARY_PERIODIC;
  if (setting == PRESSURE) return face->type == BOUNDARY_PRESSURE;
  return face->type == BOUNDARY_VELOCITY || (setting == ENTERING && IsOpen(face));
}

static PetscErrorCode ReadSetting(Reader *reader, const char *name, PetscInt setting,
                                  Boundary *face) {
  PetscReal degrees = 90;
  PetscFunctionBeginUser;
  if (setting == ANGLE) {
    PetscCall(ReadNumber(reader, name, &degrees));
    if (degrees <= 0 || degrees >= 180)
      Refuse(reader, name, "must lie between 0 and 180 degrees, not at %g", (double)degrees);
    else if (degrees <= PETSC_PI) Warn(reader, name, "%g is taken as degrees", (double)degrees);
    face->contact_angle = degrees / 180 * PETSC_PI;
  } else if (setting == PRESSURE) PetscCall(ReadFormula(reader, name, &face->pressure));
  else
    PetscCall(ReadFormula(reader, name,
                          setting == ENTERING ? &face->interface : &face->velocity[setting]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// One setting on all faces.
static PetscErrorCode ReadFaces(Reader *reader, PetscInt setting) {
  Case *problem = reader->problem;
  const OptionName common = Name("boundary_%s", SettingNames[setting]);
  const char *needs = setting == ANGLE      ? "wall, slip or velocity"
                      : setting == ENTERING ? "velocity, outflow or pressure"
                      : setting == PRESSURE ? "pressure"
                                            : "velocity";
  PetscBool common_used = PETSC_FALSE;
  PetscFunctionBeginUser;
  for (PetscInt axis = 0; axis < problem->dim; axis++)
    for (PetscInt end = 0; end < 2; end++) {
      Boundary *face = &problem->boundary[axis][end];
      const char *label = FaceNames[axis][end];
      const OptionName own = Name("%s_%s", label, SettingNames[setting]);
      const OptionName name = FaceOption(reader, label, SettingNames[setting]);
      if (IsAxis(problem, axis, end))
        RefuseIneffective(reader, own.text, "axisymmetric",
                          "xmin is the axis of an -axisymmetric case");
      else if (!Applies(setting, face))
        RefuseIneffective(
            reader, own.text, FaceOption(reader, label, "type").text,
            Name("-%s_type is %s, not %s", label, BoundaryTypeNames[face->type], needs).text);
      else {
        PetscCall(ReadSetting(reader, name.text, setting, face));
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
  for (PetscInt face = 0; face < 6; face++) {
    problem->boundary[face / 2][face % 2].contact_angle = PETSC_PI / 2;
    if (face / 2 < problem->dim) PetscCall(ReadType(reader, face / 2, face % 2));
  }
  for (PetscInt axis = 0; axis < problem->dim; axis++) CheckPeriodicPair(reader, axis);
  for (PetscInt setting = 0; setting < FACE_SETTINGS; setting++)
    if (setting >= ENTERING || setting < problem->dim) PetscCall(ReadFaces(reader, setting));
  PetscFunctionReturn(PETSC_SUCCESS);
}
