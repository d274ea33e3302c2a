// Starting and ending a program that takes the command line of `meniscus`.
#include "io/summary.h"
#include "run/simulation.h"

static const char usage[] =
    "Meniscus solves the flow of two immiscible fluids with a sharp interface.\n"
    "\n"
    "Usage: [mpirun -n RANKS] meniscus CASE [OPTIONS]\n"
    "\n"
    "CASE is a file of options, and OPTIONS override it. For example:\n"
    "  mpirun -n 2 meniscus options/hysing-1.opts -cells 64,128 -output output/fine\n"
    "\n"
    "  -check      validate the case and compute nothing\n"
    "  -restart    go on from the checkpoint in the output folder\n"
    "  -help       list all options\n"
    "  -version    print the version\n"
    "  -citations  print the papers to cite\n";

static PetscErrorCode PrintVersion(MPI_Comm comm) {
  return PetscPrintf(comm, "Meniscus %s\n", VERSION_TEXT);
}

static PetscErrorCode AsksForInformation(const Input *input, PetscBool *asks) {
  PetscBool version, citations;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-version", &version));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-citations", &citations));
  *asks = version || citations || InputAsksForHelp(input);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeniscusInitialize(int argc, char **argv, Meniscus *simulation) {
  PetscBool informs = PETSC_FALSE;
  Input *input;

  *simulation = NULL;
  PetscCall(PetscSetHelpVersionFunctions(NULL, PrintVersion));
  PetscCall(InputStartPetsc(argc, argv, &input));
  PetscCall(MeniscusCreate(PETSC_COMM_WORLD, simulation));
  (*simulation)->input = input;
  (*simulation)->verbose = PETSC_TRUE;
  PetscCall(AsksForInformation(input, &informs));
  if (InputAsksForHelp(input)) PetscCall(CaseViewHelp(PETSC_VIEWER_STDOUT_WORLD));
  if (InputHasCase(input) || (argc > 1 && !informs)) return PETSC_SUCCESS;
  if (!informs) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", usage));
  return MeniscusFinalize(simulation);
}

PetscErrorCode MeniscusFinalize(Meniscus *simulation) {
  if (!*simulation) return PETSC_SUCCESS;
  Input *input = (*simulation)->input; // PETSc uses its arguments until the end
  (*simulation)->input = NULL;
  PetscCall(MeniscusDestroy(simulation));
  PetscCall(PetscFinalize());
  PetscCall(InputDestroy(&input));
  return MPI_Finalize() == MPI_SUCCESS ? PETSC_SUCCESS : PETSC_ERR_MPI;
}
