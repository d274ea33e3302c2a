// The command. Exit status: 0 when finished or cleanly stopped, 1 for a failed run, 2 for bad
// input.
#include <meniscus.h>
#include <signal.h>

enum { EXIT_BAD_INPUT = 2 };

static volatile sig_atomic_t signalled;

static void NoteSignal(int number) {
  signalled = number;
}

// A second Ctrl-C ends the program at once. A file size limit becomes an ordinary failed write.
static void CatchSignals(PetscBool under_nohup) {
  const struct sigaction ignore = {.sa_handler = SIG_IGN};
  struct sigaction stop = {.sa_handler = NoteSignal, .sa_flags = SA_RESTART};
  sigaction(SIGXFSZ, &ignore, NULL);
  sigaction(SIGHUP, under_nohup ? &ignore : &stop, NULL);
  sigaction(SIGPIPE, &stop, NULL);
  sigaction(SIGUSR1, &stop, NULL);
  sigaction(SIGTERM, &stop, NULL);
  stop.sa_flags |= SA_RESETHAND;
  sigaction(SIGINT, &stop, NULL);
}

static PetscErrorCode StopIfSignalled(Meniscus simulation, void *context) {
  (void)context;
  return signalled ? MeniscusStop(simulation) : 0;
}

// An error that all ranks expect and share gets one line. Any other gets PETSc's traceback.
static PetscErrorCode ReportError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  PetscBool *shared = context;
  if (type == PETSC_ERROR_INITIAL) {
    int ranks, all_ranks, rank;
    MPI_Comm_size(comm, &ranks);
    MPI_Comm_size(PETSC_COMM_WORLD, &all_ranks);
    MPI_Comm_rank(comm, &rank);
    *shared =
        ranks == all_ranks && (code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_NOT_CONVERGED ||
                               code == PETSC_ERR_FILE_WRITE);
    if (*shared && rank == 0) fprintf(stderr, "meniscus: %s\n", message);
  }
  if (*shared) return code;
  return PetscTraceBackErrorHandler(PETSC_COMM_SELF, line, function, file, code, type, message,
                                    NULL);
}

static PetscErrorCode Run(Meniscus simulation, PetscBool *shared_error) {
  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(ReportError, shared_error));
  PetscCall(MeniscusSetMonitor(simulation, StopIfSignalled, NULL));
  PetscCall(MeniscusRun(simulation));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  Meniscus simulation;
  PetscBool shared_error = PETSC_FALSE;

  const PetscBool under_nohup = signal(SIGHUP, SIG_IGN) == SIG_IGN;
  CatchSignals(under_nohup);
  if (MeniscusInitialize(argc, argv, &simulation)) return EXIT_BAD_INPUT;
  if (!simulation) return argc > 1 ? EXIT_SUCCESS : EXIT_BAD_INPUT;
  CatchSignals(under_nohup); // PETSc has taken some for itself
  const PetscErrorCode error = Run(simulation, &shared_error);
  const int status = !error ? EXIT_SUCCESS : error == PETSC_ERR_USER_INPUT ? EXIT_BAD_INPUT : 1;

  // The other ranks may be waiting for this one.
  if (error && !shared_error) MPI_Abort(PETSC_COMM_WORLD, status);
  if (PetscPopErrorHandler() || MeniscusFinalize(&simulation)) return EXIT_FAILURE;
  return status;
}
