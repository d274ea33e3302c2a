// Whole solves of systems whose solution is known.
#include "drop_system.h"
#include "harness.h"
#include "solver/operator.h"

#define FOR_EACH_OF(item, array)                                                                   \
  for (size_t item = 0; (item) < PETSC_STATIC_ARRAY_LENGTH(array); (item)++)

static const DropSpec bubble = {{13, 18}, "sswo", .inertia = 300, .density = 0.1, .viscosity = 0.1};
static const DropSpec stokes = {{14, 11}, "vvww", .density = 1, .viscosity = 10};

static void AssertSolved(const DropSystem *drop, SolveReport report, PetscBool free_velocity) {
  const PetscBool closed = !strchr(drop->spec.sides, 'o');
  assert_true(report.converged);
  assert_null(report.reason);
  for (PetscInt c = 0; c < drop->grid.dim; c++)
    assert_below(DropError(drop, c, free_velocity), 1e-6);
  assert_below(DropError(drop, CENTRE, closed), 1e-4);
}

static SolveReport Solve(const DropSpec *spec, SolverPreset preset, const char *options) {
  DropSystem drop;
  DropCreate(spec, &drop);
  DropSolver solver = DropSolverCreate(&drop, preset, options);
  const SolveReport report = DropSolve(&drop, &solver, 1e-10);
  AssertSolved(&drop, report, spec->inertia == 0 && strchr(spec->sides, 'p'));
  DropSolverDestroy(&solver);
  DropDestroy(&drop);
  return report;
}

static void PresetsSolveEveryKindOfSystem(void **state PETSC_UNUSED) {
  const DropSpec specs[] = {
      bubble,
      stokes,
      {{11, 13}, "sovo", .inertia = 1e3, .density = 1e-6, .viscosity = 1e-3, .axisymmetric = 1},
      {{11, 13}, "ppww", .inertia = 1e3, .density = 1e6, .viscosity = 1e3},
      {{12, 12}, "swww", .density = 1, .viscosity = 1e3, .axisymmetric = 1},
      {{12, 12}, "wwww", .inertia = 1e12, .density = 1e-3, .viscosity = 1e-2},
      {{11, 7}, "ppss", .density = 1, .viscosity = 3},
      {{5, 4, 9}, "pppppp", .density = 1, .viscosity = 0.2},
      {{9, 5, 7}, "vooosw", .inertia = 10, .density = 10, .viscosity = 0.1, .aspect = 3},
      {{1, 12}, "wwwo", .inertia = 1, .density = 1, .viscosity = 1},
      {{9, 2, 1}, "wwpppp", .inertia = 1, .density = 2, .viscosity = 1},
      {{1, 1}, "wowo", .density = 1, .viscosity = 1},
  };
  PetscMPIInt ranks;
  assert_int_equal(MPI_Comm_size(PETSC_COMM_WORLD, &ranks), MPI_SUCCESS);
  FOR_EACH_OF (i, specs)
    for (SolverPreset preset = SOLVER_ICC; preset <= SOLVER_FUSED; preset++)
      if (DropFits(&specs[i]) && (preset != SOLVER_ICC || ranks == 1 || i == 0))
        Solve(&specs[i], preset, "");
}

static void BlocksTakeAssembledPreconditioners(void **state PETSC_UNUSED) {
  const char *blocks[] = {"u", "p", "p_poisson"};
  const char *types[] = {
    "lu",
    "icc",
    "gamg",
    "jacobi",
#if defined(PETSC_HAVE_HYPRE)
    "hypre"
#endif
  };
  FOR_EACH_OF (b, blocks)
    FOR_EACH_OF (t, types) {
      char options[128];
      assert_ok(PetscSNPrintf(options, sizeof options, "-saddle_fieldsplit_%s_pc_type %s",
                              blocks[b], types[t]));
      Solve(b == 1 && t % 2 ? &stokes : &bubble, SOLVER_FUSED, options);
    }
}

static void OptionsOverridePresets(void **state PETSC_UNUSED) {
  const DropSpec small = {{9, 4}, "ssww", .inertia = 300, .density = 0.1, .viscosity = 0.1};
  Solve(&small, SOLVER_MULTIGRID, "-saddle_pc_type jacobi");
  Solve(&small, SOLVER_MULTIGRID, "-saddle_pc_type none");
  Solve(&bubble, SOLVER_FUSED, // as in a PETSc with no parallel LU
        "-saddle_fieldsplit_u_pc_type lu -saddle_fieldsplit_u_pc_factor_mat_solver_type petsc");
  Solve(&bubble, SOLVER_FUSED, "-jump_ksp_type gcr");
  Solve(&bubble, SOLVER_FUSED, "-jump_ksp_type bcgs");
  Solve(&bubble, SOLVER_FUSED, "-saddle_pc_fieldsplit_type symmetric_multiplicative");
  Solve(&stokes, SOLVER_FUSED,
        "-saddle_fieldsplit_u_pc_mg_levels 3 -saddle_fieldsplit_u_mg_levels_pc_type sor "
        "-saddle_fieldsplit_v_mg_levels_ksp_max_it 2 -saddle_fieldsplit_v_pc_mg_cycle_type w");
  const SolveReport fused = Solve(&bubble, SOLVER_FUSED, "-jump_ksp_type fgmres");
  const SolveReport turned =
      Solve(&bubble, SOLVER_MULTIGRID,
            "-saddle_ksp_type preonly -saddle_pc_fieldsplit_type multiplicative");
  assert_int_equal(fused.inner_iterations, fused.outer_iterations);
  assert_int_equal(turned.inner_iterations, fused.inner_iterations);
}

