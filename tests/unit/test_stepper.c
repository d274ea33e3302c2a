// What a step leaves behind, and the PETSc objects that it works in.
#include "harness.h"
#include "run/simulation.h"
#include "time/stepper.h"
#include "trial.h"

// A drop falls onto a floor with hysteresis, while the grid follows it sideways.
static const char Impact[] =
    "-domain 0,1,0,1 -cells 20,20 -interface hypot(x-0.5,y-0.36)-0.2 -inside_initial_v -1 "
    "-inside_initial_u 0.2 "
    "-inside_density 10 -outside_density 1 -inside_viscosity 0.1 -outside_viscosity 0.01 "
    "-surface_tension 1 -gravity 0,-5 "
    "-ymin_receding_angle 50 -ymin_advancing_angle 80 -end_time 1 -solver fused -forces";

static PetscBool Rejects;
static PetscReal LineInAttempt;

static PetscErrorCode NoteLine(void *model PETSC_UNUSED, Flow *flow,
                               StepSystem *system PETSC_UNUSED) {
  LineInAttempt = flow->level_set.has_contact_line;
  return PETSC_SUCCESS;
}

static PetscErrorCode RejectIfAsked(void *model PETSC_UNUSED, const StepSystem *system PETSC_UNUSED,
                                    const char **reason) {
  if (Rejects) *reason = "the test asks for it";
  return PETSC_SUCCESS;
}

static const ModelOps Rejecting = {.sources = NoteLine, .check = RejectIfAsked};

static void Append(PetscInt count, const PetscReal *values, RealList *list) {
  assert_ok(ListReserve(*list, list->count + count));
  assert_ok(PetscArraycpy(list->item + list->count, values, count));
  list->count += count;
}

// All that is declared, and what is derived from it.
static RealList CopyState(const Flow *flow) {
  RealList copy = {0};
  FOR_EACH (const Field, field, flow->registry.fields)
    for (PetscInt c = 0; c < field->components; c++)
      Append(flow->grid->size, field->values[c], &copy);
  FOR_EACH (const Number, number, flow->registry.numbers) Append(1, number->value, &copy);
  FOR_EACH (const StateTable, table, flow->registry.tables) {
    const RealArray array = table->declared->get(table->owner);
    Append(array.length, array.values, &copy);
  }
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells) Append(1, &cell->part.volume, &copy);
  Append(flow->grid->size, flow->level_set.smoothness, &copy);
  Append(3, flow->grid->place->shift, &copy);
  return copy;
}

// Tries the next step and rejects it. Returns whether it had made or lost a contact line.
static PetscBool RejectOnce(Flow *flow, PetscReal dt) {
  RealList before = CopyState(flow);
  SolveReport report;
  Rejects = PETSC_TRUE;
  assert_ok(FlowAdvance(flow, flow->state.t + dt, PETSC_FALSE, &report));
  Rejects = PETSC_FALSE;
  RealList after = CopyState(flow);
  assert_false(report.converged);
  assert_int_equal(after.count, before.count);
  for (PetscInt n = 0; n < before.count; n++) assert_close(after.item[n], before.item[n], 0);
  assert_ok(PetscFree(before.item) || PetscFree(after.item));
  return LineInAttempt != flow->level_set.has_contact_line;
}

static Trial BeginImpact(const char *more) {
  Trial trial = TrialBegin(PETSC_COMM_WORLD, NULL, Impact, more);
  assert_ok(RunAddModel(trial.simulation, &Rejecting));
  assert_ok(MeniscusSetUp(trial.simulation));
  return trial;
}

static void ARejectedStepRestoresAllOfTheState(void **state) {
  Trial trial = BeginImpact("-follow x -xmin_type periodic -xmax_type periodic");
  Flow *flow = trial.simulation->flow;
  PetscInt changes = 0;
  (void)state;
  assert_close(flow->level_set.has_contact_line, 0, 0);
  while (flow->state.t < 0.15) {
    changes += RejectOnce(flow, flow->next_dt);
    assert_ok(MeniscusStep(trial.simulation));
  }
  assert_true(changes > 0);
  TrialEnd(&trial);
}

