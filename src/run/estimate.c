// What a user would work out by hand before a run: its resolution, its dimensionless numbers, its
// first step and its cost.
#include "run/simulation.h"
#include "text/line.h"
#include "time/controller.h"

// The smallest radius of the interface, or the shortest side if that is less.
static PetscReal LengthScale(const Case *problem) {
  PetscReal length = PETSC_MAX_REAL;
  for (PetscInt d = 0; d < problem->dim; d++)
    length = PetscMin(length, problem->upper[d] - problem->lower[d]);
  return problem->scales.curvature * length > 1 ? 1 / problem->scales.curvature : length;
}

// The given speed, or what buoyancy or the given pressures drive against inertia and viscosity.
static PetscReal SpeedScale(const Case *problem, PetscReal length) {
  const Fluid *fluid = &problem->fluid[DenserSide(problem)];
  const PetscReal stress = (problem->scales.has_interface ? CaseBuoyancy(problem) * length : 0) +
                           problem->scales.pressure_drop;
  const PetscReal viscous = stress * length / (3 * problem->fluid[OUTSIDE].viscosity);
  return PetscMax(problem->scales.speed,
                  fluid->density > 0 ? PetscMin(sqrt(stress / fluid->density), viscous) : viscous);
}

static Line DescribeResolution(const Grid *grid, const Case *problem) {
  const PetscReal length = LengthScale(problem);
  Line line = {""};
  LineAppend(&line, "%.3g cells to the %s, L = %.3g", length / grid->h_max,
             problem->scales.curvature * length > 0.999 ? "smallest radius" : "shortest side",
             length);
  return line;
}

// Of the heavier fluid, but the capillary number of the more viscous.
static Line DescribeNumbers(const Case *problem) {
  const Fluid *fluid = &problem->fluid[DenserSide(problem)];
  const PetscReal length = LengthScale(problem), speed = SpeedScale(problem, length);
  const PetscReal tension = problem->scales.tension, inertia = problem->steady ? 0 : fluid->density;
  const PetscReal viscosity =
      PetscMax(problem->fluid[INSIDE].viscosity, problem->fluid[OUTSIDE].viscosity);
  const struct {
    const char *name;
    PetscReal above, below;
  } numbers[] = {{"Reynolds", inertia * speed * length, fluid->viscosity},
                 {"Bond", CaseBuoyancy(problem) * length * length, tension},
                 {"capillary", viscosity * speed, tension},
                 {"Ohnesorge", fluid->viscosity, sqrt(inertia * tension * length)}};
  Line line = {""};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(numbers); i++)
    if (numbers[i].above > 0 && numbers[i].below > 0)
      LineAppend(&line, "%s%s %.3g", *line.text ? ", " : "", numbers[i].name,
                 numbers[i].above / numbers[i].below);
  if (*line.text && speed > 0) LineAppend(&line, ", with a speed of %.3g", speed);
  return line;
}

static StepLimit Asked(const Case *problem, StepLimit automatic) {
  if (problem->dt > 0) return (StepLimit){problem->dt, "-dt"};
  return problem->max_dt < automatic.dt ? (StepLimit){problem->max_dt, "-max_dt"} : automatic;
}

StepLimit RunStepLimit(Meniscus simulation) {
  const Flow *flow = simulation->flow;
  return Asked(simulation->problem, (StepLimit){flow->next_dt, flow->next_limit});
}

static Line DescribeFirstStep(Meniscus simulation, StepLimit limit) {
  const Case *problem = simulation->problem;
  Line line = {""};
  if (simulation->flow) limit.dt = simulation->flow->next_dt;
  limit = Asked(problem, limit);
  LineAppend(&line, "%.3g, limited by %s", PetscMin(limit.dt, problem->end_time), limit.cause);
  return line;
}

static void AppendBytes(Line *line, PetscReal bytes) {
  static const char *const units[] = {"kB", "MB", "GB", "TB"};
  const int unit = (int)PetscClipInterval(floor(log10(bytes) / 3), 1, 4);
  LineAppend(line, "%.3g %s", bytes / pow(1000, unit), units[unit - 1]);
}