// Any option of PETSc's solvers rules single precision out. It adds a restart for every five
// digits.
static void SinglePrecisionCostsFewIterations(void **state PETSC_UNUSED) {
  const DropSpec specs[] = {
      bubble,
      stokes,
      {{12, 12}, "wwww", .inertia = 1e4, .density = 1e-3, .viscosity = 1e-2},
      {{9, 10, 11}, "ppwwso", .inertia = 100, .density = 1e3, .viscosity = 50}};
  FOR_EACH_OF (i, specs) {
    const SolveReport single = Solve(&specs[i], SOLVER_FUSED, "");
    const SolveReport full = Solve(&specs[i], SOLVER_FUSED, "-jump_ksp_type fgmres");
    assert_below(single.outer_iterations, 1.5 * full.outer_iterations);
  }
}

static void UnitsDoNotMatter(void **state PETSC_UNUSED) {
  const DropSpec specs[] = {bubble, stokes};
  FOR_EACH_OF (i, specs)
    for (SolverPreset preset = SOLVER_MULTIGRID; preset <= SOLVER_FUSED; preset++) {
      DropSpec micro = specs[i];
      micro.length_unit = 1e-6;
      micro.time_unit = 3e4;
      micro.mass_unit = 1e-25;
      const SolveReport plain = Solve(&specs[i], preset, ""), scaled = Solve(&micro, preset, "");
      assert_int_equal(scaled.outer_iterations, plain.outer_iterations);
      assert_int_equal(scaled.inner_iterations, plain.inner_iterations);
    }
}

static void IterationsHardlyGrowWithTheGrid(void **state PETSC_UNUSED) {
  DropSpec coarse = {{24, 24}, "wwww", .inertia = 1e3, .density = 0.1, .viscosity = 0.1};
  DropSpec fine = coarse;
  fine.cells[0] = 97;
  fine.cells[1] = 101;
  assert_below(Solve(&fine, SOLVER_FUSED, "").inner_iterations,
               1.5 * Solve(&coarse, SOLVER_FUSED, "").inner_iterations);
}

static void GoodGuessesEndAtRoundOff(void **state PETSC_UNUSED) {
  DropSystem drop;
  DropCreate(&bubble, &drop);
  DropSolver solver = DropSolverCreate(&drop, SOLVER_FUSED, "-jump_ksp_rtol 1e-30");
  DropGuess(&drop, 1);
  assert_int_equal(DropSolve(&drop, &solver, 0.1).outer_iterations, 0);
  for (PetscInt i = 0; i < 2; i++) {
    DropGuess(&drop, i ? 0 : 1 + 1e-9);
    assert_true(DropSolve(&drop, &solver, 0.1).converged);
    assert_below(DropError(&drop, 0, PETSC_FALSE), 1e-13);
  }
  DropSolverDestroy(&solver);
  DropDestroy(&drop);
}

static void NothingDrivesNoFlow(void **state PETSC_UNUSED) {
  DropSystem drop;
  DropCreate(&bubble, &drop);
  for (PetscInt c = 0; c < 2; c++) assert_ok(PetscArrayzero(drop.b[c], drop.grid.size));
  assert_ok(PetscArrayzero(drop.source.item, drop.source.count));
  DropSolver solver = DropSolverCreate(&drop, SOLVER_MULTIGRID, "");
  const SolveReport report = DropSolve(&drop, &solver, 1e-8);
  assert_true(report.converged);
  assert_int_equal(report.outer_iterations, 0);
  for (PetscInt i = 0; i < drop.grid.size; i++) assert_close(drop.x[0][i], 0, 0);
  DropSolverDestroy(&solver);
  DropDestroy(&drop);
}

static void PressureInAClosedBoxHasZeroMean(void **state PETSC_UNUSED) {
  const DropSpec spec = {{9, 10}, "swww", .density = 1, .viscosity = 2, .axisymmetric = 1};
  DropSystem drop;
  PetscReal mean = 0;
  DropCreate(&spec, &drop);
  for (PetscInt e = drop.correction.extras; e < drop.source.count; e++) drop.source.item[e] += 1;
  DropSolver solver = DropSolverCreate(&drop, SOLVER_FUSED, "");
  AssertSolved(&drop, DropSolve(&drop, &solver, 1e-10), PETSC_FALSE);
  FOR_EACH_NODE (at, drop.grid.owned)
    mean += (at[0] + 0.5) * drop.x[CENTRE][GridOffset(&drop.grid, at)];
  assert_ok(GridReduce(&drop.grid, MPI_SUM, 1, &mean));
  assert_close(mean, 0, 1e-11);
  DropSolverDestroy(&solver);
  DropDestroy(&drop);
}

