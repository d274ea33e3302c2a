#include <stdlib.h>
#define KNOB(name, value) ({ static double v = -1e99; if (v == -1e99) v = getenv(name) ? atof(getenv(name)) : value; v; })
