// Meniscus: two immiscible, incompressible fluids with a sharp interface.
//
// Every call is collective on the simulation's communicator unless it says otherwise. These errors
// are raised on all ranks together, and the simulation can still be destroyed after them:
//   PETSC_ERR_USER_INPUT      the case, the output folder or the checkpoint was refused
//   PETSC_ERR_NOT_CONVERGED   a step failed, also when retried, or the interface is leaving -core;
//                             the last good state was saved
//   PETSC_ERR_FILE_WRITE      results could not be written
#ifndef MENISCUS_H
#define MENISCUS_H

#include <petscdm.h>
#include <petscksp.h>

#define MENISCUS_VERSION_MAJOR 0
#define MENISCUS_VERSION_MINOR 4
#define MENISCUS_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct MeniscusSimulation *Meniscus;

typedef enum {
  MENISCUS_RUNNING,
  MENISCUS_FINISHED,
  MENISCUS_STOPPED, // by MeniscusStop or -max_wall_time
  MENISCUS_FAILED
} MeniscusStatus;

// Stands in for a formula. x[2] is 0 in 2D. `normal` means something to an interface force only.
typedef PetscReal (*MeniscusFunction)(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                                      void *context);

// Called on every rank at the start and after each step; in a steady case, after the solve only.
typedef PetscErrorCode (*MeniscusMonitor)(Meniscus simulation, void *context);

// For a program with the command line of `meniscus`: starts MPI and PETSc, and creates a simulation
// on all ranks that prints its case and its progress. If the arguments ask only for usage, -help,
// -version or -citations, it prints those, shuts down again and gives a null simulation.
PetscErrorCode MeniscusInitialize(int argc, char **argv, Meniscus *simulation);

// Destroys the simulation that MeniscusInitialize gave, and shuts down PETSc and MPI.
PetscErrorCode MeniscusFinalize(Meniscus *simulation);

// For a program that starts PETSc itself.
PetscErrorCode MeniscusCreate(MPI_Comm comm, Meniscus *simulation);
PetscErrorCode MeniscusDestroy(Meniscus *simulation);

// Where options are read: a database that outlives the simulation (null for the global one), and a
// prefix such as "left_" (or null).
PetscErrorCode MeniscusSetOptions(Meniscus simulation, PetscOptions options, const char *prefix);

// Adds a case file to that database. Options that are already there override the file.
PetscErrorCode MeniscusLoadCase(Meniscus simulation, const char *path);

// `option` is any that takes a formula, without dash or prefix: "interface", "inside_force_x".
PetscErrorCode MeniscusSetFunction(Meniscus simulation, const char *option,
                                   MeniscusFunction function, void *context);

// Reads and checks the case. The three calls above come before it.
PetscErrorCode MeniscusSetFromOptions(Meniscus simulation);

// Replaces the monitor; null removes it. To see the start, set it before MeniscusSetUp.
PetscErrorCode MeniscusSetMonitor(Meniscus simulation, MeniscusMonitor monitor, void *context);

// Builds the grid, sets or restores the state, and opens the output folder.
PetscErrorCode MeniscusSetUp(Meniscus simulation);

// One step, or all that remain, with their output. Each makes the earlier calls if they are due.
PetscErrorCode MeniscusStep(Meniscus simulation);
PetscErrorCode MeniscusRun(Meniscus simulation);

// Not collective: any one rank may ask. The run saves its state and stops at the end of the step in
// progress; between steps, at the next call of MeniscusStep, which then takes none.
PetscErrorCode MeniscusStop(Meniscus simulation);

// Not collective.
PetscErrorCode MeniscusGetStatus(Meniscus simulation, MeniscusStatus *status);

// The latest value of a column of history.csv, such as "t" or "centroid_y". Not collective.
PetscErrorCode MeniscusGetMeasure(Meniscus simulation, const char *name, PetscReal *value);

// The objects below belong to the simulation. Pass null for any that is not wanted.

// The DMStag, with a velocity component on each face and the pressure in each cell.
PetscErrorCode MeniscusGetDM(Meniscus simulation, DM *dm);

// Copies of the present state, refreshed by each call: a global vector of that DMStag, and one of a
// compatible DMStag (VecGetDM gives it) with the level set in each cell.
PetscErrorCode MeniscusGetFields(Meniscus simulation, Vec *solution, Vec *level_set);

// The solvers with the prefixes jump_ and saddle_. `-solver fused` uses them from this call on, in
// place of its own iteration in single precision, so call it before the steps that they are to see.
PetscErrorCode MeniscusGetSolvers(Meniscus simulation, KSP *outer, KSP *inner);

// A summary of the case, to an ASCII viewer or, given null, to standard output.
PetscErrorCode MeniscusView(Meniscus simulation, PetscViewer viewer);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