// Of a run in time, whose flow crosses cells at `rate`. Returns the most that there may be. Where a
// speed is given, buoyancy may add nothing to it, as in a pool.
static PetscReal DescribeSteps(const Case *problem, PetscReal rate, PetscReal dt, Line *line) {
  const PetscReal most = (PetscReal)problem->max_steps;
  if (!CaseHasEndTimeOrMaxSteps(problem)) return 0;
  const PetscReal steps = PetscMin(ceil(problem->end_time / dt), most);
  const PetscReal fewest =
      ceil(steps * dt /
           Asked(problem,
                 (StepLimit){
                     problem->cfl / (problem->scales.rate > 0 ? problem->scales.rate : rate), ""})
               .dt);
  if (problem->implicit_tension && problem->scales.tension > 0 &&
      4 * PetscMax(fewest, 100) < steps && steps < most)
    LineAppend(line, "from %.0f steps if the interface creeps to %.0f if it rings, ",
               PetscMax(fewest, 100), steps);
  else if (steps > 0) LineAppend(line, "about %.0f steps, ", steps);
  return steps;
}

// A frame holds five numbers for a cell, and in 2D its corners. A checkpoint holds seven vectors
// and four scalars, twice while it is replaced.
static Line DescribeCost(const Case *problem, PetscReal rate, StepLimit stable) {
  enum { ROW_BYTES = 300 };
  const PetscReal dt = Asked(problem, stable).dt;
  Line line = {""};
  const PetscReal steps = problem->steady ? 0 : DescribeSteps(problem, rate, dt, &line);
  const PetscReal frames =
      2 + (problem->output_interval > 0 ? floor(steps * dt / problem->output_interval) : 0);
  const PetscReal numbers =
      frames * (problem->dim == 2 ? 7 : 5) + 2 * (4 + 7 * (PetscReal)problem->dim);
  AppendBytes(&line, CaseMemory(problem));
  LineAppend(&line, " of memory, ");
  AppendBytes(&line, CaseCells(problem) * numbers * sizeof(PetscReal) + steps * ROW_BYTES);
  LineAppend(&line, " of disk");
  return line;
}

// From the scales of the case: the first step, and the stable one once the flow crosses cells at
// `rate`.
static PetscErrorCode EstimateSteps(Meniscus simulation, PetscReal rate, StepLimit *first,
                                    StepLimits *later) {
  const Case *problem = simulation->problem;
  const Materials materials = MaterialsOfCase(problem, &simulation->grid);
  StepConditions now = {problem,
                        &simulation->grid,
                        &materials,
                        SchemeOfCase(problem),
                        {problem->scales.tension, CaseBuoyancy(problem), problem->scales.rate},
                        0};
  Models models;

  PetscFunctionBeginUser;
  PetscCall(ModelsCreate(&simulation->model_types, problem, &models));
  PetscCall(FirstStep(&models, &now, first));
  now.scales.crossing_rate = rate;
  PetscCall(GatherLimits(&models, &now, later));
  PetscCall(ModelsDestroy(&models));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunViewEstimate(Meniscus simulation, PetscViewer viewer) {
  const Case *problem = simulation->problem;
  const Line numbers = DescribeNumbers(problem);
  const PetscReal rate = PetscMax(problem->scales.rate, SpeedScale(problem, LengthScale(problem)) /
                                                            simulation->grid.h_min);
  StepLimit first = {0};
  StepLimits later = {0};

  PetscFunctionBeginUser;
  if (!problem->steady) PetscCall(EstimateSteps(simulation, rate, &first, &later));
  PetscCall(CaseViewRow(viewer, "resolution", DescribeResolution(&simulation->grid, problem).text));
  if (*numbers.text && !CaseHasVaryingViscosity(problem))
    PetscCall(CaseViewRow(viewer, "numbers", numbers.text));
  if (!problem->steady && !problem->restart)
    PetscCall(CaseViewRow(viewer, "first step", DescribeFirstStep(simulation, first).text));
  PetscCall(CaseViewRow(viewer, "estimates", DescribeCost(problem, rate, later.stable).text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
