// -start_from: the first state of a run, from another run's checkpoint.
#include "io/snapshot.h"
#include "run/simulation.h"

PetscErrorCode RunStartFrom(Meniscus simulation, PetscBool *has_subgrid_body) {
  const Case *problem = simulation->problem;
  Formula *fields[LOCATIONS + 1] = {NULL};
  IoFault fault = {""};
  Snapshot snapshot;
  PetscBool converged = PETSC_TRUE;

  PetscFunctionBeginUser;
  PetscCall(SnapshotRead(&simulation->grid, CaseFollows(problem), problem->start_from, &snapshot,
                         &fault));
  if (snapshot.t > problem->end_time && !problem->steady)
    IoFaultSet(
        &fault,
        "its checkpoint is at t = %g, past -end_time; a run keeps that time, so raise -end_time",
        (double)snapshot.t);
  if (simulation->flow && !Faulted(&fault)) {
    for (Location l = 0; l <= LOCATIONS; l++)
      PetscCall(FormulaFromFunction(
          SnapshotValue, l < LOCATIONS ? &snapshot.solution[l] : &snapshot.level_set, &fields[l]));
    const Inheritance from = {snapshot.t,
                              fields[LOCATIONS],
                              {fields[0], fields[1], fields[2], fields[CENTRE]},
                              (const Body *)snapshot.bodies.values,
                              snapshot.bodies.length / BODY_NUMBERS};
    PetscCall(FlowInherit(simulation->flow, &from, has_subgrid_body, &converged));
    for (Location l = 0; l <= LOCATIONS; l++) PetscCall(FormulaDestroy(&fields[l]));
  }
  PetscCall(SnapshotDestroy(&snapshot));
  PetscCall(RunRefuse(simulation, "-start_from", &fault));
  PetscCheck(converged, simulation->comm, PETSC_ERR_NOT_CONVERGED,
             "-start_from: the velocity could not be made free of divergence on this grid; "
             "-jump_ksp_monitor shows the solve");
  PetscFunctionReturn(PETSC_SUCCESS);
}
