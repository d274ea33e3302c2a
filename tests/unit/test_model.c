// New physics needs no change to any other file. This one adds a field and a force: a dye that
// decays, dc/dt = -k c, and drives the fluid with the force f c along x.
#include "harness.h"
#include "io/archive.h"
#include "run/simulation.h"
#include "trial.h"

#define DECAY 2.0
#define FORCE 3.0

typedef struct {
  PetscReal *concentration;
  PetscReal age;
} Dye;

static const FieldDeclaration DyeFields[] = {{{"dye"},
                                              offsetof(Dye, concentration),
                                              SAMPLED,
                                              GHOSTS_EVEN,
                                              INTERPOLATE_CUBIC,
                                              .output = "dye"},
                                             {.name = {NULL}}};
static const NumberDeclaration DyeNumbers[] = {{"dye_age", offsetof(Dye, age), KEPT_ON_NEW_GRID},
                                               {.name = NULL}};

static PetscBool IsPeriodic(const Case *problem) {
  return problem->boundary[0][0].type == BOUNDARY_PERIODIC;
}

// c = 1 + y
static PetscErrorCode StartDye(void *model, Flow *flow) {
  Dye *dye = model;
  if (RegistryFind(&flow->registry, &dye->concentration)->was_read) return PETSC_SUCCESS;
  FOR_EACH_NODE (at, flow->grid->owned)
    dye->concentration[GridOffset(flow->grid, at)] =
        1 + GridCoordinate(flow->grid, CENTRE, 1, at[1]);
  return PETSC_SUCCESS;
}

// In place, so that a step which is not rolled back would count twice.
static PetscErrorCode Decay(void *model, Flow *flow, const Step *step) {
  Dye *dye = model;
  FOR_EACH_NODE (at, flow->grid->owned)
    dye->concentration[GridOffset(flow->grid, at)] *= exp(-DECAY * step->dt);
  dye->age += step->dt;
  return PETSC_SUCCESS;
}

