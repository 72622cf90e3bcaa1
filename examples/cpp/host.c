/* A host in C: three cells of monomers under a constant kernel, one of them broken. */

#include <math.h>
#include <smolcore/smolcore.h>
#include <stdio.h>

enum { CELLS = 3, NODES = 64 };

static double constant(double x, double y, void* context) {
  (void)x;
  (void)y;
  return *(const double*)context;
}

int main(void) {
  double coefficient = 2;
  char message[SMOLCORE_MESSAGE_SIZE];
  smolcore_solver* solver = NULL;
  if (smolcore_create_discrete(&solver, constant, &coefficient, NODES, 1, message) != SMOLCORE_OK) {
    puts(message);
    return 1;
  }

  double cells[CELLS * NODES] = {[0] = 1, [NODES] = NAN, [2 * NODES] = 1};
  const double rates[CELLS] = {1, 1, 0.5};
  int failed[CELLS];
  const int status = smolcore_advance(solver, cells, CELLS, 1.0, rates, 1e-10, 0, failed, message);
  if (status != SMOLCORE_OK) puts(message);
  smolcore_destroy(solver);

  /* The monomers are (1 + K t / 2)^-2. */
  const int right = fabs(cells[0] - 1 / 4.0) < 1e-9 && fabs(cells[2 * NODES] - 1 / 2.25) < 1e-9;
  const int reported = status == SMOLCORE_CELLS_FAILED && !failed[0] && failed[1] && !failed[2];
  return right && reported ? 0 : 1;
}
