// The command. Exit status: 0 when finished or cleanly stopped, 1 for a failed run, 2 for bad
// input.
#include <meniscus.h>
#include <signal.h>
#include <string.h>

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

typedef struct {
  int status;
  char message[2048]; // empty if the error was unexpected, and has had PETSc's traceback
} Failure;

// PETSc itself rejects some values of the solvers' options.
static PetscErrorCode NoteError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *context) {
  Failure *failure = context;
  (void)comm; // on any other than this rank's own, PETSc would silence all ranks but the first
  if (type == PETSC_ERROR_INITIAL) {
    const PetscBool bad_input = code == PETSC_ERR_USER_INPUT ||
                                code == PETSC_ERR_ARG_UNKNOWN_TYPE ||
                                strstr(function, "PetscOptions") == function;
    *failure = (Failure){.status = bad_input ? EXIT_BAD_INPUT : EXIT_FAILURE};
    if (bad_input || code == PETSC_ERR_NOT_CONVERGED || code == PETSC_ERR_FILE_WRITE)
      snprintf(failure->message, sizeof failure->message, "%s", message);
  }
  if (*failure->message) return code;
  return PetscTraceBackErrorHandler(PETSC_COMM_SELF, line, function, file, code, type, message,
                                    NULL);
}

static PetscBool AllRanksArrive(MPI_Comm comm) {
  const double deadline = MPI_Wtime() + 10;
  MPI_Request barrier;
  int arrived = 0;
  MPI_Ibarrier(comm, &barrier);
  while (!arrived && MPI_Wtime() < deadline) MPI_Test(&barrier, &arrived, MPI_STATUS_IGNORE);
  return arrived ? PETSC_TRUE : PETSC_FALSE;
}

// An error that all ranks share is printed once. After any other, some may be waiting for this one.
static void Report(MPI_Comm comm, const Failure *failure) {
  const PetscBool shared = *failure->message && AllRanksArrive(comm);
  int rank;
  MPI_Comm_rank(comm, &rank);
  if (*failure->message && (rank == 0 || !shared))
    fprintf(stderr, "meniscus: %s\n", failure->message);
  if (!shared) MPI_Abort(PETSC_COMM_WORLD, failure->status);
}

static int Run(Meniscus simulation) {
  Failure failure = {.status = EXIT_FAILURE};
  MPI_Comm comm; // apart from any call in which other ranks may be waiting

  MPI_Comm_dup(PETSC_COMM_WORLD, &comm);
  const PetscBool failed = PetscPushErrorHandler(NoteError, &failure) ||
                           MeniscusSetMonitor(simulation, StopIfSignalled, NULL) ||
                           MeniscusRun(simulation);
  if (failed) Report(comm, &failure);
  MPI_Comm_free(&comm);
  if (PetscPopErrorHandler()) return EXIT_FAILURE;
  return failed ? failure.status : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
  const PetscBool under_nohup = signal(SIGHUP, SIG_IGN) == SIG_IGN;
  Meniscus simulation;

  CatchSignals(under_nohup);
  if (MeniscusInitialize(argc, argv, &simulation)) return EXIT_BAD_INPUT;
  if (!simulation) return argc > 1 ? EXIT_SUCCESS : EXIT_BAD_INPUT;
  CatchSignals(under_nohup); // PETSc has taken some for itself
  const int status = Run(simulation);
  return MeniscusFinalize(&simulation) ? EXIT_FAILURE : status;
}