// The implicit tension is a part of one step's system, and not of the flow's jump.
static void AnImplicitStepLeavesThePlainCorrection(void **state) {
  Trial trial = BeginImpact("-surface_tension 1000 -inside_initial_v 0 -dt 0.01");
  Flow *flow = trial.simulation->flow;
  (void)state;
  for (int accepted = 0; accepted < 2; accepted++) {
    if (accepted) assert_ok(MeniscusStep(trial.simulation));
    else RejectOnce(flow, 0.01);
    assert_ptr_equal(flow->jump.correction.context, &flow->jump);
    assert_int_equal(flow->jump.correction.extras, 0);
    FOR_EACH (const FieldVector, used, *flow->grid->vectors) assert_false(used->is_work);
    FOR_EACH (const FieldVector, used, *flow->wide.vectors) assert_false(used->is_work);
  }
  assert_true(trial.simulation->checks.last.capillary_step_ratio > 5);
  TrialEnd(&trial);
}

// PETSc's own exchange, from the owners' values, must give the padding that ours does.
static void ExpectVectorOf(DM dm, const Grid *grid, PetscReal *field) {
  const PetscReal *values;
  Vec global, local = FieldGetVec(grid, field), copy = NULL;
  DM own;
  assert_ok(VecGetDM(local, &own));
  assert_ptr_equal(own, dm);
  assert_ok(HaloExchange(grid->halo, field));
  assert_ok(DMCreateGlobalVector(dm, &global) || VecDuplicate(local, &copy) || VecSet(copy, 1e9));
  assert_ok(DMLocalToGlobal(dm, local, INSERT_VALUES, global) ||
            DMGlobalToLocal(dm, global, INSERT_VALUES, copy));
  assert_ok(VecGetArrayRead(copy, &values));
  FOR_EACH_NODE (at, grid->padded)
    if (!GridIsGhost(grid, CENTRE, at))
      assert_close(values[GridOffset(grid, at)], field[GridOffset(grid, at)], 0);
  assert_ok(VecRestoreArrayRead(copy, &values) || VecDestroy(&copy) || VecDestroy(&global));
}

static void FieldsAreVectorsOfTheDMStagThatTheSolversKnow(void **state) {
  Trial trial = BeginImpact("-xmin_type periodic -xmax_type periodic -stag_ranks_y 1");
  const Grid *grid = &trial.simulation->grid;
  PetscBool compatible = PETSC_FALSE, known = PETSC_FALSE;
  PetscMPIInt size;
  PetscInt ranks[2] = {0, 0};
  KSP solvers[2];
  DM mac;
  (void)state;
  assert_ok(MeniscusGetSolvers(trial.simulation, &solvers[0], &solvers[1]));
  assert_ok(MeniscusStep(trial.simulation));
  FOR_EACH (const Field, field, trial.simulation->flow->registry.fields)
    ExpectVectorOf(grid->dm, grid, field->values[0]);
  assert_ok(MeniscusGetDM(trial.simulation, &mac) ||
            DMGetCompatibility(grid->dm, grid->field_dm, &compatible, &known));
  assert_ok(MPI_Comm_size(PETSC_COMM_WORLD, &size) ||
            DMStagGetNumRanks(mac, &ranks[0], &ranks[1], NULL));
  assert_true(compatible && known && ranks[0] == size && ranks[1] == 1);
  for (int s = 0; s < 2; s++) {
    PetscObject stag = NULL;
    Vec work, solution = NULL;
    PetscInt lengths[2] = {0, -1};
    DM dm;
    assert_ok(KSPGetDM(solvers[s], &dm) || PetscObjectQuery((PetscObject)dm, "grid", &stag));
    assert_ptr_equal(stag, grid->dm);
    assert_ok(DMCreateGlobalVector(dm, &work) || KSPGetSolution(solvers[s], &solution));
    assert_ok(VecGetLocalSize(work, &lengths[0]) || VecGetLocalSize(solution, &lengths[1]) ||
              VecDestroy(&work));
    assert_int_equal(lengths[0], lengths[1]);
  }
  TrialEnd(&trial);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(ARejectedStepRestoresAllOfTheState),
           cmocka_unit_test(AnImplicitStepLeavesThePlainCorrection),
           cmocka_unit_test(FieldsAreVectorsOfTheDMStagThatTheSolversKnow))