static PetscErrorCode Drive(void *model, Flow *flow, StepSystem *system) {
  const PetscReal *c = ((Dye *)model)->concentration;
  FOR_EACH_NODE (at, flow->grid->unknowns[0]) {
    const PetscInt n = GridOffset(flow->grid, at);
    system->b[0][n] += FORCE * 0.5 * (c[n - 1] + c[n]);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode RefuseLongSteps(void *model PETSC_UNUSED, const StepSystem *system,
                                      const char **reason) {
  if (system->step.dt > 0.015) *reason = "the dye decays too fast";
  return PETSC_SUCCESS;
}

static PetscErrorCode LimitStep(const void *model PETSC_UNUSED,
                                const StepConditions *now PETSC_UNUSED, StepLimits *limits) {
  TightenLimit(&limits->stable, 0.01 / DECAY, "the dye");
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureAge(const void *model, const Flow *flow PETSC_UNUSED,
                                 Measures *measures) {
  measures->column[measures->columns].name = "dye_age";
  measures->column[measures->columns++].value = ((const Dye *)model)->age;
  return PETSC_SUCCESS;
}

static const ModelOps DyeModel = {.applies = IsPeriodic,
                                  .size = sizeof(Dye),
                                  .state = {.fields = DyeFields, .numbers = DyeNumbers},
                                  .start = StartDye,
                                  .advect = Decay,
                                  .sources = Drive,
                                  .check = RefuseLongSteps,
                                  .limit = LimitStep,
                                  .measure = MeasureAge};

static const char Channel[] =
    "-domain 0,1,0,1 -cells 9,12 -interface -1 -xmin_type periodic -xmax_type periodic -ymin_type "
    "slip -ymax_type slip "
    "-inside_density 4 -outside_density 4 -inside_viscosity 1 -outside_viscosity 1 -probe_p "
    "0.99,0.4 -end_time 0.2 -jump_ksp_rtol 1e-10";

static Trial BeginChannel(const char *more) {
  return TrialBegin(PETSC_COMM_WORLD, NULL, Channel, more);
}

static void RunWith(const ModelOps *type, const Trial *trial) {
  assert_ok(RunAddModel(trial->simulation, type));
  assert_ok(MeniscusRun(trial->simulation));
}

// The mean of c starts at 3/2, and the slip walls take no momentum.
static void ExpectExactSolution(Meniscus simulation) {
  const PetscReal t = Column(simulation, "t"), left = exp(-DECAY * t);
  assert_close(t, 0.2, 1e-14);
  assert_close(Column(simulation, "dye_age"), t, 1e-14);
  assert_close(Column(simulation, "p_dye"), 1.4 * left, 1e-12);
  assert_close(Column(simulation, "velocity_x") / (1.5 * FORCE / (4 * DECAY) * (1 - left)), 1,
               2e-3);
}

static void ItsForceActsAndItsFieldIsProbed(void **state) {
  Trial trial = BeginChannel("");
  (void)state;
  RunWith(&DyeModel, &trial);
  ExpectExactSolution(trial.simulation);
  assert_true(Column(trial.simulation, "step") >= 40 && Column(trial.simulation, "step") < 50);
  TrialEnd(&trial);
}

static void RejectedStepsLeaveNoTrace(void **state) {
  Trial trial = BeginChannel("-dt 0.02");
  (void)state;
  RunWith(&DyeModel, &trial);
  assert_true(trial.simulation->retries >= 9);
  ExpectExactSolution(trial.simulation);
  TrialEnd(&trial);
}

static void ItsStateOutlastsARestartAndAChangeOfGrid(void **state) {
  Trial first = BeginChannel("-end_time 0.05"), second = BeginChannel("-cells 13,17");
  (void)state;
  RunWith(&DyeModel, &first);
  TrialRenew(&first, "-restart -end_time 0.1");
  RunWith(&DyeModel, &first);
  assert_ok(PetscOptionsSetValue(second.options, "-start_from", first.folder));
  RunWith(&DyeModel, &second);
  ExpectExactSolution(second.simulation);
  TrialEnd(&second);
  TrialEnd(&first);
}

static void ItsFieldIsSaved(void **state) {
  Trial trial = BeginChannel("-max_steps 0");
  const Slab whole = {2, {12, 9}, {0, 0}, {12, 9}};
  PetscReal saved[12][9];
  IoFault fault = {""};
  Archive archive;
  (void)state;
  RunWith(&DyeModel, &trial);
  assert_ok(ArchiveOpen(PETSC_COMM_WORLD, PathJoin(trial.folder, "fields-000000.h5").text, &fault,
                        &archive));
  assert_ok(ArchiveReadPart(&archive, "dye", &whole, &saved[0][0]));
  ArchiveClose(&archive);
  assert_string_equal(fault.text, "");
  for (int j = 0; j < 12; j++) assert_close(saved[j][4], 1 + (j + 0.5) / 12, 1e-14);
  TrialEnd(&trial);
}

static void FormulasReadItsField(void **state) {
  Trial trial = BeginChannel("-inside_force_x (-3*dye)");
  (void)state;
  RunWith(&DyeModel, &trial);
  assert_below(Column(trial.simulation, "max_speed"), 1e-12);
  TrialEnd(&trial);
}

static void ACaseWithoutItHasNoSuchField(void **state) {
  Trial trial = BeginChannel("-xmin_type wall -xmax_type wall -max_steps 1");
  PetscReal value;
  (void)state;
  RunWith(&DyeModel, &trial);
  assert_int_equal(trial.simulation->flow->models.count, 0);
  assert_ok(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  assert_int_equal(MeniscusGetMeasure(trial.simulation, "p_dye", &value), PETSC_ERR_ARG_WRONG);
  TrialRenew(&trial, "-overwrite -inside_force_x dye");
  assert_ok(RunAddModel(trial.simulation, &DyeModel));
  assert_int_equal(MeniscusSetUp(trial.simulation), PETSC_ERR_USER_INPUT);
  assert_ok(PetscPopErrorHandler());
  TrialEnd(&trial);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(ItsForceActsAndItsFieldIsProbed),
           cmocka_unit_test(RejectedStepsLeaveNoTrace),
           cmocka_unit_test(ItsStateOutlastsARestartAndAChangeOfGrid),
           cmocka_unit_test(ItsFieldIsSaved), cmocka_unit_test(FormulasReadItsField),
           cmocka_unit_test(ACaseWithoutItHasNoSuchField))
