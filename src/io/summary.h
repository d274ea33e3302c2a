// summary.json, on one rank.
#pragma once

#include "case/case.h"
#include "io/file.h"
#include "io/record.h"
#include <meniscus.h>

#define SUMMARY_SIGNATURE "{\n  \"program\": \"meniscus\",\n"
#define VERSION_TEXT                                                                               \
  PetscStringize(MENISCUS_VERSION_MAJOR) "." PetscStringize(                                       \
      MENISCUS_VERSION_MINOR) "." PetscStringize(MENISCUS_VERSION_PATCH)

typedef struct {
  const char *status, *reason;
  Record totals, seconds, errors; // no errors without an exact solution
} Summary;

void SummaryWrite(const Case *problem, const Summary *summary, IoFault *fault);
