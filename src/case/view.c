// The summary of a case.
#include "case/reader.h"
#include "text/line.h"
#include <string.h>

static Excerpt InForce(const Case *problem, const char *name) {
  for (PetscInt i = 0; i < problem->setting_count; i++)
    if (!strcmp(problem->settings[i].name, name)) return TextExcerpt(problem->settings[i].value);
  return TextExcerpt("");
}

static Line DescribeGrid(const Case *problem) {
  Line line = {""};
  for (PetscInt d = 0; d < problem->dim; d++)
    LineAppend(&line, "%s%" PetscInt_FMT, d ? " x " : "", problem->cells[d]);
  for (PetscInt d = 0; d < problem->dim; d++)
    LineAppend(&line, "%s[%g, %g]", d ? " x " : " cells on ", (double)problem->core[d][0],
               (double)problem->core[d][1]);
  if (problem->axisymmetric) LineAppend(&line, ", axisymmetric");
  if (problem->depth) LineAppend(&line, ", depth %s", InForce(problem, "depth").text);
  if (CaseFollows(problem))
    LineAppend(&line, ", following the inside fluid along %s", InForce(problem, "follow").text);
  return line;
}

static Line DescribeStretching(const Case *problem) {
  Line line = {"to "};
  PetscReal widest = 1;
  for (const Axis *axis = problem->axis; axis < problem->axis + problem->dim; axis++) {
    LineAppend(&line, "%s%" PetscInt_FMT, axis > problem->axis ? " x " : "", axis->count);
    widest = PetscMax(widest, PetscMax(AxisWidth(axis, PETSC_FALSE, 0),
                                       AxisWidth(axis, PETSC_FALSE, axis->count - 1)));
  }
  for (PetscInt d = 0; d < problem->dim; d++)
    LineAppend(&line, "%s[%g, %g]", d ? " x " : " cells on ", (double)problem->lower[d],
               (double)problem->upper[d]);
  LineAppend(&line, ", up to %.3g times as wide", (double)widest);
  return line;
}

static Line DescribeFluid(const Case *problem, const Fluid *fluid) {
  Line line = {""};
  if (fluid->density > 0) LineAppend(&line, "density %g, ", (double)fluid->density);
  if (fluid->varying_viscosity)
    LineAppend(&line, "viscosity %s", InForce(problem, FormulaName(fluid->varying_viscosity)).text);
  else LineAppend(&line, "viscosity %g", (double)fluid->viscosity);
  if (fluid->yield_stress)
    LineAppend(&line, ", yield stress %s", InForce(problem, FormulaName(fluid->yield_stress)).text);
  return line;
}

static Line DescribeScalar(const ScalarCase *scalar) {
  Line line = {""};
  if (!scalar->is_heat) LineAppend(&line, "%s: ", scalar->name);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    if (scalar->capacity[side] == 0) LineAppend(&line, "none");
    else LineAppend(&line, "diffusivity %g", scalar->conductivity[side] / scalar->capacity[side]);
    LineAppend(&line, side == INSIDE ? " inside, " : " outside");
  }
  if (scalar->scale[OUTSIDE] != 1) LineAppend(&line, ", partition %g", scalar->scale[OUTSIDE]);
  if (scalar->saturation) LineAppend(&line, ", saturated at the interface");
  if (scalar->adsorption) LineAppend(&line, ", adsorbs");
  return line;
}

static Line DescribeMassFlux(const Case *problem) {
  const PhaseChangeCase *change = &problem->phase_change;
  Line line = {""};
  if (change->driver)
    LineAppend(&line, "from the flux of %s",
               change->driver->is_heat ? "heat" : change->driver->name);
  else LineAppend(&line, "%s", InForce(problem, "mass_flux").text);
  if (change->latent_heat != 0) LineAppend(&line, ", latent heat %g", (double)change->latent_heat);
  return line;
}

static Line DescribeForces(const Case *problem) {
  const Formula *tension = problem->surface_tension;
  Line line = {"surface tension "};
  if (FormulaIsConstant(tension))
    LineAppend(&line, "%g", (double)FormulaEvaluate(tension, NULL, 0, NULL));
  else LineAppend(&line, "%s", InForce(problem, "surface_tension").text);
  Line gravity = {""};
  PetscBool varies = PETSC_FALSE;
  for (PetscInt d = 0; d < problem->dim; d++) {
    LineAppend(&gravity, "%s%g", d ? ", " : "", (double)CaseGravity(problem, 0).along[d]);
    varies = varies || FormulaVariesInTime(problem->gravity[d]);
  }
  LineAppend(&line, ", gravity (%s)", varies ? InForce(problem, "gravity").text : gravity.text);
  if (problem->prevents_coalescence) LineAppend(&line, ", no coalescence");
  return line;
}

static void AppendAngle(const Case *problem, const char *before, const Formula *angle, Line *line) {
  if (FormulaIsConstant(angle))
    LineAppend(line, "%s%g", before, angle ? (double)FormulaTry(angle, NULL, 0, NULL) : 90);
  else LineAppend(line, "%s%s", before, InForce(problem, FormulaName(angle)).text);
}