// The drop's correction, turning to NaN on rank 0 once the iteration is under way.
static PetscErrorCode ApplyBadly(void *context, PetscBool with_sources, PetscReal *const u[3],
                                 const PetscReal *extra, PetscReal *rows, PetscReal *extras) {
  const Correction *sound = context;
  PetscCall(sound->apply(sound->context, with_sources, u, extra, rows, extras));
  if (!with_sources && PetscGlobalRank == 0) rows[0] = NAN;
  return PETSC_SUCCESS;
}

static void SolverOutlivesValuesThatAreNotFinite(void **state PETSC_UNUSED) {
  for (SolverPreset preset = SOLVER_MULTIGRID; preset <= SOLVER_FUSED; preset++) {
    DropSystem drop;
    DropCreate(&bubble, &drop);
    DropSolver solver = DropSolverCreate(&drop, preset, "");
    Correction sound = drop.correction;
    PetscReal *fields[] = {drop.b[0], drop.x[CENTRE], drop.coefficients.density[1],
                           drop.viscosity[0][1]};
    const PetscInt *lo = drop.grid.owned.lo, at[3] = {lo[0] + 1, lo[1] + 1, 0};
    FOR_EACH_OF (i, fields) {
      PetscReal *value = fields[i] + GridOffset(&drop.grid, at), kept = *value;
      if (PetscGlobalRank == 0) *value = preset == SOLVER_FUSED ? NAN : INFINITY;
      assert_false(DropSolve(&drop, &solver, 1e-10).converged);
      *value = kept;
    }
    drop.correction.apply = ApplyBadly;
    drop.correction.context = &sound;
    const SolveReport report = DropSolve(&drop, &solver, 1e-10);
    assert_false(report.converged);
    assert_non_null(strstr(report.reason, "not finite"));
    drop.correction = sound;
    AssertSolved(&drop, DropSolve(&drop, &solver, 1e-10), PETSC_FALSE);
    DropSolverDestroy(&solver);
    DropDestroy(&drop);
  }
}

static void IterationLimitIsAFailure(void **state PETSC_UNUSED) {
  DropSystem drop;
  DropCreate(&bubble, &drop);
  DropSolver solver = DropSolverCreate(&drop, SOLVER_FUSED, "-jump_ksp_max_it 3");
  const SolveReport report = DropSolve(&drop, &solver, 1e-10);
  assert_false(report.converged);
  assert_int_equal(report.outer_iterations, 3);
  assert_non_null(strstr(report.reason, "-jump_ksp_max_it"));
  DropSolverDestroy(&solver);
  DropDestroy(&drop);
}

static PetscErrorCode ApplyNothing(void *context PETSC_UNUSED, PetscBool with_sources PETSC_UNUSED,
                                   PetscReal *const u[3] PETSC_UNUSED,
                                   const PetscReal *extra PETSC_UNUSED,
                                   PetscReal *rows PETSC_UNUSED, PetscReal *extras PETSC_UNUSED) {
  return PETSC_SUCCESS;
}

// From step to step the extras come and go, and the step sets the number of levels.
static void OneSolverFollowsAChangingSystem(void **state PETSC_UNUSED) {
  const PetscReal inertias[] = {1e5, 1, 600, 0, 1e5};
  DropSystem first;
  DropCreate(&bubble, &first);
  DropSolver solver = DropSolverCreate(&first, SOLVER_FUSED, "");
  first.correction = (Correction){.apply = ApplyNothing};
  assert_true(DropSolve(&first, &solver, 1e-3).converged);
  FOR_EACH_OF (i, inertias) {
    DropSpec spec = bubble;
    DropSystem drop;
    spec.inertia = inertias[i];
    DropCreate(&spec, &drop);
    const SolveReport report = DropSolve(&drop, &solver, 1e-10);
    AssertSolved(&drop, report, PETSC_FALSE);
    assert_int_equal(report.outer_iterations, Solve(&spec, SOLVER_FUSED, "").outer_iterations);
    DropDestroy(&drop);
  }
  DropSolverDestroy(&solver);
  DropDestroy(&first);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(PresetsSolveEveryKindOfSystem),
           cmocka_unit_test(BlocksTakeAssembledPreconditioners),
           cmocka_unit_test(OptionsOverridePresets),
           cmocka_unit_test(SinglePrecisionCostsFewIterations), cmocka_unit_test(UnitsDoNotMatter),
           cmocka_unit_test(IterationsHardlyGrowWithTheGrid),
           cmocka_unit_test(GoodGuessesEndAtRoundOff), cmocka_unit_test(NothingDrivesNoFlow),
           cmocka_unit_test(PressureInAClosedBoxHasZeroMean),
           cmocka_unit_test(SolverOutlivesValuesThatAreNotFinite),
           cmocka_unit_test(IterationLimitIsAFailure),
           cmocka_unit_test(OneSolverFollowsAChangingSystem))
