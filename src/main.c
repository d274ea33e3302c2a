// The command. Exit status: 0 when finished or cleanly stopped, 1 for a failed run, 2 for bad
// input.
#include <meniscus.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { EXIT_BAD_INPUT = 2 };

static volatile sig_atomic_t signalled;

static void NoteSignal(int number) {
  signalled = number;
}

static PetscBool under_nohup;

static void NoteNohup(void) {
  under_nohup = signal(SIGHUP, SIG_IGN) == SIG_IGN;
}

// UCX takes SIGHUP as its library is loaded, before main can see that nohup has ignored it.
#ifdef __ELF__
__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = NoteNohup;
#else
__attribute__((constructor)) static void BeforeMain(void) {
  NoteNohup();
}
#endif

// A second Ctrl-C ends the program at once. A file size limit becomes an ordinary failed write.
static void CatchSignals(void) {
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

// PETSc's handler and MPI_Abort allocate, so after a crash inside malloc they wait for its lock
// forever. The alarm then kills the rank. It outlasts the 10 s that PETSc gives a debugger to
// attach.
static PetscErrorCode ReportCrash(int number, void *context) {
  alarm(20);
  return PetscSignalHandlerDefault(number, context);
}

static PetscErrorCode StopIfSignalled(Meniscus simulation, void *context) {
  (void)context;
  return signalled ? MeniscusStop(simulation) : 0;
}

typedef struct {
  int status;
  PetscBool is_expected; // it gets one line, where others get PETSc's traceback
  PetscBool is_shared;   // every rank has raised it
  MPI_Comm roll_call;    // for the ranks that have failed, while others may be in any collective
} Failure;

static PetscBool AllRanksAnswer(MPI_Comm roll_call) {
  const struct timespec pause = {.tv_nsec = 10000000};
  MPI_Request request;
  int done = 0;
  MPI_Ibarrier(roll_call, &request);
  for (int pauses = 0; pauses < 500 && !done; pauses++) {
    nanosleep(&pause, NULL);
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  }
  return done ? PETSC_TRUE : PETSC_FALSE;
}

// PETSc raises a bad value of a solver option on each rank by itself, so the ranks call the roll.
static PetscErrorCode ReportError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  Failure *failure = context;
  if (type == PETSC_ERROR_INITIAL) {
    const PetscBool ours = code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_NOT_CONVERGED ||
                           code == PETSC_ERR_FILE_WRITE;
    const PetscBool bad_input = code == PETSC_ERR_USER_INPUT ||
                                code == PETSC_ERR_ARG_UNKNOWN_TYPE ||
                                strstr(function, "PetscOptions") == function;
    int ranks, all_ranks, rank;
    MPI_Comm_size(comm, &ranks);
    MPI_Comm_size(PETSC_COMM_WORLD, &all_ranks);
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    failure->status = bad_input ? EXIT_BAD_INPUT : EXIT_FAILURE;
    failure->is_expected = ours || bad_input;
    failure->is_shared = failure->is_expected &&
                         (ranks == all_ranks || (bad_input && AllRanksAnswer(failure->roll_call)));
    if (failure->is_expected && (rank == 0 || !failure->is_shared))
      fprintf(stderr, "meniscus: %s\n", message);
  }
  if (failure->is_expected) return code;
  return PetscTraceBackErrorHandler(PETSC_COMM_SELF, line, function, file, code, type, message,
                                    NULL);
}

// Replaces PETSc's handler, unless the user wants none.
static PetscErrorCode CatchCrashes(void) {
  PetscBool unwanted = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-no_signal_handler", &unwanted, NULL));
  if (unwanted) PetscFunctionReturn(0);
  PetscCall(PetscPopSignalHandler());
  PetscCall(PetscPushSignalHandler(ReportCrash, NULL));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Meniscus simulation, Failure *failure) {
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_dup(PETSC_COMM_WORLD, &failure->roll_call));
  PetscCall(PetscPushErrorHandler(ReportError, failure));
  PetscCall(MeniscusSetMonitor(simulation, StopIfSignalled, NULL));
  PetscCall(MeniscusRun(simulation));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  Failure failure = {.status = EXIT_FAILURE};
  Meniscus simulation;

  CatchSignals();
  if (MeniscusInitialize(argc, argv, &simulation)) return EXIT_BAD_INPUT;
  if (!simulation) return argc > 1 ? EXIT_SUCCESS : EXIT_BAD_INPUT;
  if (CatchCrashes()) return EXIT_FAILURE;
  CatchSignals(); // PETSc has taken some for itself
  const PetscErrorCode error = Run(simulation, &failure);

  // The other ranks may be waiting for this one.
  if (error && !failure.is_shared) MPI_Abort(PETSC_COMM_WORLD, failure.status);
  MPI_Comm_free(&failure.roll_call);
  if (PetscPopErrorHandler() || MeniscusFinalize(&simulation)) return EXIT_FAILURE;
  return error ? failure.status : EXIT_SUCCESS;
}