static void AppendWetting(const Case *problem, const Boundary *face, Line *line) {
  if (!HasRightAngle(face)) AppendAngle(problem, " at ", face->angle[RECEDING], line);
  if (face->angle[RECEDING] != face->angle[ADVANCING])
    AppendAngle(problem, " to ", face->angle[ADVANCING], line);
  if (!HasRightAngle(face)) LineAppend(line, " degrees");
  if (face->slip_length > 0) LineAppend(line, " with slip length %g", (double)face->slip_length);
}

static Line DescribeBoundaries(const Case *problem) {
  Line line = {""};
  for (PetscInt f = 0; f < 2 * problem->dim; f++) {
    const Boundary *face = &problem->boundary[f / 2][f % 2];
    LineAppend(&line, "%s%s %s", f ? ", " : "", FaceNames[f / 2][f % 2],
               problem->axisymmetric && f == 0 ? "axis" : BoundaryTypeNames[face->type]);
    AppendWetting(problem, face, &line);
  }
  return line;
}

static Line DescribeSolid(const Case *problem) {
  Line line = {""};
  LineAppend(&line, "%s", InForce(problem, "solid").text);
  AppendWetting(problem, &problem->surface, &line);
  return line;
}

static Line DescribeTime(const Case *problem) {
  const PetscBool has_end = problem->end_time < PETSC_MAX_REAL;
  Line line = {""};
  if (problem->steady) return (Line){"steady"};
  if (has_end) LineAppend(&line, "to t = %g", (double)problem->end_time);
  if (problem->max_steps < PETSC_MAX_INT || !(has_end || problem->stop))
    LineAppend(&line, "%s step %" PetscInt_FMT, has_end ? " or" : "to", problem->max_steps);
  if (problem->stop)
    LineAppend(&line, "%suntil %s", *line.text ? " or " : "", InForce(problem, "stop_when").text);
  if (problem->dt > 0) LineAppend(&line, ", dt = %g", (double)problem->dt);
  else LineAppend(&line, ", automatic step with CFL %g", (double)problem->cfl);
  if (problem->frozen_interface) LineAppend(&line, ", frozen interface");
  return line;
}

static Line DescribeMethod(const Case *problem) {
  Line line = {""};
  LineAppend(&line, "order %" PetscInt_FMT ", solver %s", problem->order,
             InForce(problem, "solver").text);
  if (problem->implicit_tension && CaseHasTension(problem)) LineAppend(&line, ", implicit tension");
  if (problem->conserve_volume && !problem->steady && !problem->frozen_interface)
    LineAppend(&line, ", volume conserved");
  return line;
}

PetscErrorCode CaseViewRow(PetscViewer viewer, const char *label, const char *text) {
  PetscFunctionBeginUser;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  %-11s %s\n", label, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseView(const Case *problem, PetscViewer viewer) {
  PetscFunctionBeginUser;
  PetscCall(PetscViewerASCIIPrintf(viewer, "Case %s\n", problem->name));
  PetscCall(CaseViewRow(viewer, "grid", DescribeGrid(problem).text));
  if (CaseIsStretched(problem))
    PetscCall(CaseViewRow(viewer, "stretched", DescribeStretching(problem).text));
  for (int i = 0; i < problem->shapes->count; i++) {
    Line line = {""};
    const NamedShape *named = &problem->shapes->item[i];
    LineAppend(&line, "%s: %s", named->name, ShapeDescription(named->shape));
    PetscCall(CaseViewRow(viewer, "shape", line.text));
  }
  PetscCall(CaseViewRow(viewer, "interface", InForce(problem, "interface").text));
  for (PetscInt side = 0; side < 2; side++)
    PetscCall(
        CaseViewRow(viewer, SideNames[side], DescribeFluid(problem, &problem->fluid[side]).text));
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    PetscCall(CaseViewRow(viewer, problem->scalars[k].is_heat ? "heat" : "species",
                          DescribeScalar(&problem->scalars[k]).text));
  if (CaseHasSurfactant(problem))
    PetscCall(CaseViewRow(viewer, "surfactant", InForce(problem, "surfactant").text));
  if (CaseChangesPhase(problem))
    PetscCall(CaseViewRow(viewer, "mass flux", DescribeMassFlux(problem).text));
  PetscCall(CaseViewRow(viewer, "forces", DescribeForces(problem).text));
  PetscCall(CaseViewRow(viewer, "boundaries", DescribeBoundaries(problem).text));
  if (problem->solid) PetscCall(CaseViewRow(viewer, "solid", DescribeSolid(problem).text));
  PetscCall(CaseViewRow(viewer, "time", DescribeTime(problem).text));
  PetscCall(CaseViewRow(viewer, "method", DescribeMethod(problem).text));
  PetscCall(CaseViewRow(viewer, "output", problem->output));
  PetscFunctionReturn(PETSC_SUCCESS);
}
